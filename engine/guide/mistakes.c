// Noticing what a trainee does wrongly, and what a tool does.

#include "guide/guide.h"

#include "service/names.h"

#include <string.h>

// A part is being forced if the hand presses this many millimetres into what stops it, and the part moves by
// less than a millimetre in that many frames.
#define FORCING_DEPTH 10.0
#define STALL_DISTANCE 1.0

// A part that is let go within this many millimetres of its place looks as if it were in it.
#define NEAR_MISS 8.0

enum {
    FORCING_FRAMES = 2 * SIM_STEPS_PER_SECOND / 3
};

const char *const mistake_kind_labels[MISTAKE_KIND_COUNT] = {
    [MISTAKE_WRONG_PART] = "Wrong part", [MISTAKE_WRONG_ORDER] = "Wrong order",
    [MISTAKE_WRONG_TOOL] = "Wrong tool", [MISTAKE_NO_TOOL] = "No tool",
    [MISTAKE_FORCED] = "Forced",         [MISTAKE_NOT_SEATED] = "Not seated",
    [MISTAKE_SKIPPED] = "Skipped"};

void guide_note_mistake(work_guide *guide, const sim_view *view, mistake_kind kind, int part, char *text)
{
    int step = lesser_int(guide->step, guide->procedure->steps.count - 1);
    for (int i = 0; i < guide->mistakes.count; i++) {
        const guide_mistake *earlier = &guide->mistakes.items[i];
        if (earlier->kind == kind && earlier->step == step && earlier->part == part) {
            free(text);
            return;
        }
    }
    vec3d place = box_centre(scene_box(view->scene, &view->state, part, 1));
    PUSH(guide->mistakes, (guide_mistake){kind, step, part, view->frame, place, text});
}

// Like parts share one entry.
void guide_note_skipped(work_guide *guide, const sim_view *view, int move)
{
    const procedure_step *step = guide_step(guide);
    bool is_due = move >= step->first_move && move < step->first_move + step->move_count;
    int part = guide->moves[is_due ? step->first_move : move].witness;
    guide_note_mistake(guide, view, MISTAKE_SKIPPED, part,
                       text_format("The %s was not %s by hand.",
                                   name_of_part(guide->procedure->planning, part),
                                   guide->action == ACTION_REMOVE ? "taken out" : "put back"));
}

// A part that was added after the job began is none of its business.
static bool is_in_job(const work_guide *guide, const sim_view *view, int part)
{
    const planning_scene *planning = guide->procedure->planning;
    return part_is_structure(&view->scene->assembly, part) &&
           part < planning_assembly(planning)->parts.count && planning_has_part(planning, part);
}

// Returns the move of this step that a part belongs to. If there is none, taking or turning it is a mistake.
static int expect_due(work_guide *guide, const sim_view *view, int part)
{
    const char *name = name_of_part(guide->procedure->planning, part);
    int step = -1;
    int move = guide_move_of_part(guide, part, &step);
    if (move >= 0 && step == guide->step) {
        return move;
    }
    if (move >= 0) {
        guide_note_mistake(
            guide, view, MISTAKE_WRONG_ORDER, part,
            text_format("The %s belongs to step %d, and this is step %d.", name, step + 1, guide->step + 1));
    } else if (!guide_is_astray(guide, view, part)) {
        guide_note_mistake(guide, view, MISTAKE_WRONG_PART, part,
                           text_format("The %s should stay where it is.", name));
        list_include(&guide->strays, part);
    }
    return -1;
}

// Like fasteners may have needed different tools, and any of those will do.
static void check_tool(work_guide *guide, const sim_view *view, int handle, int move)
{
    const work_procedure *procedure = guide->procedure;
    const procedure_step *step = guide_step(guide);
    const char *used = part_label(&view->scene->assembly, handle);
    const char *wanted = procedure_tool_name(procedure->planning, &procedure->moves.items[move]);
    for (int i = 0; i < step->move_count; i++) {
        const char *name = procedure_tool_name(procedure->planning, procedure_move_of(procedure, step, i));
        if (name && strcmp(name, used) == 0) {
            return;
        }
    }
    if (wanted) {
        guide_note_mistake(guide, view, MISTAKE_WRONG_TOOL, guide->driven,
                           text_format("The %s was used, where the step calls for the %s.", used, wanted));
    }
}

