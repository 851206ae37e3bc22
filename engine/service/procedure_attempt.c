// A work instruction from a recording. It follows the parts that are still together with the target, and asks
// when each last left them. A part that was only tugged at never leaves, and one that was put back has not
// left, so neither is in the instruction.

#include "service/procedure.h"

#include "service/names.h"

// Two parts move as one, and a part is back, within these many millimetres.
#define RIGID_TOLERANCE 0.1
#define BACK_TOLERANCE 1.0

// A recorded path is sampled this many millimetres apart, or as much wider as keeps to the most samples.
#define SAMPLE_SPACING 1.0

enum {
    MOST_SAMPLES = 120,
    STILL_TOGETHER = -1
};

// A moment at which something was let go, brought, put away or undone.
typedef struct recorded_pause {
    int64_t frame;
    scene_state state;
} recorded_pause;

typedef struct tool_use {
    int64_t frame;
    step_tools tools;
} tool_use;

typedef struct reading {
    recording *playback;
    const planning_scene *planning;
    int part_count;
    bool *is_member; // by part: whether it is in the product at the start, and is no spare
    ARRAY(recorded_pause) pauses;
    ARRAY(tool_use) uses;
} reading;

// How one part's neighbours have left it, by the pause at which it had the fewest.
typedef struct parting {
    int target;
    int *pauses; // by part: when it left, or STILL_TOGETHER
    int last_pause;
} parting;

// ---- Reading the recording ----

// As it would sit on the fastener at the start.
static placed_tool tool_at_home(const reading *source, const scene_state *state, int tip, int part)
{
    pose3d seat = pose_relative(state->poses[part], state->poses[tip]);
    return (placed_tool){.tip = tip,
                         .handle = planning_assembly(source->planning)->parts.items[tip].partner,
                         .access.tool = -1,
                         .seat = pose_mul(source->planning->scene->start.poses[part], seat)};
}

// A tool drives the fastener under it if that has moved since the last frame, and otherwise holds it.
static void note_tools(reading *source, const pose3d *last_poses)
{
    const fitter_scene *scene = source->playback->scene;
    const moment *now = &source->playback->now;
    step_tools tools = {-1, -1, NO_PLACED_TOOL, NO_PLACED_TOOL};
    for (int tip = loaded_part_count(&scene->assembly); tip < scene->assembly.parts.count; tip++) {
        if (!now->state.present[tip] || scene->assembly.parts.items[tip].role != ROLE_TOOL) {
            continue;
        }
        int part = procedure_fastener_under(scene, &now->state, tip);
        if (part >= 0 && !pose_equal(last_poses[part], now->state.poses[part])) {
            tools.turned = part;
            tools.driver = tool_at_home(source, &now->state, tip, part);
        } else if (part >= 0) {
            tools.held = part;
            tools.holder = tool_at_home(source, &now->state, tip, part);
        }
    }
    if (tools.held >= 0 && tools.turned >= 0 &&
        undoing_partner(source->planning, tools.turned, &(int_list){0}, &(bool){false}) != tools.held) {
        tools.held = -1;
        tools.holder = NO_PLACED_TOOL;
    }
    const step_tools *last = source->uses.count > 0 ? &LAST(source->uses).tools : NULL;
    if (tools.turned >= 0 &&
        (!last || last->turned != tools.turned || last->driver.tip != tools.driver.tip)) {
        PUSH(source->uses, (tool_use){now->frame, tools});
    }
}

static bool is_pause(const recording *playback)
{
    const moment *now = &playback->now;
    for (int i = 0; i < now->commands.count; i++) {
        sim_command_type type = now->commands.items[i].type;
        if (type != SIM_HOLD_EXACTLY && type != SIM_TAKE_ALSO && type != SIM_SPRING_PAST &&
            type != SIM_AMEND) {
            return true;
        }
    }
    return now->frame == playback->begins_at || now->frame == playback->frames;
}

