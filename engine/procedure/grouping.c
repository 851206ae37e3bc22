// Turns an order of single moves into the steps that a technician takes. A fastener's washers and nut come
// off with it, and like fasteners are brought forward to join the first. Taking a part out sooner never
// hinders another, so only the move that is brought forward has to be tested again.

#include "procedure/procedure.h"

// Two first legs go the same way if the cosine of the angle between them is at least this.
#define SAME_WAY_COSINE 0.97

// A loose washer or nut is lifted this many millimetres more than its thickness before it is taken aside.
#define LIFT_MARGIN 1.0

enum {
    SIDEWAYS_EXITS = 8
};

typedef struct grouping {
    work_procedure *procedure;
    const planning_scene *planning;
    const scene_state *start;
    move_list pending; // a move that has been taken has no parts
    int_list gone;
    collision_world *world; // without those
} grouping;

// After a step to the bench, all but its own parts are out of the way.
void procedure_note_gone(const planning_scene *planning, const removal_path *path, int_list *gone)
{
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        bool moves = list_find(&path->parts, part) >= 0;
        if (planning_has_part(planning, part) && moves != path->to_bench) {
            list_include(gone, part);
        }
    }
}

static bool is_taken(const procedure_move *move)
{
    return move->path.parts.count == 0;
}

static bool is_left(const grouping *context, int part)
{
    return planning_has_part(context->planning, part) && list_find(&context->gone, part) < 0;
}

static void set_present(const grouping *context, const int_list *parts, bool is_present)
{
    for (int i = 0; i < parts->count; i++) {
        collision_set_present(context->world, parts->items[i], is_present);
    }
}

static void place(const grouping *context, int part, pose3d motion)
{
    collision_place(context->world, part, pose_mul(motion, context->start->poses[part]));
}

// Whether a part goes through some motions and meets none of the obstacles, which are marked by part. Given
// NULL, it must meet nothing.
static bool goes_clear(const grouping *context, int part, const pose_list *motions, const bool *obstacles)
{
    int_list met = {0};
    bool is_clear = true;
    for (int i = 1; i < motions->count && is_clear; i++) {
        place(context, part, motions->items[i - 1]);
        shape_cast cast = {&(int_list){&part, 1, 1}, pose_motion(motions->items[i - 1], motions->items[i]),
                           obstacles, !obstacles};
        if (obstacles) {
            collision_list_met(context->world, cast, &met);
            is_clear = met.count == 0;
        } else {
            is_clear = collision_cast(context->world, cast, &(int){0}) >= 1;
        }
    }
    place(context, part, pose_identity());
    free(met.items);
    return is_clear;
}

// The parts that one is mated or threaded to.
static int_list list_neighbours(const planning_scene *planning, int part)
{
    int_list neighbours = {0};
    for (int i = 0; i < planning->mates.count + planning->threads.count; i++) {
        bool is_mate = i < planning->mates.count;
        const int *parts = is_mate ? planning->mates.items[i].parts
                                   : planning->threads.items[i - planning->mates.count].parts;
        if (parts[0] == part || parts[1] == part) {
            list_include(&neighbours, parts[0] == part ? parts[1] : parts[0]);
        }
    }
    return neighbours;
}

// ---- Washers and nuts ----

// The pending move that takes a part out alone, or -1.
static int own_move(const grouping *context, int part)
{
    for (int i = 0; i < context->pending.count; i++) {
        const int_list *parts = &context->pending.items[i].path.parts;
        if (parts->count == 1 && parts->items[0] == part) {
            return i;
        }
    }
    return -1;
}

// A recording says for itself what came off.
static bool may_come_along(const grouping *context, int part)
{
    const cad_assembly *assembly = planning_assembly(context->planning);
    hardware_role role = context->start->roles[part];
    int node = assembly->parts.items[part].node;
    if ((role != HARDWARE_WASHER && role != HARDWARE_NUT) || !is_left(context, part) ||
        context->start->fixed[part] || node_is_under(assembly, node, context->procedure->node) ||
        units_member_count(assembly, context->start->units, context->start->units[part]) > 1) {
        return false;
    }
    for (int i = 0; i < context->pending.count; i++) {
        const removal_path *path = &context->pending.items[i].path;
        if (path->node == node && path->parts.count > 1) {
            return false;
        }
    }
    return !context->procedure->is_recorded || own_move(context, part) >= 0;
}

// The washers and nuts on a screw's shank, or the washers under a nut.
static int_list list_hardware(const grouping *context, int part)
{
    bool is_screw = context->start->roles[part] == HARDWARE_SCREW;
    int_list neighbours = list_neighbours(context->planning, part);
    int_list fittings = {0};
    for (int i = 0; i < neighbours.count; i++) {
        int other = neighbours.items[i];
        if (may_come_along(context, other) && (is_screw || context->start->roles[other] == HARDWARE_WASHER)) {
            PUSH(fittings, other);
        }
    }
    free(neighbours.items);
    return fittings;
}