// A nut has no top, so the end that its tool is on says which way loosens it.
static void note_turn(work_guide *guide, const sim_view *view, int handle)
{
    int part = guide->driven;
    int tip = part_working_end(&view->scene->assembly, handle);
    vec3d axis = quat_rotate(view->state.poses[tip].rotation, vec_axis(2));
    double loosening = vec_dot(pose_turn(guide->driven_pose, view->state.poses[part]), axis) *
                       scene_fastener(view->scene, &view->state, part)->hand;
    if (pose_equal(guide->driven_pose, view->state.poses[part])) {
        return;
    }
    int move = expect_due(guide, view, part);
    if (move >= 0) {
        check_tool(guide, view, handle, move);
        move_progress *state = &guide->moves[move];
        double *turn = &state->turns[guide->action];
        if (*turn == 0) {
            state->unturned_pose = guide->driven_pose;
            state->undone_turn = 0;
        }
        *turn = greater(*turn + (guide->action == ACTION_REMOVE ? loosening : -loosening), 0);
    }
}

static void watch_tools(work_guide *guide, const sim_view *view)
{
    const cad_assembly *assembly = &view->scene->assembly;
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *held_parts = &view->hands[hand].parts;
        if (held_parts->count == 0 || !part_is_tool(assembly, held_parts->items[0])) {
            continue;
        }
        int handle = held_parts->items[0];
        int part = procedure_fastener_under(view->scene, &view->state, part_working_end(assembly, handle));
        if (part >= 0 && is_in_job(guide, view, part)) {
            if (part == guide->driven) {
                note_turn(guide, view, assembly->parts.items[part_working_end(assembly, handle)].partner);
            }
            guide->driven = part;
            guide->driven_pose = view->state.poses[part];
            return;
        }
    }
    guide->driven = -1;
}

// The move of this step whose place is nearest to a part, if that is near enough to be taken for it; or -1.
static int place_near(const work_guide *guide, const sim_view *view, int part)
{
    const procedure_step *step = guide_step(guide);
    int owner_step = -1;
    int owner = guide_move_of_part(guide, part, &owner_step);
    if (guide->action != ACTION_REFIT || owner < 0 || owner_step != guide->step) {
        return -1;
    }
    int witness = guide->moves[owner].filler == part ? part : guide->moves[owner].witness;
    for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
        if (guide_distance_from_place(guide, view, witness, move) < NEAR_MISS) {
            return move;
        }
    }
    return -1;
}

// How far a hand wants a point of a held part to be from where it is.
static vec3d lag_at(const sim_view *view, int hand, int part, vec3d point)
{
    return vec_sub(pose_apply(pose_motion(view->state.poses[part], sim_wished_pose(view, hand, part)), point),
                   point);
}

// What a hand presses its part hard against, or -1. A face that it runs into may stop it as a contact, or
// snap to it as a mate. A mate would have broken if the hand were pulling it apart.
static int find_stop(const work_guide *guide, const sim_view *view, int hand, vec3d *out_point)
{
    const int_list *held_parts = &view->hands[hand].parts;
    for (int i = 0; i < view->contacts.count; i++) {
        const contact_point *contact = &view->contacts.items[i];
        if (list_find(held_parts, contact->parts[0]) >= 0 &&
            vec_dot(lag_at(view, hand, contact->parts[0], contact->point), contact->normal) <
                -FORCING_DEPTH) {
            *out_point = contact->point;
            return contact->parts[1];
        }
    }
    const guide_strain *strain = &guide->strains[hand];
    *out_point = strain->met_point;
    bool lags = vec_length(lag_at(view, hand, held_parts->items[0], strain->met_point)) > FORCING_DEPTH;
    return lags ? strain->met_part : -1;
}

static void note_mates(guide_strain *strain, const sim_view *view, const int_list *held_parts)
{
    for (int i = 0; i < view->events.count; i++) {
        const sim_event *event = &view->events.items[i];
        int side = list_find(held_parts, event->parts[0]) >= 0 ? 1 : 0;
        if (list_find(held_parts, event->parts[1 - side]) < 0) {
            continue;
        }
        if (event->type == SIM_MATED && event->mate_type != CM_CONCENTRIC) {
            strain->met_part = event->parts[side];
            strain->met_point = event->point;
        } else if (event->type == SIM_BROKEN && event->parts[side] == strain->met_part) {
            strain->met_part = -1;
        }
    }
}

