// An exploded view that follows the planned order and paths. A plan carries every part just clear of the
// product, where they would all lie in a heap. So the last slide of each is made as long as it must be to
// pass everything that comes out later, which is worked out from the last step back to the first.

#include "report/page.h"

#include "service/names.h"

#include <string.h>

// Parts come to rest this share of the product's radius apart.
#define GAP_SHARE 0.025

// A move that turns is played in pieces of at most this many radians.
#define PIECE_ANGLE 0.25

// A direction runs square to an axis if it has less than this along it.
#define LEAST_PACE 1e-6

typedef struct exploder {
    const planning_scene *planning;
    const removal_path_list *steps;
    pose_list *paths; // by step: motions from where its parts are when it begins
    box3d *boxes;     // by part: where the steps that have been laid out leave it
} exploder;

static bool takes_one_unit(const removal_path *step)
{
    return step->companions.count == 0 && step->stretch == 0;
}

static bool can_join(const planning_scene *planning, const removal_path *a, const removal_path *b)
{
    return takes_one_unit(a) && takes_one_unit(b) && a->is_on_bench == b->is_on_bench &&
           strcmp(name_of_family(planning, a->node), name_of_family(planning, b->node)) == 0;
}

static explosion_stage make_stage(const planning_scene *planning, const removal_path_list *steps, int first)
{
    explosion_stage stage = {.first_step = first};
    int_list nodes = {0};
    for (int i = first; i < steps->count; i++) {
        const removal_path *step = &steps->items[i];
        if (i > first && !can_join(planning, &steps->items[first], step)) {
            break;
        }
        PUSH(nodes, step->node);
        for (int k = 0; k < step->parts.count; k++) {
            PUSH(stage.parts, step->parts.items[k]);
        }
    }
    stage.step_count = nodes.count;
    stage.name =
        nodes.count > 1 ? name_nodes(planning, &nodes) : name_removal(planning, &steps->items[first]);
    free(nodes.items);
    return stage;
}

// How far a box must slide to be past another, by the slab method; or zero if it never meets it.
static double distance_past(box3d box, box3d other, vec3d direction)
{
    double entry = 0;
    double exit = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double pace = vec_at(direction, axis);
        double low = vec_at(other.min, axis) - vec_at(box.max, axis);
        double high = vec_at(other.max, axis) - vec_at(box.min, axis);
        if (fabs(pace) >= LEAST_PACE) {
            entry = greater(entry, lesser(low / pace, high / pace));
            exit = lesser(exit, greater(low / pace, high / pace));
        } else if (low > 0 || high < 0) {
            return 0;
        }
    }
    return entry <= exit && isfinite(exit) ? exit : 0;
}

static double distance_past_all(const exploder *context, const int_list *parts, const int_list *rest,
                                pose3d motion, vec3d direction)
{
    double distance = 0;
    for (int i = 0; i < parts->count; i++) {
        box3d box = box_moved(context->boxes[parts->items[i]], motion);
        for (int k = 0; k < rest->count; k++) {
            distance = greater(distance, distance_past(box, context->boxes[rest->items[k]], direction));
        }
    }
    return distance;
}

static void add_move(pose_list *path, pose3d to)
{
    pose3d from = LAST(*path);
    int piece_count = 1 + (int)(vec_length(pose_turn(from, to)) / PIECE_ANGLE);
    for (int i = 1; i <= piece_count; i++) {
        PUSH(*path, pose_screw_lerp(from, to, (double)i / piece_count));
    }
}

// `rest` is what the step leaves behind. Dozens of turns out of a thread are played as less than one.
static void lay_out(exploder *context, int index, const int_list *rest)
{
    const removal_path *step = &context->steps->items[index];
    const pose_list *waypoints = &step->waypoints;
    pose_list *path = &context->paths[index];
    PUSH(*path, pose_identity());
    for (int i = greater_int(step->helix_moves, 1); i < waypoints->count - 1; i++) {
        add_move(path, waypoints->items[i]);
    }
    vec3d middle = box_centre(planning_box_of(context->planning, &step->parts));
    vec3d slide = vec_sub(pose_apply(LAST(*waypoints), middle), pose_apply(LAST(*path), middle));
    vec3d direction = vec_unit_or(slide, vec(0, 0, 0));
    double distance = distance_past_all(context, &step->parts, rest, LAST(*path), direction) +
                      GAP_SHARE * box_radius(context->planning->box);
    pose3d end = pose_mul(pose_at(vec_scale(direction, distance)), LAST(*path));
    PUSH(*path, end);
    for (int i = 0; i < step->parts.count; i++) {
        box3d *box = &context->boxes[step->parts.items[i]];
        *box = box_moved(*box, end);
    }
}

