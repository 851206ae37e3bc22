// A work instruction from a recording: a move for each time that parts left the target, with the path that
// they took made straight.

#include "procedure/reading.h"

#include "service/names.h"

// A recorded path is sampled this many millimetres apart, and straightened from at most so many samples.
#define SAMPLE_SPACING 1.0

enum {
    MOST_SAMPLES = 120
};

// ---- Paths ----

// A path as it is traced, among the parts that are left.
typedef struct tracing {
    const reading *source;
    collision_world *world;
    removal_path *path;
    box3d surroundings;
} tracing;

static bool is_clear(const tracing *trace, pose3d from, pose3d to)
{
    const int_list *parts = &trace->path->parts;
    const pose3d *homes = trace->source->planning->scene->start.poses;
    for (int i = 0; i < parts->count; i++) {
        collision_place(trace->world, parts->items[i], pose_mul(from, homes[parts->items[i]]));
    }
    return collision_cast(trace->world, (shape_cast){parts, pose_motion(from, to), NULL, true}, &(int){0}) >=
           1;
}

static bool is_in_the_open(const tracing *trace, pose3d motion)
{
    return !box_overlaps(removal_box(trace->source->planning, trace->path, motion), trace->surroundings);
}

// The motions from when the parts last lay in their place until they were in the open, or were left.
static bool sample_motions(const tracing *trace, int index, int datum, pose_list *out_motions,
                           error *out_error)
{
    const reading *source = trace->source;
    int part = procedure_largest_part(source->planning, &trace->path->parts);
    int first = index;
    while (first > 0 && !reading_is_home(source, &source->pauses.items[first].state, part, datum)) {
        first--;
    }
    vec3d middle = reading_middle_of(source, part);
    const scene_state *state = &source->playback->now.state;
    PUSH(*out_motions, pose_identity());
    for (int64_t frame = source->pauses.items[first].frame;
         frame <= source->pauses.items[index].frame && !is_in_the_open(trace, LAST(*out_motions)); frame++) {
        if (!recording_seek(source->playback, frame, out_error)) {
            return false;
        }
        pose3d motion = procedure_displacement(source->planning, state, part, datum);
        if (procedure_fastening(source->planning, trace->path) >= 0 &&
            vec_distance(middle, pose_apply(motion, middle)) < SAMPLE_SPACING) {
            continue;
        }
        if (pose_distance(LAST(*out_motions), motion, middle, reading_size_of(source, part)) >=
            SAMPLE_SPACING) {
            PUSH(*out_motions, motion);
        }
    }
    return true;
}

// A hand never goes quite straight. If the parts could have, along the axis that is nearest to the way that
// they went, that is their path.
static bool goes_square(const tracing *trace, pose3d end)
{
    const planning_scene *planning = trace->source->planning;
    int part = procedure_largest_part(planning, &trace->path->parts);
    quatd axes = planning->scene->start.poses[part].rotation;
    vec3d middle = reading_middle_of(trace->source, part);
    vec3d shift = quat_unrotate(axes, vec_sub(pose_apply(end, middle), middle));
    int axis = vec_largest_axis(vec_abs(shift));
    vec3d way = quat_rotate(axes, vec_negate_if(vec_axis(axis), vec_at(shift, axis) < 0));
    pose3d exit = removal_exit(planning_box_of(planning, &trace->path->parts), trace->surroundings, way);
    if (!is_clear(trace, pose_identity(), exit)) {
        return false;
    }
    PUSH(trace->path->waypoints, exit);
    return true;
}

// Goes each time to the farthest sample that can be reached directly, which cuts out the hand's wandering.
static void straighten(const tracing *trace, const pose_list *motions)
{
    int stride = 1 + motions->count / MOST_SAMPLES;
    PUSH(trace->path->waypoints, pose_identity());
    if (motions->count > 1 && goes_square(trace, LAST(*motions))) {
        return;
    }
    for (int from = 0; from < motions->count - 1;) {
        int to = motions->count - 1;
        while (to - stride > from && !is_clear(trace, motions->items[from], motions->items[to])) {
            to -= stride;
        }
        PUSH(trace->path->waypoints, motions->items[to]);
        from = to;
    }
}

