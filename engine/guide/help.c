// What the guide does for a trainee, in place of a vice, a second pair of hands and a tray of parts. All that
// it adds joins the trainee's own step of undo.

#include "guide/guide.h"

// A part that is seated to within this many millimetres is left as it is.
#define SETTLED_DISTANCE 0.05

// With this much room either way, a tool can start in the middle of its swing.
#define WIDE_HALF_SWING (PI / 3)

enum {
    SWING_SAMPLES = 12
};

static void add_command(sim_command_list *commands, sim_command_type type, int hand, int node)
{
    PUSH(*commands, (sim_command){.type = type, .hand = hand, .node = node});
}

static int node_of(const sim_view *view, int part)
{
    return view->scene->assembly.parts.items[part].node;
}

static bool holds_tool(const sim_view *view)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        const int_list *parts = &view->hands[hand].parts;
        if (parts->count > 0 && part_is_tool(&view->scene->assembly, parts->items[0])) {
            return true;
        }
    }
    return false;
}

// Returns -1 too if the part is not the working end of a tool that is present.
static int fastener_under(const sim_view *view, int tip)
{
    bool is_tool = view->scene->assembly.parts.items[tip].role == ROLE_TOOL && view->state.present[tip];
    return is_tool ? procedure_fastener_under(view->scene, &view->state, tip) : -1;
}

// Puts away the tools that lie on a move's fasteners.
static void take_tools_off(const work_guide *guide, const sim_view *view, int move,
                           sim_command_list *commands)
{
    const cad_assembly *assembly = &view->scene->assembly;
    for (int tip = loaded_part_count(assembly); tip < assembly->parts.count && !holds_tool(view); tip++) {
        int part = fastener_under(view, tip);
        if (part >= 0 && (part == guide_part_to_turn(guide, move) || part == guide->moves[move].witness ||
                          part == guide_move(guide, move)->tools.held)) {
            add_command(commands, SIM_PUT_AWAY, 0, node_of(view, tip));
        }
    }
}

// ---- The vice ----

// One fixed member holds its whole unit, and freeing any member would free that one too.
static bool is_fixed_by_user(const work_guide *guide, const sim_view *view, int part)
{
    const scene_state *state = &view->state;
    for (int member = 0; member < loaded_part_count(&view->scene->assembly); member++) {
        if (state->fixed[member] && state->units[member] == state->units[part] &&
            list_find(&guide->steadied, member) < 0) {
            return true;
        }
    }
    return false;
}

// The simulator has no friction, so a nut, or a cover on its last screw, would go round with the tool. All
// that is near enough to the fastener to be mated with it is held.
static int_list list_parts_to_steady(const work_guide *guide, const sim_view *view)
{
    const cad_assembly *assembly = &view->scene->assembly;
    for (int tip = loaded_part_count(assembly); tip < assembly->parts.count; tip++) {
        int part = fastener_under(view, tip);
        int move = part < 0 ? -1 : guide_move_of_part(guide, part, &(int){0});
        if (move < 0) {
            continue;
        }
        int_list parts = {0};
        box3d reach =
            box_grown(scene_box(view->scene, &view->state, part, 1), view->settings.tolerances.linear);
        for (int other = 0; other < loaded_part_count(assembly); other++) {
            box3d box = box_moved(part_shape(assembly, other)->box, view->state.poses[other]);
            if (view->state.units[other] != view->state.units[part] && box_overlaps(reach, box)) {
                PUSH(parts, other);
            }
        }
        int datum = guide_move(guide, move)->datum;
        if (datum != part) {
            list_include(&parts, datum);
        }
        return parts;
    }
    return (int_list){0};
}

static void free_all_but(const work_guide *guide, const sim_view *view, const int_list *parts,
                         sim_command_list *commands)
{
    for (int i = 0; i < guide->steadied.count; i++) {
        int part = guide->steadied.items[i];
        if (view->state.fixed[part] && list_find(parts, part) < 0) {
            add_command(commands, SIM_FREE, 0, node_of(view, part));
        }
    }
}

