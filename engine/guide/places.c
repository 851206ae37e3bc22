// Whether a part is out, and whether it is back.

#include "guide/guide.h"

// A part that has been turned is the same as before if its surface is nowhere farther than this from where it
// was, in millimetres.
#define SYMMETRY_TOLERANCE 0.3

enum {
    SYMMETRY_SAMPLES = 64,
    MOST_OCCLUDERS = 4 // of each part
};

static const scene_state *start_of(const work_guide *guide)
{
    return &guide->procedure->planning->scene->start;
}

static const cad_shape *shape_of(const work_guide *guide, int part)
{
    return part_shape(planning_assembly(guide->procedure->planning), part);
}

// Leaves the guide's world as a step finds the product.
static void set_stage(work_guide *guide, const procedure_step *step)
{
    const planning_scene *planning = guide->procedure->planning;
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        collision_set_present(guide->world, part, planning_has_part(planning, part));
    }
    for (int i = 0; i < step->gone.count; i++) {
        collision_set_present(guide->world, step->gone.items[i], false);
    }
}

static void place_parts(work_guide *guide, const int_list *parts, pose3d motion)
{
    for (int i = 0; i < parts->count; i++) {
        collision_place(guide->world, parts->items[i],
                        pose_mul(motion, start_of(guide)->poses[parts->items[i]]));
    }
}

// Whether nothing stands between a move's parts and the open, along the path's last leg or along an axis.
static bool has_open_way(work_guide *guide, int move, const procedure_step *step, pose3d displacement)
{
    const planning_scene *planning = guide->procedure->planning;
    const removal_path *path = &guide_move(guide, move)->path;
    box3d box = removal_box(planning, path, displacement);
    set_stage(guide, step);
    place_parts(guide, &path->parts, displacement);
    vec3d last_leg =
        vec_sub(LAST(path->waypoints).position, path->waypoints.items[path->waypoints.count - 2].position);
    bool is_open = false;
    for (int side = -1; side < 2 * 3 && !is_open; side++) {
        vec3d way =
            side < 0 ? vec_unit_or(last_leg, vec_axis(0)) : vec_negate_if(vec_axis(side / 2), side % 2 == 1);
        shape_cast cast = {&path->parts, removal_exit(box, guide->moves[move].surroundings, way), NULL, true};
        is_open = collision_cast(guide->world, cast, &(int){0}) >= 1;
    }
    place_parts(guide, &path->parts, pose_identity());
    return is_open;
}

// A group that goes to the bench stays there, so it must be right clear of the product.
bool guide_is_out(work_guide *guide, const sim_view *view, int move, const procedure_step *step)
{
    const planning_scene *planning = guide->procedure->planning;
    const procedure_move *plan = guide_move(guide, move);
    const move_progress *state = &guide->moves[move];
    if (!view->state.present[state->witness]) {
        return true;
    }
    pose3d displacement = procedure_displacement(planning, &view->state, state->witness, plan->datum);
    bool is_clear = !box_overlaps(removal_box(planning, &plan->path, displacement), state->surroundings);
    bool has_moved =
        guide_distance_from_place(guide, view, state->witness, move) > view->settings.tolerances.linear;
    if (is_clear || plan->path.to_bench) {
        return is_clear && has_moved;
    }
    return procedure_leaves_place(planning, state->witness, displacement) &&
           (procedure_fastening(planning, &plan->path) >= 0 || has_open_way(guide, move, step, displacement));
}

// The pose of a part in the frame that a move's witness had in its place.
static pose3d offset_from_place(const work_guide *guide, const sim_view *view, int part, int move)
{
    pose3d place =
        pose_mul(guide_frame_of(guide, view, move), start_of(guide)->poses[guide->moves[move].witness]);
    return pose_relative(place, view->state.poses[part]);
}

double guide_distance_from_place(const work_guide *guide, const sim_view *view, int part, int move)
{
    vec3d middle = box_centre(shape_of(guide, part)->box);
    return vec_distance(pose_apply(offset_from_place(guide, view, part, move), middle), middle);
}

// Whether a turn about its middle leaves a part looking as it did, as with a bearing. The middles of
// triangles are sampled, since the rim of a hole would lie on the face round it at any angle.
static bool is_symmetry(work_guide *guide, int part, quatd turn)
{
    const cad_shape *shape = shape_of(guide, part);
    vec3d middle = box_centre(shape->box);
    for (int i = 0; i < SYMMETRY_SAMPLES; i++) {
        int index = (int)((int64_t)i * shape->mesh.triangles.count / SYMMETRY_SAMPLES);
        vec3d offset = vec(0, 0, 0);
        for (int corner = 0; corner < 3; corner++) {
            offset =
                vec_add_scaled(offset, vec_sub(mesh_corner(&shape->mesh, index, corner), middle), 1.0 / 3);
        }
        vec3d point = pose_apply(start_of(guide)->poses[part], vec_add(middle, quat_rotate(turn, offset)));
        if (fabs(collision_distance(guide->world, part, point, &(vec3d){0})) > SYMMETRY_TOLERANCE) {
            return false;
        }
    }
    return true;
}