static bool read_through(reading *source, const progress *watcher, error *out_error)
{
    recording *playback = source->playback;
    pose3d *last_poses =
        memory_copy(source->planning->scene->start.poses, (size_t)source->part_count, sizeof(pose3d));
    bool ok = true;
    for (int64_t frame = playback->begins_at; frame <= playback->frames && ok; frame++) {
        ok = recording_seek(playback, frame, out_error) &&
             (progress_report(watcher, "Reading", (double)frame / (double)(playback->frames + 1)) ||
              FAIL(out_error, "cancelled"));
        note_tools(source, last_poses);
        for (int part = 0; part < source->part_count; part++) {
            last_poses[part] = playback->now.state.poses[part];
        }
        if (is_pause(playback)) {
            PUSH(source->pauses,
                 (recorded_pause){frame, scene_state_copy(playback->scene, &playback->now.state)});
        }
    }
    free(last_poses);
    return ok;
}

// ---- Who left when ----

static double size_of(const reading *source, int part)
{
    return box_radius(part_shape(planning_assembly(source->planning), part)->box);
}

static vec3d middle_of(const reading *source, int part)
{
    return box_centre(scene_box(source->planning->scene, &source->planning->scene->start, part, 1));
}

static pose3d change_at(const reading *source, int index, int part)
{
    return pose_motion(source->pauses.items[index - 1].state.poses[part],
                       source->pauses.items[index].state.poses[part]);
}

// Whether two parts did the same between a pause and the one before it: they moved as one, or else they were
// both put away where they lay.
static bool go_together(const reading *source, int index, int part, int other)
{
    const scene_state *before = &source->pauses.items[index - 1].state;
    const scene_state *after = &source->pauses.items[index].state;
    if (pose_equal(before->poses[part], after->poses[part]) &&
        after->present[part] != after->present[other]) {
        return false;
    }
    vec3d middle = pose_apply(before->poses[part],
                              box_centre(part_shape(planning_assembly(source->planning), part)->box));
    return pose_distance(change_at(source, index, part), change_at(source, index, other), middle,
                         size_of(source, part)) < RIGID_TOLERANCE;
}

// How far a part went between a pause and the one before it. To be brought or put away is to go farthest.
static double travel_at(const reading *source, int index, int part)
{
    const scene_state *before = &source->pauses.items[index - 1].state;
    const scene_state *after = &source->pauses.items[index].state;
    if (before->present[part] != after->present[part]) {
        return INFINITY;
    }
    vec3d middle = box_centre(part_shape(planning_assembly(source->planning), part)->box);
    return pose_distance(before->poses[part], after->poses[part], middle, size_of(source, part));
}

static bool has_changed(const reading *source, int index, int part)
{
    return travel_at(source, index, part) > RIGID_TOLERANCE;
}

// Of two parts that have come apart, the one that went farther is the one that was taken.
static bool is_mover(const reading *source, int index, int part, int other)
{
    return travel_at(source, index, part) >= travel_at(source, index, other);
}

static int_list list_going_with(const reading *source, int index, int part)
{
    int_list parts = {0};
    for (int other = 0; other < source->part_count; other++) {
        if (source->is_member[other] && has_changed(source, index, other) &&
            go_together(source, index, other, part)) {
            PUSH(parts, other);
        }
    }
    return parts;
}

// Only the middle is looked at, since a round part may have gone back at any angle.
static bool is_home(const reading *source, const scene_state *state, int part, int datum)
{
    vec3d middle = middle_of(source, part);
    pose3d displacement = procedure_displacement(source->planning, state, part, datum);
    return state->present[part] && state->present[datum] &&
           vec_distance(pose_apply(displacement, middle), middle) < BACK_TOLERANCE;
}

// A group has left a part once its largest member has left its place.
static bool has_left(const reading *source, int index, int mover, int datum)
{
    const scene_state *state = &source->pauses.items[index].state;
    int_list group = list_going_with(source, index, mover);
    int largest = group.count > 0 ? procedure_largest_part(source->planning, &group) : mover;
    free(group.items);
    return !state->present[mover] ||
           procedure_leaves_place(source->planning, largest,
                                  procedure_displacement(source->planning, state, largest, datum));
}