// Pressing a part home is not forcing it.
static void watch_strain(work_guide *guide, const sim_view *view, int hand)
{
    const int_list *held_parts = &view->hands[hand].parts;
    guide_strain *strain = &guide->strains[hand];
    if (held_parts->count == 0 || !is_in_job(guide, view, held_parts->items[0])) {
        *strain = (guide_strain){.met_part = -1};
        return;
    }
    note_mates(strain, view, held_parts);
    int part = held_parts->items[0];
    vec3d point;
    int stop = find_stop(guide, view, hand, &point);
    box3d box = part_shape(&view->scene->assembly, part)->box;
    strain->lag = lag_at(view, hand, part, pose_apply(view->state.poses[part], box_centre(box)));
    if (stop < 0 || !is_in_job(guide, view, stop) ||
        pose_distance(strain->pose, view->state.poses[part], box_centre(box), box_radius(box)) >
            STALL_DISTANCE) {
        strain->pose = view->state.poses[part];
        strain->frames = 0;
    } else if (++strain->frames == FORCING_FRAMES && place_near(guide, view, part) < 0) {
        const planning_scene *planning = guide->procedure->planning;
        int count = guide->mistakes.count;
        guide_note_mistake(guide, view, MISTAKE_FORCED, part,
                           text_format("The %s was forced against the %s.", name_of_part(planning, part),
                                       name_of_part(planning, stop)));
        if (guide->mistakes.count > count) {
            LAST(guide->mistakes).place = point;
        }
    }
}

// A tight fit can catch in the simulator, where a real one would be pressed in. That is no fault of a trainee
// who holds it square and pushes it all the way, unless a wrong part may be what is in the way.
static bool is_pressed_home(const work_guide *guide, const sim_view *view, int move)
{
    const planning_scene *planning = guide->procedure->planning;
    int part = guide->moves[move].witness;
    pose3d displacement =
        procedure_displacement(planning, &view->state, part, guide_move(guide, move)->datum);
    vec3d middle = box_centre(scene_box(planning->scene, &planning->scene->start, part, 1));
    vec3d shortfall = quat_rotate(guide_frame_of(guide, view, move).rotation,
                                  vec_sub(middle, pose_apply(displacement, middle)));
    if (guide_find_stray(guide, view) >= 0 || vec_length(shortfall) > NEAR_MISS ||
        vec_length(quat_to_turn(displacement.rotation)) > view->settings.tolerances.angular) {
        return false;
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        double push = vec_dot(guide->strains[hand].lag, vec_unit_or(shortfall, vec(0, 0, 0)));
        if (view->hands[hand].node < 0 && push > 0 &&
            push > vec_length(shortfall) - view->settings.tolerances.linear / 2) {
            return true;
        }
    }
    return false;
}

// A screw that waits at the start of a thread that holds is not yet meant to be seated.
static void check_seating(work_guide *guide, const sim_view *view, int part)
{
    int move = place_near(guide, view, part);
    if (move < 0 || guide_find_filler(guide, view, move, guide_step(guide)) >= 0 ||
        (view->settings.threads && guide_move(guide, move)->path.unscrews)) {
        return;
    }
    if (is_pressed_home(guide, view, move)) {
        guide->moves[move].is_pressed_home = true;
        return;
    }
    const char *name = name_of_part(guide->procedure->planning, part);
    int owner = guide_move_of_part(guide, part, &(int){0});
    double distance = guide_distance_from_place(guide, view, guide->moves[owner].witness, move);
    char *text = NULL;
    if (distance > view->settings.tolerances.linear) {
        text = text_format("The %s was left %.0f mm from its seat.", name, distance);
    } else {
        text = text_format("The %s was left turned the wrong way.", name);
    }
    guide_note_mistake(guide, view, MISTAKE_NOT_SEATED, part, text);
}

// Mates may be what stopped a part, or else what it lacked to line it up. So after each try that ends far
// from the hand, the next is made the other way.
static void note_jam(work_guide *guide, const sim_view *view, int part)
{
    int step = -1;
    int move = guide_move_of_part(guide, part, &step);
    if (move < 0 || step != guide->step ||
        procedure_fastening(guide->procedure->planning, &guide_move(guide, move)->path) >= 0) {
        return;
    }
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (view->hands[hand].node < 0 && vec_length(guide->strains[hand].lag) > NEAR_MISS) {
            guide->moves[move].skips_mates = !guide->moves[move].skips_mates;
        }
    }
}

void guide_watch_hands(work_guide *guide, const sim_view *view)
{
    for (int i = 0; i < view->events.count; i++) {
        const sim_event *event = &view->events.items[i];
        if (event->type == SIM_GRABBED && is_in_job(guide, view, event->parts[0])) {
            expect_due(guide, view, event->parts[0]);
        } else if (event->type == SIM_RELEASED && is_in_job(guide, view, event->parts[0])) {
            check_seating(guide, view, event->parts[0]);
            note_jam(guide, view, event->parts[0]);
        }
    }
    watch_tools(guide, view);
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        watch_strain(guide, view, hand);
    }
}