// Whether a washer or a nut leaves straight along an axis, or can be lifted along it and taken aside.
static bool lifts_away(const grouping *context, int part, vec3d axis)
{
    box3d box = scene_box(context->planning->scene, context->start, part, 1);
    pose3d lift = pose_at(vec_scale(axis, vec_dot(box_size(box), vec_abs(axis)) + LIFT_MARGIN));
    for (int i = 0; i <= SIDEWAYS_EXITS; i++) {
        quatd turn = quat_from_turn(vec_scale(axis, 2 * PI * i / SIDEWAYS_EXITS));
        vec3d direction = i == 0 ? axis : quat_rotate(turn, vec_perpendicular(axis));
        pose3d exit = removal_exit(box_moved(box, lift), context->planning->box, direction);
        pose3d motions[] = {pose_identity(), lift, pose_mul(exit, lift)};
        if (goes_clear(context, part, &(pose_list){motions, COUNT_OF(motions), 0}, NULL)) {
            return true;
        }
    }
    return false;
}

// One that is shut in, as a nut in a slot is, stays until the order takes it.
static int_list list_loose_hardware(const grouping *context, const removal_path *path)
{
    int part = procedure_fastening(context->planning, path);
    int_list loose = {0};
    if (part < 0 || context->start->roles[part] == HARDWARE_WASHER) {
        return loose;
    }
    const fastener *screw = scene_fastener(context->planning->scene, context->start, part);
    vec3d axis = quat_rotate(pose_mul(context->start->poses[part], screw->head).rotation, vec_axis(2));
    int_list fittings = list_hardware(context, part);
    set_present(context, &path->parts, false);
    set_present(context, &fittings, false);
    for (int i = 0; i < fittings.count; i++) {
        int other = fittings.items[i];
        collision_set_present(context->world, other, true);
        if (lifts_away(context, other, axis) || lifts_away(context, other, vec_negate(axis)) ||
            goes_clear(context, other, &path->waypoints, NULL)) {
            PUSH(loose, other);
        }
        collision_set_present(context->world, other, false);
    }
    set_present(context, &path->parts, true);
    set_present(context, &fittings, true);
    free(fittings.items);
    return loose;
}

static void list_exclude(int_list *list, int value)
{
    int kept = 0;
    for (int i = 0; i < list->count; i++) {
        if (list->items[i] != value) {
            list->items[kept++] = list->items[i];
        }
    }
    list->count = kept;
}

static void add_minutes(const grouping *context, procedure_move *move, int node)
{
    move->minutes[ACTION_REMOVE] += service_minutes_one_way(context->planning->scene, node, false);
    move->minutes[ACTION_REFIT] += service_minutes_one_way(context->planning->scene, node, true);
}

// A part that would have had a move of its own hands on its time, and the tool that a recording used on it.
static void take_along(grouping *context, procedure_move *move, int part)
{
    int node = planning_assembly(context->planning)->parts.items[part].node;
    int index = own_move(context, part);
    if (index >= 0) {
        add_minutes(context, move, node);
        if (context->procedure->is_recorded && move->tools.turned < 0) {
            move->tools = context->pending.items[index].tools;
        }
    }
    for (int i = 0; i < context->pending.count; i++) {
        removal_path *path = &context->pending.items[i].path;
        list_exclude(&path->parts, part);
        list_exclude(&path->bench, part);
        list_exclude(&path->companions, node);
    }
}

// ---- Bringing a fastener forward ----

// The part, other than a washer or a nut, that is mated nearest to a fastener's head.
static int find_host(const grouping *context, int part)
{
    const planning_scene *planning = context->planning;
    vec3d head = pose_apply(context->start->poses[part],
                            scene_fastener(planning->scene, context->start, part)->head.position);
    int host = -1;
    double least_distance = INFINITY;
    for (int i = 0; i < planning->mates.count; i++) {
        const sim_mate *mate = &planning->mates.items[i];
        int other = mate->parts[0] == part ? mate->parts[1] : mate->parts[0];
        hardware_role role = context->start->roles[other];
        bool is_hardware = role == HARDWARE_SCREW || role == HARDWARE_NUT || role == HARDWARE_WASHER;
        double distance = vec_distance(mate->point, head);
        if ((mate->parts[0] == part || mate->parts[1] == part) && !is_hardware && is_left(context, other) &&
            distance < least_distance) {
            host = other;
            least_distance = distance;
        }
    }
    return host;
}