// A tool that slips off would drag the work along, so nothing is freed until it is let go.
static void steady_work(work_guide *guide, const sim_view *view, sim_command_list *commands)
{
    int_list parts = list_parts_to_steady(guide, view);
    if (!holds_tool(view)) {
        free_all_but(guide, view, &parts, commands);
    }
    for (int i = 0; i < parts.count; i++) {
        int part = parts.items[i];
        if (view->state.present[part] && !view->state.fixed[part] && !is_fixed_by_user(guide, view, part)) {
            list_include(&guide->steadied, part);
            add_command(commands, SIM_FIX, 0, node_of(view, part));
        }
    }
    free(parts.items);
}

void guide_let_go(const work_guide *guide, const sim_view *view, sim_command_list *commands)
{
    add_command(commands, SIM_AMEND, 0, -1);
    free_all_but(guide, view, &(int_list){0}, commands);
}

// ---- Grabs ----

// The hand takes the whole group, and gets past what the part has to be sprung or forced past.
static void take_move(const work_guide *guide, const sim_view *view, int move, int hand,
                      sim_command_list *commands)
{
    const removal_path *path = &guide_move(guide, move)->path;
    for (int i = -1; i < path->companions.count && path->companions.count > 0; i++) {
        add_command(commands, SIM_TAKE_ALSO, hand, i < 0 ? path->node : path->companions.items[i]);
    }
    if (guide->moves[move].skips_mates) {
        add_command(commands, SIM_HOLD_EXACTLY, hand, -1);
    }
    for (int i = 0; i < path->seats.count; i++) {
        add_command(commands, SIM_SPRING_PAST, hand, path->seats.items[i]);
    }
    if (path->forced.depth > 0) {
        add_command(commands, SIM_SPRING_PAST, hand, node_of(view, path->forced.parts[1]));
    }
}

static void add_grab(const work_guide *guide, const sim_view *view, sim_command grab,
                     sim_command_list *commands)
{
    const cad_assembly *assembly = &view->scene->assembly;
    int part = assembly->nodes.items[grab.node].first_part;
    grab.alone = grab.alone || part_is_structure(assembly, part);
    PUSH(*commands, grab);
    add_command(commands, SIM_AMEND, 0, -1);

    int step = -1;
    int move = part_is_structure(assembly, part) ? guide_move_of_part(guide, part, &step) : -1;
    if (move >= 0 && step == guide->step && list_find(&guide_move(guide, move)->path.parts, part) >= 0) {
        take_tools_off(guide, view, move, commands);
        take_move(guide, view, move, grab.hand, commands);
    }
}

static void widen_grabs(const work_guide *guide, const sim_view *view, sim_command_list *commands)
{
    sim_command_list requests = *commands;
    *commands = (sim_command_list){0};
    for (int i = 0; i < requests.count; i++) {
        if (requests.items[i].type == SIM_GRAB && !guide_is_finished(guide)) {
            add_grab(guide, view, requests.items[i], commands);
        } else {
            PUSH(*commands, requests.items[i]);
        }
    }
    free(requests.items);
}

// ---- The tray ----

static void put_away(const sim_view *view, const int_list *parts, sim_command_list *commands)
{
    int_list units = {0};
    for (int i = 0; i < parts->count; i++) {
        if (view->state.present[parts->items[i]]) {
            list_include(&units, view->state.units[parts->items[i]]);
        }
    }
    for (int i = 0; i < units.count; i++) {
        add_command(commands, SIM_PUT_AWAY, 0, units.items[i]);
    }
    free(units.items);
}

// Brings some parts to where a motion from their places has them.
static void bring(const work_guide *guide, const sim_view *view, const int_list *parts, pose3d motion,
                  sim_command_list *commands)
{
    const pose3d *homes = guide->procedure->planning->scene->start.poses;
    for (int i = 0; i < parts->count; i++) {
        int part = parts->items[i];
        PUSH(*commands, (sim_command){.type = SIM_BRING,
                                      .node = node_of(view, part),
                                      .pose = pose_unit(pose_mul(motion, homes[part]))});
    }
}