// Parts that were left or put away short of the open go on straight, by the first way that is clear. Those
// that were put away where they lay, with no way clear, are lifted.
static void lead_into_the_open(const tracing *trace)
{
    const planning_scene *planning = trace->source->planning;
    pose_list *waypoints = &trace->path->waypoints;
    pose3d end = LAST(*waypoints);
    if (waypoints->count > 1 && is_in_the_open(trace, end)) {
        return;
    }
    int part = procedure_largest_part(planning, &trace->path->parts);
    vec3d middle = reading_middle_of(trace->source, part);
    mat3d stage = stage_axes(planning->scene->up_axis);
    pose3d head = pose_mul(planning->scene->start.poses[part],
                           scene_fastener(planning->scene, &planning->scene->start, part)->head);
    vec3d own_way = stage.z;
    if (waypoints->count > 1) {
        vec3d shift =
            vec_sub(pose_apply(end, middle), pose_apply(waypoints->items[waypoints->count - 2], middle));
        own_way = vec_unit_or(shift, own_way);
    } else if (scene_fastener(planning->scene, &planning->scene->start, part)->kind != NOT_A_FASTENER) {
        own_way = quat_rotate(head.rotation, vec_axis(2));
    }
    const vec3d ways[] = {
        own_way, stage.z, vec_negate(stage.y), stage.x, vec_negate(stage.x), stage.y, vec_negate(stage.z)};
    box3d box = removal_box(planning, trace->path, end);
    for (int i = 0; i < COUNT_OF(ways); i++) {
        pose3d exit = pose_mul(removal_exit(box, trace->surroundings, ways[i]), end);
        if (is_clear(trace, end, exit)) {
            PUSH(*waypoints, exit);
            return;
        }
    }
    if (waypoints->count == 1) {
        PUSH(*waypoints, removal_exit(box, trace->surroundings, own_way));
    }
}

// ---- Moves ----

typedef struct move_maker {
    const reading *source;
    move_list moves;
    int_list gone;
    bool is_on_bench;
} move_maker;

static step_tools tools_used_on(const reading *source, const removal_path *path, int64_t frame)
{
    for (int i = source->uses.count - 1; i >= 0; i--) {
        const tool_use *use = &source->uses.items[i];
        if (use->frame <= frame && use->tools.turned == procedure_fastening(source->planning, path)) {
            return use->tools;
        }
    }
    return (step_tools){-1, -1, NO_PLACED_TOOL, NO_PLACED_TOOL};
}

// Takes over the parts. With a datum of -1 they were never moved themselves, and are only picked up.
static bool add_move(move_maker *maker, int_list parts, int index, int datum, bool to_bench, error *out_error)
{
    const reading *source = maker->source;
    const planning_scene *planning = source->planning;
    const int *units = source->pauses.items[index].state.units;
    removal_path path = {.node = units[procedure_largest_part(source->planning, &parts)],
                         .parts = parts,
                         .to_bench = to_bench,
                         .is_on_bench = maker->is_on_bench};
    tracing trace = {source, planning_copy_world(planning, &maker->gone), &path, box_empty()};
    for (int part = 0; part < source->part_count; part++) {
        if (list_find(&parts, part) >= 0 && units[part] != path.node) {
            list_include(&path.companions, units[part]);
        }
        if (source->is_member[part] && list_find(&maker->gone, part) < 0 &&
            (list_find(&parts, part) < 0 || datum < 0)) {
            trace.surroundings =
                box_union(trace.surroundings, scene_box(planning->scene, &planning->scene->start, part, 1));
        }
    }
    pose_list motions = {0};
    bool ok = datum < 0 || sample_motions(&trace, index, datum, &motions, out_error);
    straighten(&trace, &motions);
    lead_into_the_open(&trace);
    free(motions.items);
    collision_destroy(trace.world);
    path.kind = path.waypoints.count == 2 ? PATH_KIND_STRAIGHT : PATH_KIND_SAMPLED;
    int fastening = procedure_fastening(planning, &path);
    path.unscrews = fastening >= 0 && undoing_partner(planning, fastening, &maker->gone, &(bool){false}) >= 0;
    procedure_note_gone(planning, &path, &maker->gone);
    maker->is_on_bench = maker->is_on_bench || to_bench;
    PUSH(maker->moves,
         (procedure_move){.path = path,
                          .tools = tools_used_on(source, &path, source->pauses.items[index].frame)});
    return ok;
}

static int_list list_still_with(const reading *source, const parting *history, int index)
{
    int_list parts = {0};
    for (int part = 0; part < source->part_count; part++) {
        bool stays = history->pauses[part] == STILL_TOGETHER || history->pauses[part] > index;
        if (source->is_member[part] && stays) {
            PUSH(parts, part);
        }
    }
    return parts;
}