static int count_faults(const grouping *context, const removal_path *path, const int_list *gone)
{
    concern_list concerns = {0};
    rules_judge_step(context->planning, path, gone, &concerns);
    int count = 0;
    for (int i = 0; i < concerns.count; i++) {
        count += concern_is_fault(&concerns.items[i]);
    }
    concern_list_free(&concerns);
    return count;
}

// Whether a fastener can come out now, ahead of the pending moves before it. It must not meet their parts, be
// held by their threads, or be harder to get at for their being there.
static bool can_go_early(const grouping *context, int index)
{
    const planning_scene *planning = context->planning;
    const removal_path *path = &context->pending.items[index].path;
    int part = path->parts.items[0];
    int_list fittings = list_loose_hardware(context, path);
    int_list gone_later = list_copy(&context->gone);
    bool *is_overtaken = NEW(bool, part_room(planning_assembly(planning)));
    for (int i = 0; i < index; i++) {
        const int_list *parts = &context->pending.items[i].path.parts;
        for (int k = 0; k < parts->count; k++) {
            is_overtaken[parts->items[k]] = list_find(&fittings, parts->items[k]) < 0;
            list_include(&gone_later, parts->items[k]);
        }
    }
    int partner = undoing_partner(planning, part, &context->gone, &(bool){false});
    bool is_free = path->unscrews || partner < 0 || !is_overtaken[partner];
    is_free = is_free && goes_clear(context, part, &path->waypoints, is_overtaken);
    if (is_free && gone_later.count > context->gone.count) {
        int fault_count = count_faults(context, path, &context->gone);
        is_free = fault_count == 0 || fault_count <= count_faults(context, path, &gone_later);
    }
    free(is_overtaken);
    free(gone_later.items);
    free(fittings.items);
    return is_free;
}

// Moves are brought forward only up to here: the next that goes to the bench, or else the last.
static int end_of_stage(const grouping *context, int first)
{
    int end = first;
    while (end < context->pending.count - 1 && !context->pending.items[end].path.to_bench) {
        end++;
    }
    return end;
}

// A nut whose screw can come out at once is told as a part of that screw's move.
static int leading_move(const grouping *context, int index)
{
    int part = procedure_fastening(context->planning, &context->pending.items[index].path);
    if (part < 0 || context->start->roles[part] != HARDWARE_NUT) {
        return index;
    }
    int screw = undoing_partner(context->planning, part, &context->gone, &(bool){false});
    int screws_move = own_move(context, screw);
    if (screws_move < 0 || screws_move >= end_of_stage(context, index)) {
        return index;
    }
    int_list fittings = list_loose_hardware(context, &context->pending.items[screws_move].path);
    bool comes_along = list_find(&fittings, part) >= 0;
    free(fittings.items);
    return comes_along && can_go_early(context, screws_move) ? screws_move : index;
}

static vec3d first_way(const planning_scene *planning, const removal_path *path)
{
    path_outline outline = procedure_outline(planning, path);
    vec3d way = vec_unit_or(vec_sub(outline.corners.items[1], outline.corners.items[0]), vec(0, 0, 0));
    procedure_free_outline(&outline);
    return way;
}

static bool share_a_neighbour(const planning_scene *planning, int part, int other)
{
    int_list own_neighbours = list_neighbours(planning, part);
    int_list other_neighbours = list_neighbours(planning, other);
    bool shares = false;
    for (int i = 0; i < own_neighbours.count; i++) {
        shares = shares || list_find(&other_neighbours, own_neighbours.items[i]) >= 0;
    }
    free(other_neighbours.items);
    free(own_neighbours.items);
    return shares;
}

// Like parts share a step, and so a picture, if they go the same way or are on the same part.
static bool is_alike(const planning_scene *planning, const removal_path *model, const removal_path *path)
{
    const assembly_part *parts = planning_assembly(planning)->parts.items;

    if (path->parts.count != model->parts.count || path->companions.count > 0 || path->forced.depth > 0 ||
        path->stretch != model->stretch ||
        parts[path->parts.items[0]].shape != parts[model->parts.items[0]].shape) {
        return false;
    }
    return vec_dot(first_way(planning, model), first_way(planning, path)) >= SAME_WAY_COSINE ||
           share_a_neighbour(planning, model->parts.items[0], path->parts.items[0]);
}

// ---- Steps ----

