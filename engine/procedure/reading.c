#include "procedure/reading.h"

// Two parts move as one, and a part is back, within these many millimetres.
#define RIGID_TOLERANCE 0.1
#define BACK_TOLERANCE 1.0

// ---- Tools and pauses ----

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
    return now->frame == playback->frames;
}

// ---- Who left when ----

double reading_size_of(const reading *source, int part)
{
    return box_radius(part_shape(planning_assembly(source->planning), part)->box);
}

vec3d reading_middle_of(const reading *source, int part)
{
    return box_centre(scene_box(source->planning->scene, &source->planning->scene->start, part, 1));
}

static pose3d change_at(const reading *source, int index, int part)
{
    return pose_motion(source->pauses.items[index - 1].state.poses[part],
                       source->pauses.items[index].state.poses[part]);
}

bool reading_go_together(const reading *source, int index, int part, int other)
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
                         reading_size_of(source, part)) < RIGID_TOLERANCE;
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
    return pose_distance(before->poses[part], after->poses[part], middle, reading_size_of(source, part));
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
            reading_go_together(source, index, other, part)) {
            PUSH(parts, other);
        }
    }
    return parts;
}

bool reading_is_home(const reading *source, const scene_state *state, int part, int datum)
{
    vec3d middle = reading_middle_of(source, part);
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
            (datum < 0 || reading_size_of(source, part) > reading_size_of(source, datum)) &&
            !reading_go_together(source, index, part, mover)) {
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
        if (datum < 0 || reading_go_together(source, index, part, target)) {
            continue;
        }
        bool was_together = pauses[part] == STILL_TOGETHER;
        bool is_together = reading_is_home(source, state, mover, datum);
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

parting reading_find_parting(const reading *source, int target)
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

int_list reading_list_leaving(const reading *source, const parting *history, int index, bool by_moving)
{
    int_list parts = {0};
    for (int part = 0; part < source->part_count; part++) {
        if (history->pauses[part] == index && is_mover(source, index, part, history->target) == by_moving) {
            PUSH(parts, part);
        }
    }
    return parts;
}

int reading_find_anchor(const reading *source)
{
    for (int part = 0; part < source->part_count; part++) {
        if (source->is_member[part] && source->planning->scene->start.fixed[part]) {
            return part;
        }
    }
    return assembly_largest_part(planning_assembly(source->planning));
}

int reading_find_last_out(const reading *source)
{
    int_list probes = {0};
    PUSH(probes, reading_find_anchor(source));
    int last_out = -1;
    int last_pause = 0;
    for (int i = 0; i < probes.count; i++) {
        parting history = reading_find_parting(source, probes.items[i]);
        int_list movers = reading_list_leaving(source, &history, history.last_pause, /*by_moving=*/true);
        int_list stayers = reading_list_leaving(source, &history, history.last_pause, /*by_moving=*/false);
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

// The recording must be at its beginning.
bool reading_load(reading *source, const progress *watcher, error *out_error)
{
    recording *playback = source->playback;
    pose3d *last_poses =
        memory_copy(source->planning->scene->start.poses, (size_t)source->part_count, sizeof(pose3d));
    PUSH(source->pauses,
         (recorded_pause){playback->begins_at, scene_state_copy(playback->scene, &playback->now.state)});
    bool ok = true;
    for (int64_t frame = playback->begins_at + 1; frame <= playback->frames && ok; frame++) {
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
    source->is_member = NEW(bool, source->part_count);
    for (int part = 0; part < source->part_count; part++) {
        source->is_member[part] = planning_has_part(source->planning, part) && !is_spare(source, part);
    }
    return ok;
}

void reading_free(reading *source)
{
    for (int i = 0; i < source->pauses.count; i++) {
        scene_state_free(&source->pauses.items[i].state);
    }
    free(source->pauses.items);
    free(source->uses.items);
    free(source->is_member);
}