// Parts that were put away at once are told one unit at a time, unless they had been carried off together.
static bool add_leavers(move_maker *maker, const parting *history, int index, error *out_error)
{
    const reading *source = maker->source;
    const scene_state *state = &source->pauses.items[index].state;
    int_list leavers = reading_list_leaving(source, history, index, /*by_moving=*/true);
    int_list stayers = list_still_with(source, history, index);
    bool ok = true;
    for (int i = 0; i < leavers.count && ok; i++) {
        int first = leavers.items[i];
        if (list_find(&maker->gone, first) >= 0) {
            continue;
        }
        int_list parts = {0};
        for (int k = i; k < leavers.count; k++) {
            int part = leavers.items[k];
            bool was_carried =
                !pose_equal(source->pauses.items[index - 1].state.poses[part], state->poses[part]) &&
                reading_go_together(source, index, part, first);
            if (list_find(&maker->gone, part) < 0 &&
                (state->units[part] == state->units[first] || was_carried)) {
                PUSH(parts, part);
            }
        }
        ok = add_move(maker, parts, index, procedure_largest_part(source->planning, &stayers),
                      /*to_bench=*/false, out_error);
    }
    free(stayers.items);
    free(leavers.items);
    return ok;
}

static bool make_moves(const reading *source, const parting *history, move_list *out_moves, error *out_error)
{
    move_maker maker = {.source = source};
    bool ok = true;
    bool is_target_out = false;
    for (int index = 1; index <= history->last_pause && ok; index++) {
        ok = add_leavers(&maker, history, index, out_error);
        int_list stayers = reading_list_leaving(source, history, index, /*by_moving=*/false);
        if (ok && stayers.count > 0) {
            is_target_out = index == history->last_pause;
            ok = add_move(&maker, list_still_with(source, history, index), index,
                          procedure_largest_part(source->planning, &stayers),
                          /*to_bench=*/!is_target_out, out_error);
        }
        free(stayers.items);
    }
    if (ok && !is_target_out) {
        ok = add_move(&maker, list_still_with(source, history, history->last_pause), history->last_pause, -1,
                      /*to_bench=*/false, out_error);
    }
    free(maker.gone.items);
    *out_moves = maker.moves;
    return ok;
}

static bool make_procedure(const reading *source, const char *name, work_procedure *out_procedure,
                           error *out_error)
{
    const cad_assembly *assembly = planning_assembly(source->planning);
    int node = name ? assembly_find(assembly, name, out_error) : -1;
    if (name && node < 0) {
        return false;
    }
    int target =
        name ? assembly_largest_under(assembly, &assembly->nodes.items[node]) : reading_find_last_out(source);
    if (target < 0) {
        return FAIL(out_error, "%s: no part is taken out in this recording", source->playback->path);
    }
    if (target >= source->part_count || !source->is_member[target]) {
        return FAIL(out_error, "%s: %s is not in the product when this recording begins",
                    source->playback->path, name);
    }
    parting history = reading_find_parting(source, target);
    if (!name || assembly->nodes.items[node].is_part) {
        node = source->pauses.items[history.last_pause].state.units[target];
    }
    move_list moves = {0};
    bool ok = (history.pauses[reading_find_anchor(source)] != STILL_TOGETHER ||
               FAIL(out_error, "%s: %s is not taken out in this recording", source->playback->path,
                    name_of_node(source->planning, node))) &&
              make_moves(source, &history, &moves, out_error);
    if (ok) {
        *out_procedure = procedure_from_moves(source->planning, node, moves, /*is_recorded=*/true);
    } else {
        for (int i = 0; i < moves.count; i++) {
            procedure_free_move(&moves.items[i]);
        }
        free(moves.items);
    }
    free(history.pauses);
    return ok;
}

bool procedure_open_recorded(const char *path, const char *name, const progress *watcher,
                             recorded_procedure *out_recorded, error *out_error)
{
    *out_recorded = (recorded_procedure){.recording = recording_open(path, watcher, out_error)};
    recording *playback = out_recorded->recording;
    if (!playback || !recording_seek(playback, playback->begins_at, out_error) ||
        !planning_scene_open(scene_fork(playback->scene, &playback->now.state, &playback->now.settings), true,
                             watcher, &out_recorded->planning, out_error)) {
        return false;
    }
    reading source = {.playback = playback,
                      .planning = &out_recorded->planning,
                      .part_count = playback->scene->assembly.parts.count};
    bool ok = reading_load(&source, watcher, out_error) &&
              make_procedure(&source, name, &out_recorded->procedure, out_error);
    reading_free(&source);
    return ok;
}

void procedure_close_recorded(recorded_procedure *recorded)
{
    procedure_free(&recorded->procedure);
    planning_scene_close(&recorded->planning);
    recording_close(recorded->recording);
}