// A part is seated if it is near enough to snap. A fastener may be at any angle round its axis.
static bool is_seated(work_guide *guide, const sim_view *view, int part, int move)
{
    const planning_scene *planning = guide->procedure->planning;
    double tolerance = view->settings.tolerances.linear;
    if (!view->state.present[part] || guide_distance_from_place(guide, view, part, move) > tolerance) {
        return false;
    }
    pose3d offset = offset_from_place(guide, view, part, move);
    const fastener *screw = scene_fastener(planning->scene, start_of(guide), part);
    if (screw->kind != NOT_A_FASTENER && procedure_fastening(planning, &guide_move(guide, move)->path) >= 0) {
        return screw->kind == NUT_FASTENER ||
               vec_distance(pose_apply(offset, screw->head.position), screw->head.position) <= tolerance;
    }
    return vec_length(quat_to_turn(offset.rotation)) * box_radius(shape_of(guide, part)->box) <= tolerance ||
           is_symmetry(guide, guide->moves[move].witness, offset.rotation);
}

// Its own part is tried first, so that two thin parts which lie on each other do not both fill one place.
int guide_find_filler(work_guide *guide, const sim_view *view, int move, const procedure_step *step)
{
    int witness = guide->moves[move].witness;
    if (is_seated(guide, view, witness, move)) {
        return witness;
    }
    for (int other = step->first_move; other < step->first_move + step->move_count; other++) {
        int part = guide->moves[other].witness;
        if (other != move && is_seated(guide, view, part, move) && !is_seated(guide, view, part, other)) {
            return part;
        }
    }
    return -1;
}

// Until the job ends, a part that belongs to a move is that move's to account for.
bool guide_is_astray(const work_guide *guide, const sim_view *view, int part)
{
    const work_procedure *procedure = guide->procedure;
    int datum = procedure->moves.items[0].datum;
    for (int move = 0; move < procedure->moves.count; move++) {
        const procedure_move *plan = &procedure->moves.items[move];
        if (plan->path.to_bench && list_find(&plan->path.parts, part) >= 0) {
            datum = guide->moves[move].witness;
        } else if (list_find(&plan->path.parts, part) >= 0 || list_find(&plan->hardware, part) >= 0) {
            return false;
        }
    }
    vec3d middle = pose_apply(start_of(guide)->poses[part], box_centre(shape_of(guide, part)->box));
    pose3d displacement =
        procedure_displacement(procedure->planning, &view->state, part, datum == part ? -1 : datum);
    return !view->state.present[part] ||
           vec_distance(pose_apply(displacement, middle), middle) > view->settings.tolerances.linear;
}

int guide_find_stray(const work_guide *guide, const sim_view *view)
{
    for (int i = 0; i < guide->strays.count; i++) {
        if (guide_is_astray(guide, view, guide->strays.items[i])) {
            return guide->strays.items[i];
        }
    }
    return -1;
}

// A picture shows the parts drawn out. A trainee must also see them where they lie, to take hold, and must
// see the head of every fastener.
int_list guide_list_occluders(work_guide *guide, const procedure_step *step)
{
    const planning_scene *planning = guide->procedure->planning;
    const viewpoint *view = &step->view;
    int_list parts = {0};
    procedure_list_parts(guide->procedure, step, &parts);
    viewpoint_subject shown = viewpoint_begin(planning, &parts, &step->gone);
    if (procedure_fastening(planning, &guide_move(guide, step->first_move)->path) < 0) {
        viewpoint_add_sights(&shown, &parts, pose_identity());
    }
    viewpoint in_place = viewpoint_from(&shown, view->direction);
    int_list occluders = list_copy(&in_place.occluders);
    viewpoint_free(&in_place);
    bool *is_ignored = NEW(bool, part_room(planning_assembly(planning)));
    for (int i = 0; i < parts.count; i++) {
        is_ignored[parts.items[i]] = true;
    }
    set_stage(guide, step);
    for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
        int part = guide->moves[move].witness;
        const fastener *screw = scene_fastener(planning->scene, start_of(guide), part);
        if (screw->kind == NOT_A_FASTENER) {
            continue;
        }
        ray sight = {pose_apply(start_of(guide)->poses[part], screw->head.position), view->direction};
        for (int layer = 0; layer < MOST_OCCLUDERS; layer++) {
            int occluder = collision_cast_ray(guide->world, sight, 2 * box_radius(planning->box), is_ignored);
            if (occluder >= 0) {
                is_ignored[occluder] = true;
                list_include(&occluders, occluder);
            }
        }
    }
    free(is_ignored);
    free(parts.items);
    return occluders;
}