pose3d guide_waiting_place(const work_guide *guide, int move)
{
    const planning_scene *planning = guide->procedure->planning;
    const removal_path *path = &guide_move(guide, move)->path;
    if (procedure_fastening(planning, path) < 0) {
        return LAST(path->waypoints);
    }
    path_outline outline = procedure_outline(planning, path);
    pose3d motion = pose_at(vec_sub(outline.corners.items[1], outline.corners.items[0]));
    procedure_free_outline(&outline);
    return motion;
}

// Washers and nuts are put in their places first.
static void fetch(const work_guide *guide, const sim_view *view, int move, sim_command_list *commands)
{
    const procedure_move *plan = guide_move(guide, move);
    pose3d frame = guide_frame_of(guide, view, move);
    bring(guide, view, &plan->hardware, frame, commands);
    bring(guide, view, &plan->path.parts, pose_mul(frame, guide_waiting_place(guide, move)), commands);
}

// A part that has nothing to snap to is only nearly in its place, and the screws after it would not go in.
static void settle(const work_guide *guide, const sim_view *view, int move, sim_command_list *commands)
{
    const planning_scene *planning = guide->procedure->planning;
    const procedure_move *plan = guide_move(guide, move);
    const move_progress *state = &guide->moves[move];
    if (state->filler != state->witness) {
        return;
    }
    box3d box = planning_box_of(planning, &plan->path.parts);
    double radius = procedure_fastening(planning, &plan->path) >= 0 ? 0 : box_radius(box);
    pose3d displacement = procedure_displacement(planning, &view->state, state->witness, plan->datum);
    if (pose_distance(pose_identity(), displacement, box_centre(box), radius) > SETTLED_DISTANCE) {
        bring(guide, view, &plan->path.parts, guide_frame_of(guide, view, move), commands);
    }
}

static void tidy_move(work_guide *guide, const sim_view *view, int move, sim_command_list *commands)
{
    const procedure_move *plan = guide_move(guide, move);
    move_progress *state = &guide->moves[move];
    bool is_loose = state->stage == STAGE_TO_TAKE_OUT && !(view->settings.threads && plan->path.unscrews);
    if (is_loose || state->stage == STAGE_DONE || state->is_to_be_tidied) {
        take_tools_off(guide, view, move, commands);
    }
    if (state->is_to_be_tidied && guide->action == ACTION_REFIT && state->filler >= 0) {
        settle(guide, view, move, commands);
    } else if (state->is_to_be_tidied && !plan->path.to_bench) {
        put_away(view, &plan->path.parts, commands);
        put_away(view, &plan->hardware, commands);
    }
    if (state->is_pressed_home) {
        bring(guide, view, &plan->path.parts, guide_frame_of(guide, view, move), commands);
    }
    state->is_pressed_home = false;
    state->is_to_be_tidied = false;
}

// Each round of commands is seen before the next is made, so the new part comes once the old one has gone.
static void tidy(work_guide *guide, const sim_view *view, sim_command_list *commands)
{
    add_command(commands, SIM_AMEND, 0, -1);
    for (int move = 0; move < guide->procedure->moves.count; move++) {
        tidy_move(guide, view, move, commands);
    }
    if (commands->count == 1) {
        steady_work(guide, view, commands);
    }
    const procedure_step *step = guide_step(guide);
    bool is_tidy = commands->count == 1;
    for (int i = 0; is_tidy && step && i < step->move_count; i++) {
        if (guide->moves[step->first_move + i].stage == STAGE_TO_FETCH) {
            fetch(guide, view, step->first_move + i, commands);
        }
    }
    if (commands->count == 1) {
        commands->count = 0;
    }
    guide->wants_tidying = false;
}