// The largest part that left the target at a given pause, or never did, and that did not go with a mover. A
// small part would make a poor datum, since it may have been spun where it lies.
static int choose_datum(const reading *source, int index, int mover, const int *pauses, int pause)
{
    int datum = -1;
    for (int part = 0; part < source->part_count; part++) {
        if (source->is_member[part] && pauses[part] == pause &&
            (datum < 0 || size_of(source, part) > size_of(source, datum)) &&
            !go_together(source, index, part, mover)) {
            datum = part;
        }
    }
    return datum;
}

// Two screws that are drawn out by the same distance are as they were to each other, but are not together.
static bool adjoin_target(const reading *source, const int_list *parts, const int *pauses)
{
    const fitter_scene *scene = source->planning->scene;
    for (int i = 0; i < parts->count; i++) {
        box3d box = box_grown(scene_box(scene, &scene->start, parts->items[i], 1), BACK_TOLERANCE);
        for (int other = 0; other < source->part_count; other++) {
            if (source->is_member[other] && pauses[other] == STILL_TOGETHER &&
                box_overlaps(box, scene_box(scene, &scene->start, other, 1))) {
                return true;
            }
        }
    }
    return false;
}

static void note_partings(const reading *source, int index, int target, int *pauses)
{
    const scene_state *state = &source->pauses.items[index].state;
    bool target_moves = has_changed(source, index, target);
    int_list leavers = {0};
    int_list returners = {0};
    for (int part = 0; part < source->part_count; part++) {
        if (!source->is_member[part] || part == target ||
            !(target_moves || has_changed(source, index, part))) {
            continue;
        }
        bool moves = is_mover(source, index, part, target);
        int mover = moves ? part : target;
        int datum = choose_datum(source, index, mover, pauses, moves ? STILL_TOGETHER : pauses[part]);
        if (datum < 0 || go_together(source, index, part, target)) {
            continue;
        }
        bool was_together = pauses[part] == STILL_TOGETHER;
        bool is_together = is_home(source, state, mover, datum);
        if (is_together && !was_together) {
            PUSH(returners, part);
        } else if (was_together && !is_together && has_left(source, index, mover, datum)) {
            PUSH(leavers, part);
        }
    }
    for (int i = 0; i < leavers.count; i++) {
        pauses[leavers.items[i]] = index;
    }
    bool are_back = adjoin_target(source, &returners, pauses);
    for (int i = 0; i < returners.count && are_back; i++) {
        pauses[returners.items[i]] = STILL_TOGETHER;
    }
    free(returners.items);
    free(leavers.items);
}

// Of several times that it had equally few neighbours, the last counts.
static parting find_parting(const reading *source, int target)
{
    parting result = {.target = target, .pauses = NEW(int, source->part_count)};
    int *pauses = NEW(int, source->part_count);
    for (int part = 0; part < source->part_count; part++) {
        pauses[part] = result.pauses[part] = STILL_TOGETHER;
    }
    int most_gone = 0;
    for (int index = 1; index < source->pauses.count; index++) {
        note_partings(source, index, target, pauses);
        int gone_count = 0;
        bool has_parting = false;
        for (int part = 0; part < source->part_count; part++) {
            gone_count += pauses[part] != STILL_TOGETHER;
            has_parting = has_parting || pauses[part] == index;
        }
        if (has_parting && gone_count >= most_gone) {
            most_gone = gone_count;
            result.last_pause = index;
            for (int part = 0; part < source->part_count; part++) {
                result.pauses[part] = pauses[part];
            }
        }
    }
    free(pauses);
    return result;
}

// The parts that left at a pause by being moved themselves, or else by staying behind.
static int_list list_leaving(const reading *source, const parting *history, int index, bool by_moving)
{
    int_list parts = {0};
    for (int part = 0; part < source->part_count; part++) {
        if (history->pauses[part] == index && is_mover(source, index, part, history->target) == by_moving) {
            PUSH(parts, part);
        }
    }
    return parts;
}

// What the product is known by: a fixed part, or else the largest.
static int find_anchor(const reading *source)
{
    for (int part = 0; part < source->part_count; part++) {
        if (source->is_member[part] && source->planning->scene->start.fixed[part]) {
            return part;
        }
    }
    return assembly_largest_part(planning_assembly(source->planning));
}