// A recording keeps the tools that it used.
static void judge_move(const grouping *context, procedure_move *move)
{
    step_tools tools = rules_judge_step(context->planning, &move->path, &context->gone, &move->concerns);
    if (!context->procedure->is_recorded) {
        move->tools = tools;
    } else if (move->tools.turned < 0) {
        move->tools = tools;
        move->lacks_tool = tools.turned >= 0;
    } else if (move->tools.held < 0 && tools.held >= 0) {
        move->tools.held = move->tools.turned == tools.held ? tools.turned : tools.held;
    }
    move->is_held_by_pocket = move->tools.held >= 0 && move->tools.holder.handle < 0 &&
                              access_is_held_by_pocket(context->planning, context->world, move->tools.held);
}

static void take_move(grouping *context, int index)
{
    procedure_move move = context->pending.items[index];
    context->pending.items[index] = (procedure_move){0};
    int part = procedure_fastening(context->planning, &move.path);
    bool is_fastener = part >= 0 && context->start->roles[part] != HARDWARE_WASHER;
    move.host = is_fastener ? find_host(context, part) : -1;
    move.hardware = list_loose_hardware(context, &move.path);
    add_minutes(context, &move, move.path.node);
    for (int i = 0; i < move.hardware.count; i++) {
        take_along(context, &move, move.hardware.items[i]);
    }
    judge_move(context, &move);
    for (int i = 0; i < move.hardware.count; i++) {
        list_include(&context->gone, move.hardware.items[i]);
    }
    procedure_note_gone(context->planning, &move.path, &context->gone);
    set_present(context, &context->gone, false);
    PUSH(context->procedure->moves, move);
    LAST(context->procedure->steps).move_count++;
}

// Parts other than fasteners join a step only if nothing comes between.
static void add_step(grouping *context, int index)
{
    work_procedure *procedure = context->procedure;
    int first = procedure->moves.count;
    int end = end_of_stage(context, index);
    PUSH(procedure->steps, (procedure_step){.first_move = first, .gone = list_copy(&context->gone)});
    take_move(context, leading_move(context, index));
    const removal_path *model = &procedure->moves.items[first].path;
    if (model->companions.count > 0 || model->forced.depth > 0) {
        return;
    }
    bool is_fastening = procedure_fastening(context->planning, model) >= 0;
    for (int i = index; i < end; i++) {
        if (is_taken(&context->pending.items[i])) {
            continue;
        }
        bool is_like_it = false;
        for (int k = first; k < procedure->moves.count && !is_like_it; k++) {
            is_like_it =
                is_alike(context->planning, &procedure->moves.items[k].path, &context->pending.items[i].path);
        }
        if (is_like_it && (!is_fastening || can_go_early(context, i))) {
            take_move(context, i);
        } else if (!is_fastening) {
            return;
        }
    }
}

// A fixed part if there is one, and otherwise the largest that no move takes from the others in this stage.
// If nothing is left, it is what goes last.
static int choose_datum(const work_procedure *procedure, const procedure_step *last_step)
{
    const planning_scene *planning = procedure->planning;
    const cad_assembly *assembly = planning_assembly(planning);
    int_list absent = list_copy(&last_step->gone);
    procedure_list_parts(procedure, last_step, &absent);
    int datum = -1;
    double best_size = 0;
    for (int part = 0; part < assembly->parts.count; part++) {
        double size =
            planning->scene->start.fixed[part] ? INFINITY : box_radius(part_shape(assembly, part)->box);
        if (planning_has_part(planning, part) && size > best_size && list_find(&absent, part) < 0) {
            datum = part;
            best_size = size;
        }
    }
    free(absent.items);
    if (datum < 0) {
        datum = procedure_largest_part(planning, &procedure_move_of(procedure, last_step, 0)->path.parts);
    }
    return datum;
}

static void choose_datums(work_procedure *procedure)
{
    int datum = -1;
    for (int i = procedure->steps.count - 1; i >= 0; i--) {
        const procedure_step *step = &procedure->steps.items[i];
        procedure_move *moves = &procedure->moves.items[step->first_move];
        if (i == procedure->steps.count - 1 || moves[0].path.to_bench) {
            datum = choose_datum(procedure, step);
        }
        for (int k = 0; k < step->move_count; k++) {
            moves[k].datum = datum;
        }
    }
}

void procedure_group(work_procedure *procedure, move_list moves)
{
    const planning_scene *planning = procedure->planning;
    grouping context = {.procedure = procedure,
                        .planning = planning,
                        .start = &planning->scene->start,
                        .pending = moves,
                        .world = planning_copy_world(planning, NULL)};
    for (int i = 0; i < moves.count; i++) {
        if (!is_taken(&moves.items[i])) {
            add_step(&context, i);
        }
        procedure_free_move(&moves.items[i]);
        moves.items[i] = (procedure_move){0};
    }
    choose_datums(procedure);
    collision_destroy(context.world);
    free(context.gone.items);
    free(moves.items);
}