// ---- Skipping ----

void guide_skip_step(work_guide *guide)
{
    guide->wants_skipping = !guide_is_finished(guide);
}

// Like fasteners may have changed places, so all of a step's go back to their own.
static void skip_move(work_guide *guide, const sim_view *view, int move, sim_command_list *commands)
{
    const procedure_move *plan = guide_move(guide, move);
    move_progress *state = &guide->moves[move];
    pose3d frame = guide_frame_of(guide, view, move);
    take_tools_off(guide, view, move, commands);
    if (guide->action == ACTION_REFIT) {
        if (state->stage != STAGE_DONE) {
            guide_note_skipped(guide, view, move);
        }
        bring(guide, view, &plan->hardware, frame, commands);
        bring(guide, view, &plan->path.parts, frame, commands);
        state->turns[ACTION_REFIT] = INFINITY;
        state->unturned_pose = view->state.poses[state->witness];
    } else if (plan->path.to_bench) {
        bring(guide, view, &plan->path.parts, pose_mul(frame, LAST(plan->path.waypoints)), commands);
    } else {
        put_away(view, &plan->path.parts, commands);
    }
}

// The first command begins a step of undo, and the rest join it.
static void skip(work_guide *guide, const sim_view *view, sim_command_list *commands)
{
    const procedure_step *step = guide_step(guide);
    sim_command_list deeds = {0};
    for (int i = 0; i < step->move_count; i++) {
        skip_move(guide, view, step->first_move + i, &deeds);
    }
    for (int i = 0; i < deeds.count; i++) {
        PUSH(*commands, deeds.items[i]);
        if (i == 0) {
            add_command(commands, SIM_AMEND, 0, -1);
        }
    }
    free(deeds.items);
    guide->wants_skipping = false;
    guide->is_skipping = true;
}

// The trainee's own commands have a step to themselves.
void guide_help(work_guide *guide, const sim_view *view, sim_command_list *commands)
{
    if (commands->count > 0) {
        widen_grabs(guide, view, commands);

    } else if (guide->wants_tidying) {
        tidy(guide, view, commands);
    } else if (guide->wants_skipping && !guide_is_finished(guide)) {
        skip(guide, view, commands);
    }
}

// A tool goes on only where it lines up with the drive. In a narrow swing, it starts at the first such angle,
// which leaves it most room ahead.
static double starting_angle(const tool_access *access, const fastener *screw, double middle,
                             procedure_action action)
{
    double half_swing = radians_from(access->swing) / 2;
    int sense = action == ACTION_REMOVE ? screw->hand : -screw->hand;
    for (int i = SWING_SAMPLES; i > 0 && half_swing < WIDE_HALF_SWING; i--) {
        double angle =
            toolbox_nearest_angle(access->tool, screw, middle - sense * half_swing * i / SWING_SAMPLES);
        if (fabs(angle - middle) <= half_swing) {
            return angle;
        }
    }
    return middle;
}

// The fastener may have been turned since the plan was made, and the room for the tool has not turned with
// it.
tool_access guide_tool_for(const work_guide *guide, const sim_view *view, int move)
{
    const fitter_scene *scene = guide->procedure->planning->scene;
    const step_tools *tools = &guide_move(guide, move)->tools;
    const fastener *screw = scene_fastener(scene, &scene->start, tools->turned);
    pose3d head = screw->head;
    pose3d place = pose_mul(guide_frame_of(guide, view, move), scene->start.poses[tools->turned]);
    pose3d pose = view->state.poses[guide_part_to_turn(guide, move)];
    vec3d flat =
        quat_rotate(pose_relative(pose_mul(place, head), pose_mul(pose, head)).rotation, vec_axis(0));
    tool_access access = tools->driver.access;
    double spin = atan2(access.end ? -flat.y : flat.y, flat.x);
    access.angle = starting_angle(&access, screw, access.angle - spin, guide->action);
    access.lean.toward -= spin;
    return access;
}