static void lay_out_all(exploder *context)
{
    const planning_scene *planning = context->planning;
    const removal_path_list *steps = context->steps;
    int part_count = planning_assembly(planning)->parts.count;
    bool *leaves = NEW(bool, part_count);
    for (int i = 0; i < steps->count; i++) {
        for (int k = 0; k < steps->items[i].parts.count; k++) {
            leaves[steps->items[i].parts.items[k]] = true;
        }
    }
    int_list product = {0};
    for (int part = 0; part < part_count; part++) {
        context->boxes[part] = scene_box(planning->scene, &planning->scene->start, part, 1);
        if (planning_has_part(planning, part) && !leaves[part]) {
            PUSH(product, part);
        }
    }
    for (int i = steps->count - 1; i >= 0; i--) {
        const removal_path *step = &steps->items[i];
        lay_out(context, i, step->is_on_bench ? &step->bench : &product);
        for (int k = 0; k < step->parts.count && !step->is_on_bench; k++) {
            PUSH(product, step->parts.items[k]);
        }
    }
    free(product.items);
    free(leaves);
}

// A part keeps an even pace through its stage. `carried` is the motion that earlier steps have given it.
static void add_keys(const exploder *context, const pose_list *path, int stage, int part, pose3d carried,
                     page_track *track)
{
    const cad_assembly *assembly = planning_assembly(context->planning);
    const scene_state *start = &context->planning->scene->start;
    box3d box = scene_box(context->planning->scene, start, part, 1);
    double *distances = NEW(double, path->count);
    for (int i = 1; i < path->count; i++) {
        distances[i] = distances[i - 1] +
                       pose_distance(path->items[i - 1], path->items[i], box_centre(box), box_radius(box));
    }
    double length = distances[path->count - 1];
    for (int i = 0; i < path->count && length > 0; i++) {
        pose3d pose = pose_mul(pose_mul(carried, path->items[i]), start->poses[part]);
        page_track_add_key(track, assembly, part, stage + distances[i] / length, pose);
    }
    free(distances);
}

static void add_tracks(const exploder *context, explosion *view)
{
    const cad_assembly *assembly = planning_assembly(context->planning);
    pose3d *motions = NEW(pose3d, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        motions[part] = pose_identity();
        if (planning_has_part(context->planning, part)) {
            view->tracks[part].changes = json_pack("[i]", 0);
            page_track_add_key(&view->tracks[part], assembly, part, 0,
                               context->planning->scene->start.poses[part]);
        }
    }
    for (int index = 0; index < view->stages.count; index++) {
        const explosion_stage *stage = &view->stages.items[index];
        for (int i = stage->first_step; i < stage->first_step + stage->step_count; i++) {
            const int_list *parts = &context->steps->items[i].parts;
            for (int k = 0; k < parts->count; k++) {
                int part = parts->items[k];
                add_keys(context, &context->paths[i], index, part, motions[part], &view->tracks[part]);
                motions[part] = pose_mul(motions[part], LAST(context->paths[i]));
            }
        }
    }
    free(motions);
}

explosion explosion_make(const planning_scene *planning, const removal_path_list *steps)
{
    int part_count = planning_assembly(planning)->parts.count;
    explosion view = {.tracks = NEW(page_track, part_count)};
    for (int first = 0; first < steps->count; first += LAST(view.stages).step_count) {
        PUSH(view.stages, make_stage(planning, steps, first));
    }
    exploder context = {planning, steps, NEW(pose_list, steps->count), NEW(box3d, part_count)};
    lay_out_all(&context);
    add_tracks(&context, &view);
    for (int i = 0; i < steps->count; i++) {
        free(context.paths[i].items);
    }
    free(context.paths);
    free(context.boxes);
    return view;
}

void explosion_free(explosion *view)
{
    for (int i = 0; i < view->stages.count; i++) {
        free(view->stages.items[i].parts.items);
        free(view->stages.items[i].name);
    }
    free(view->stages.items);
    free(view->tracks);
}