// Whatever last left the product may have been taken apart further, so the search goes on in both what was
// moved and what stayed. Returns -1 if nothing left.
static int find_last_out(const reading *source)
{
    int_list probes = {0};
    PUSH(probes, find_anchor(source));
    int last_out = -1;
    int last_pause = 0;
    for (int i = 0; i < probes.count; i++) {
        parting history = find_parting(source, probes.items[i]);
        int_list movers = list_leaving(source, &history, history.last_pause, /*by_moving=*/true);
        int_list stayers = list_leaving(source, &history, history.last_pause, /*by_moving=*/false);
        if (history.last_pause > last_pause) {
            last_pause = history.last_pause;
            last_out = movers.count > 0 ? procedure_largest_part(source->planning, &movers) : probes.items[i];
            list_include(&probes,
                         procedure_largest_part(source->planning, movers.count > 0 ? &movers : &stayers));
        }
        free(stayers.items);
        free(movers.items);
        free(history.pauses);
    }
    free(probes.items);
    return last_out;
}

// A spare is a part that ends in the place of a like one, and leaves its own place empty.
static bool is_spare(const reading *source, int part)
{
    const cad_assembly *assembly = planning_assembly(source->planning);
    const scene_state *end = &LAST(source->pauses).state;
    vec3d middle = box_centre(part_shape(assembly, part)->box);
    bool stands_in = false;
    for (int other = 0; other < source->part_count && end->present[part]; other++) {
        if (assembly->parts.items[other].shape != assembly->parts.items[part].shape) {
            continue;
        }
        const pose3d *homes = source->planning->scene->start.poses;
        if (end->present[other] && vec_distance(pose_apply(end->poses[other], middle),
                                                pose_apply(homes[part], middle)) < BACK_TOLERANCE) {
            return false;
        }
        stands_in = stands_in || vec_distance(pose_apply(end->poses[part], middle),
                                              pose_apply(homes[other], middle)) < BACK_TOLERANCE;
    }
    return stands_in && scene_fastener(source->planning->scene, end, part)->kind == NOT_A_FASTENER;
}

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
    while (first > 0 && !is_home(source, &source->pauses.items[first].state, part, datum)) {
        first--;
    }
    vec3d middle = middle_of(source, part);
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
        if (pose_distance(LAST(*out_motions), motion, middle, size_of(source, part)) >= SAMPLE_SPACING) {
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
    vec3d middle = middle_of(trace->source, part);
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
    vec3d middle = middle_of(trace->source, part);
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
    int_list leavers = list_leaving(source, history, index, /*by_moving=*/true);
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
                go_together(source, index, part, first);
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
        int_list stayers = list_leaving(source, history, index, /*by_moving=*/false);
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
        name ? assembly_largest_under(assembly, &assembly->nodes.items[node]) : find_last_out(source);
    if (target < 0) {
        return FAIL(out_error, "%s: no part is taken out in this recording", source->playback->path);
    }
    if (target >= source->part_count || !source->is_member[target]) {
        return FAIL(out_error, "%s: %s is not in the product when this recording begins",
                    source->playback->path, name);
    }
    parting history = find_parting(source, target);
    if (!name || assembly->nodes.items[node].is_part) {
        node = source->pauses.items[history.last_pause].state.units[target];
    }
    move_list moves = {0};
    bool ok = (history.pauses[find_anchor(source)] != STILL_TOGETHER ||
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
    bool ok = read_through(&source, watcher, out_error);
    source.is_member = NEW(bool, source.part_count);
    for (int part = 0; part < source.part_count && ok; part++) {
        source.is_member[part] = planning_has_part(source.planning, part) && !is_spare(&source, part);
    }
    ok = ok && make_procedure(&source, name, &out_recorded->procedure, out_error);
    free(source.is_member);
    for (int i = 0; i < source.pauses.count; i++) {
        scene_state_free(&source.pauses.items[i].state);
    }
    free(source.pauses.items);
    free(source.uses.items);
    return ok;
}

void procedure_close_recorded(recorded_procedure *recorded)
{
    procedure_free(&recorded->procedure);
    planning_scene_close(&recorded->planning);
    recording_close(recorded->recording);
}
