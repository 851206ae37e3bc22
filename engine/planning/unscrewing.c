// A way that starts along a thread's axis becomes a helix, until the two threads have parted. Threads collide
// as plain cylinders, so the slide has been tested already, and only the turning can meet more.

#include "planning/ways.h"

// In millimetres.
#define COAXIAL_TOLERANCE 0.1

enum {
    MOVES_IN_A_TURN = 3
};

// How far along a direction a body must advance to leave a thread.
static double advance_to_leave(const attachment *tie, vec3d direction)
{
    const double *own = tie->thread->spans[tie->side];
    const double *other = tie->thread->spans[1 - tie->side];
    if (vec_dot(direction, tie->thread->axis) > 0) {
        return other[1] - own[0];
    }
    return own[1] - other[0];
}

// `chosen` is the thread that it turns in already, or NULL.
static bool can_unscrew(const attachment *tie, pose3d first_move, const sim_thread *chosen)
{
    const sim_thread *thread = tie->thread;
    if (vec_length(quat_to_turn(first_move.rotation)) > 0) {
        return false;
    }
    vec3d direction = vec_unit(first_move.position);
    if (fabs(vec_dot(direction, thread->axis)) < PARALLEL ||
        advance_to_leave(tie, direction) > vec_length(first_move.position)) {
        return false;
    }
    return !chosen || (thread->lead == chosen->lead &&
                       vec_length(vec_across(vec_sub(thread->origin, chosen->origin), chosen->axis)) <
                           COAXIAL_TOLERANCE);
}

// It finishes its last turn in place, so that it then lies as the rest of the path has it.
static pose_list make_helix(const sim_thread *thread, vec3d direction, double advance)
{
    double pitch = fabs(thread->lead);
    int move_count = MOVES_IN_A_TURN * (int)ceil(advance / pitch);
    double angle = copysign(2 * PI / MOVES_IN_A_TURN, thread->lead);
    pose_list helix = {0};
    for (int move = 0; move <= move_count; move++) {
        pose3d turn = pose_turn_about(vec_scale(direction, angle * (move % MOVES_IN_A_TURN)), thread->origin);
        pose3d slide = pose_at(vec_scale(direction, lesser(move * pitch / MOVES_IN_A_TURN, advance)));
        PUSH(helix, pose_mul(slide, turn));
    }
    return helix;
}

// A screw that is driven by a recess has a round head, which meets nothing new by turning.
static bool is_round_outside(const fitter_scene *scene, const rigid_body *body)
{
    drive_kind drive = scene_fastener(scene, &scene->start, body->main_part)->drive;
    return body->parts.count == 1 && drive != NO_DRIVE && drive != HEX_DRIVE && drive != FLATS_DRIVE;
}

static void unscrew(const way_finder *finder, way_out *way, const sim_thread *thread, double advance)
{
    const fitter_scene *scene = finder->bodies.planning->scene;
    removal_path *path = &way->path;
    pose_list helix = make_helix(thread, vec_unit(path->waypoints.items[1].position), advance);
    if (!is_round_outside(scene, &finder->bodies.items[way->bodies.items[0]])) {
        int_list met = blocking_list_met(finder, &way->bodies, &helix, &way->blockers);
        list_include_all(&way->blockers, &met);
        free(met.items);
    }
    path->unscrews = true;

    // Where threads do not hold, a plain one is shown as the slide that the simulator allows.
    const planning_scene *planning = finder->bodies.planning;
    bool holds = thread - planning->threads.items < planning->held_thread_count;
    if (!holds && !thread->is_modelled) {
        free(helix.items);
        return;
    }
    path->helix_moves = helix.count - 1;
    for (int i = 1; i < path->waypoints.count; i++) {
        PUSH(helix, path->waypoints.items[i]);
    }
    free(path->waypoints.items);
    path->waypoints = helix;
}

void way_undo_attachments(const way_finder *finder, way_out *way)
{
    pose3d first_move = way->path.waypoints.items[1];
    const sim_thread *chosen = NULL;
    double advance = 0;
    for (int i = 0; i < way->bodies.count; i++) {
        const rigid_body *body = &finder->bodies.items[way->bodies.items[i]];
        for (int k = 0; k < body->attachments.count; k++) {
            const attachment *tie = &body->attachments.items[k];
            bool can_undo = way->bodies.count == 1 && attachment_can_be_undone(tie);
            if (can_undo && tie->kind == ATTACHED_BY_SET_SCREW) {
                continue;
            }
            if (can_undo && can_unscrew(tie, first_move, chosen)) {
                chosen = tie->thread;
                advance = greater(advance, advance_to_leave(tie, first_move.position));
            } else if (list_find(&way->bodies, tie->body) < 0) {
                list_include(&way->blockers, tie->body);
            }
        }
    }
    if (chosen) {
        unscrew(finder, way, chosen, advance);
    }
}

// Where threads hold, the simulator would need a second hand for this.
void ways_add_pushed_off(const way_finder *finder, int way_index, way_list *ways)
{
    const fitter_scene *scene = finder->bodies.planning->scene;
    const way_out *turned = &ways->items[way_index];
    const rigid_body *nut = &finder->bodies.items[turned->bodies.items[0]];
    if (scene->settings.threads || !turned->path.unscrews || nut->attachments.count != 1 ||
        !is_round_outside(scene, &finder->bodies.items[nut->attachments.items[0].body])) {
        return;
    }
    vec3d direction = vec_unit(LAST(turned->path.waypoints).position);
    const int_list *met = &blocking_row_of(finder, turned->bodies.items[0], direction)->met;
    if (met->count < turned->blockers.count) {
        way_out way = {
            list_copy(&turned->bodies), list_copy(met), .is_pushed_off = true,
            .path = {.waypoints = blocking_slide_out(finder, &turned->bodies, direction), .unscrews = true}};
        PUSH(*ways, way);
    }
}
