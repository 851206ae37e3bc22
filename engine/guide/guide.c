// Following how far the job has got.

#include "guide/guide.h"

#include "service/names.h"

// A tool has loosened or tightened a fastener once it has turned it this far. The rest of the thread would
// teach nothing more.
#define TELLING_TURN (PI / 12)

// A group on the bench is taken apart, so it is known by the part of it that stays.
static int choose_witness(const work_procedure *procedure, int move)
{
    const removal_path *path = &procedure->moves.items[move].path;
    if (path->to_bench && move + 1 < procedure->moves.count) {
        return procedure->moves.items[move + 1].datum;
    }
    return procedure_largest_part(procedure->planning, &path->parts);
}

static box3d box_of_the_rest(const work_procedure *procedure, const procedure_step *step)
{
    const planning_scene *planning = procedure->planning;
    int_list absent = list_copy(&step->gone);
    procedure_list_parts(procedure, step, &absent);
    int_list rest = procedure_list_left(planning, &absent);
    box3d box = planning_box_of(planning, &rest);
    free(rest.items);
    free(absent.items);
    return box;
}

static move_stage stage_in_place(const work_guide *guide, int move, procedure_action action)
{
    const move_progress *state = &guide->moves[move];
    bool wants_turn = procedure_is_turned(guide->procedure->planning, guide_move(guide, move)) &&
                      state->turns[action] < TELLING_TURN;
    if (action == ACTION_REMOVE) {
        return wants_turn ? STAGE_TO_LOOSEN : STAGE_TO_TAKE_OUT;
    }
    return wants_turn && state->has_been_out ? STAGE_TO_TIGHTEN : STAGE_DONE;
}

static void start_over(work_guide *guide)
{
    guide->action = ACTION_REMOVE;
    guide->step = 0;
    guide->is_apart = false;
    guide->seating_count = 0;
    for (int move = 0; move < guide->procedure->moves.count; move++) {
        move_progress *state = &guide->moves[move];
        *state = (move_progress){
            .witness = state->witness, .filler = state->witness, .surroundings = state->surroundings};
        state->stage = stage_in_place(guide, move, ACTION_REMOVE);
    }
}

work_guide guide_create(const work_procedure *procedure)
{
    work_guide guide = {.procedure = procedure,
                        .world = planning_copy_world(procedure->planning, NULL),
                        .moves = NEW(move_progress, procedure->moves.count),
                        .step_frames = NEW(int64_t, procedure->steps.count),
                        .occluders = NEW(int_list, procedure->steps.count),
                        .driven = -1,

                        .strains = {{.met_part = -1}, {.met_part = -1}}};
    for (const procedure_step *step = procedure->steps.items; step->action == ACTION_REMOVE; step++) {
        box3d surroundings = box_of_the_rest(procedure, step);
        for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
            guide.moves[move] =
                (move_progress){.witness = choose_witness(procedure, move), .surroundings = surroundings};
        }
    }
    for (int index = 0; index < procedure->steps.count; index++) {
        const procedure_step *step = &procedure->steps.items[index];
        guide.occluders[index] = step->action == ACTION_REMOVE ? guide_list_occluders(&guide, step)
                                                               : list_copy(&guide.occluders[step->reverse]);
    }
    start_over(&guide);
    return guide;
}

void guide_free(work_guide *guide)
{
    for (int i = 0; i < guide->mistakes.count; i++) {
        free(guide->mistakes.items[i].text);
    }
    for (int i = 0; guide->procedure && i < guide->procedure->steps.count; i++) {
        free(guide->occluders[i].items);
    }
    collision_destroy(guide->world);
    free(guide->occluders);
    free(guide->mistakes.items);
    free(guide->moves);
    free(guide->step_frames);
    free(guide->strays.items);
    free(guide->steadied.items);
    *guide = (work_guide){0};
}

static bool is_in_hand(const sim_view *view, int part)
{
    return list_find(&view->hands[0].parts, part) >= 0 || list_find(&view->hands[1].parts, part) >= 0;
}

static void note_taken_out(work_guide *guide, const sim_view *view, int move)
{
    move_progress *state = &guide->moves[move];
    const planning_scene *planning = guide->procedure->planning;
    if (guide->is_skipping || !view->state.present[state->witness]) {
        guide_note_skipped(guide, view, move);
    } else if (state->stage == STAGE_TO_LOOSEN && state->turns[ACTION_REMOVE] < TELLING_TURN) {
        guide_note_mistake(guide, view, MISTAKE_NO_TOOL, state->witness,
                           text_format("The %s came out without being loosened with the %s.",
                                       name_of_part(planning, state->witness),
                                       procedure_tool_name(planning, guide_move(guide, move))));
    }
    state->is_to_be_tidied = true;
}

static void take_back_turn(work_guide *guide, int move)
{
    move_progress *state = &guide->moves[move];
    if (state->turns[guide->action] > 0) {
        state->undone_turn = state->turns[guide->action];
        state->turns[guide->action] = 0;
    }
}

// An undo or a redo gives a fastener exactly a pose that it had, which says whether its turn still stands.
static void reread_turn(work_guide *guide, const sim_view *view, int move)
{
    move_progress *state = &guide->moves[move];
    int part = guide_part_to_turn(guide, move);
    if (part >= 0 && pose_equal(view->state.poses[part], state->unturned_pose)) {
        take_back_turn(guide, move);
    } else if (state->turns[guide->action] == 0) {
        state->turns[guide->action] = state->undone_turn;
    }
}

// `is_new` is false if the change was made by an undo or a redo, which is no work of the trainee's.
static void read_removal(work_guide *guide, const sim_view *view, int move, const procedure_step *step,
                         bool is_new)
{
    move_progress *state = &guide->moves[move];
    bool is_out = guide_is_out(guide, view, move, step);
    if (is_out && state->stage != STAGE_DONE && is_new) {
        note_taken_out(guide, view, move);
    }
    state->stage = is_out ? STAGE_DONE : stage_in_place(guide, move, ACTION_REMOVE);
    state->has_been_out = is_out;
    state->turns[ACTION_REFIT] = 0;
}

static void read_refitting(work_guide *guide, const sim_view *view, int move, const procedure_step *step,
                           bool is_new)
{
    move_progress *state = &guide->moves[move];
    int filler = guide_find_filler(guide, view, move, step);
    if (filler >= 0 && state->filler < 0 && is_new) {
        state->is_to_be_tidied = true;
    }
    state->filler = filler;
    if (filler >= 0) {
        state->stage = stage_in_place(guide, move, ACTION_REFIT);
        return;
    }
    state->stage = view->state.present[state->witness] ? STAGE_TO_SEAT : STAGE_TO_FETCH;
    state->has_been_out = true;
    if (is_new) {
        take_back_turn(guide, move);
    }
}

// Reads the moves of this half of the job, and finds the first step that has one left. A part that is in a
// hand has not arrived anywhere yet.
static void read_moves(work_guide *guide, const sim_view *view, bool is_new)
{
    const work_procedure *procedure = guide->procedure;
    int half = procedure->steps.count / 2;
    int first = guide->action == ACTION_REMOVE ? 0 : half;
    int next_step = first + half;
    for (int index = first + half - 1; index >= first; index--) {
        const procedure_step *step = &procedure->steps.items[index];
        for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
            const move_progress *state = &guide->moves[move];
            bool is_held = is_in_hand(view, state->filler >= 0 ? state->filler : state->witness);
            if (!is_new) {
                reread_turn(guide, view, move);
            }
            if (!is_held && guide->action == ACTION_REMOVE) {
                read_removal(guide, view, move, step, is_new);
            } else if (!is_held) {
                read_refitting(guide, view, move, step, is_new);
            }
            if (state->stage != STAGE_DONE) {
                next_step = index;
            }
        }
    }
    guide->step = next_step;
}

static void turn_round(work_guide *guide, const sim_view *view, procedure_action action)
{
    guide->action = action;
    for (int move = 0; move < guide->procedure->moves.count; move++) {
        move_progress *state = &guide->moves[move];
        state->filler = action == ACTION_REMOVE ? state->witness : -1;
        state->undone_turn = 0;
        state->skips_mates = false;
    }
    read_moves(guide, view, /*is_new=*/false);
}

// The last step of the removal that has any work in it.
static const procedure_step *turning_step(const work_procedure *procedure)
{
    int last = procedure->steps.count / 2 - 1;
    return &procedure->steps
                .items[last > 0 && procedure_is_last_left(&LAST(procedure->moves)) ? last - 1 : last];
}

static bool has_part_back(const work_guide *guide, const procedure_step *step)
{
    for (int i = 0; i < step->move_count && guide->action == ACTION_REFIT; i++) {
        if (guide->moves[step->first_move + i].filler >= 0) {
            return true;
        }
    }
    return false;
}

// A part that is in a hand leaves the answer as it was.
static bool is_all_out(work_guide *guide, const sim_view *view, const procedure_step *step)
{
    for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
        if (is_in_hand(view, guide->moves[move].witness)) {
            return guide->is_apart;
        }
        if (!guide_is_out(guide, view, move, step)) {
            return false;
        }
    }
    return true;
}

// The product looks the same just before the last part comes out as just after the first goes back. So the
// guide counts how often that has gone back, and an undo that puts it there when it never has is an undo of
// the removal.
static void read_progress(work_guide *guide, const sim_view *view, bool is_undo, bool is_redo)
{
    const procedure_step *step = turning_step(guide->procedure);
    bool was_apart = guide->is_apart;
    bool had_part_back = has_part_back(guide, step);
    read_moves(guide, view, !is_undo && !is_redo);
    guide->is_apart = is_all_out(guide, view, step);
    if (guide->action == ACTION_REMOVE) {
        if (guide->is_apart) {
            turn_round(guide, view, ACTION_REFIT);
        }
    } else if (is_undo && was_apart && !guide->is_apart && guide->seating_count == 0) {
        turn_round(guide, view, ACTION_REMOVE);
    } else if (is_undo && had_part_back && !has_part_back(guide, step)) {
        guide->seating_count--;
    } else if (!is_undo && !had_part_back && has_part_back(guide, step)) {
        guide->seating_count++;
    }
}

static void note_strays(work_guide *guide, const sim_view *view)
{
    for (int i = 0; i < guide->strays.count; i++) {
        int part = guide->strays.items[i];
        if (guide_is_astray(guide, view, part)) {
            guide_note_mistake(guide, view, MISTAKE_NOT_SEATED, part,
                               text_format("The %s was left out of its place.",
                                           name_of_part(guide->procedure->planning, part)));
        }
    }
}

static bool has_command(const sim_input *input, sim_command_type type)
{
    for (int i = 0; i < input->command_count; i++) {
        if (input->commands[i].type == type) {
            return true;
        }
    }
    return false;
}

void guide_observe(work_guide *guide, const sim_view *view, const sim_input *input)
{
    bool was_finished = guide_is_finished(guide);
    if (!was_finished) {
        guide->step_frames[guide->step]++;
        int driven = guide->driven;
        guide_watch_hands(guide, view);
        guide->wants_tidying =
            guide->wants_tidying || guide->driven != driven; // a tool has been carried on or off
    }

    // Parts move only in a hand or by a command, and a hand lets go only by a command.
    if (input->command_count == 0) {
        return;
    }
    bool is_undo = has_command(input, SIM_UNDO) || has_command(input, SIM_UNDO_GRAB);
    bool is_redo = has_command(input, SIM_REDO);
    if (has_command(input, SIM_RESET)) {
        start_over(guide);
    }
    guide->undo_count += is_undo && !was_finished;
    read_progress(guide, view, is_undo, is_redo);
    guide->wants_tidying = !is_undo && !is_redo;
    guide->is_skipping = false;
    if (guide_is_finished(guide) && !was_finished) {
        note_strays(guide, view);
    }
}

int guide_next_move(const work_guide *guide)
{
    static const int urgencies[STAGE_DONE] = {
        [STAGE_TO_TAKE_OUT] = 1, [STAGE_TO_FETCH] = 1, [STAGE_TO_SEAT] = 2};
    const procedure_step *step = guide_step(guide);
    int next = -1;
    for (int i = 0; step && i < step->move_count; i++) {
        int move = step->first_move + i;
        move_stage stage = guide->moves[move].stage;
        if (stage != STAGE_DONE && (next < 0 || urgencies[stage] > urgencies[guide->moves[next].stage])) {
            next = move;
        }
    }
    return next;
}

static bool move_has_part(const procedure_move *move, int part)
{
    return list_find(&move->path.parts, part) >= 0 || list_find(&move->hardware, part) >= 0 ||
           move->tools.turned == part || move->tools.held == part;
}

// A fastener that has gone into a like one's hole belongs to that one's move.
int guide_move_of_part(const work_guide *guide, int part, int *out_step)
{
    const work_procedure *procedure = guide->procedure;
    for (int index = guide->step;
         index < procedure->steps.count && procedure->steps.items[index].action == guide->action; index++) {
        const procedure_step *step = &procedure->steps.items[index];
        int owner = -1;
        for (int move = step->first_move; move < step->first_move + step->move_count; move++) {
            if (guide->moves[move].filler == part ||
                (owner < 0 && move_has_part(guide_move(guide, move), part))) {
                owner = move;
            }
        }
        if (owner >= 0) {
            *out_step = index;
            return owner;
        }
    }
    return -1;
}

int guide_part_to_turn(const work_guide *guide, int move)
{
    const move_progress *state = &guide->moves[move];
    int part = guide_move(guide, move)->tools.turned;
    return part == state->witness && state->filler >= 0 ? state->filler : part;
}

pose3d guide_frame_of(const work_guide *guide, const sim_view *view, int move)
{
    return procedure_displacement(guide->procedure->planning, &view->state, guide_move(guide, move)->datum,
                                  -1);
}

static char *prompt_to_turn(const work_guide *guide, int move)
{
    const planning_scene *planning = guide->procedure->planning;
    int part = guide_part_to_turn(guide, move);
    bool loosens = guide->action == ACTION_REMOVE;
    if (guide->moves[move].turns[guide->action] >= TELLING_TURN) {
        return text_format("It is %s. Let go of the tool.", loosens ? "loose" : "tight");
    }
    bool is_right_handed = scene_fastener(planning->scene, &planning->scene->start, part)->hand >= 0;
    return text_format("%s the %s: put the %s on it, and swing the handle %s.",
                       loosens ? "Loosen" : "Tighten", name_of_part(planning, part),
                       procedure_tool_name(planning, guide_move(guide, move)),
                       loosens == is_right_handed ? "anticlockwise" : "clockwise");
}

char *guide_prompt(const work_guide *guide, const sim_view *view)
{
    const planning_scene *planning = guide->procedure->planning;
    int index = guide_next_move(guide);
    if (index < 0) {
        return text_copy("The job is done.");
    }
    int stray = guide_find_stray(guide, view);
    if (stray >= 0) {
        return text_format("Put the %s back, or undo.", name_of_part(planning, stray));
    }
    const procedure_move *move = guide_move(guide, index);
    move_stage stage = guide->moves[index].stage;
    if (stage == STAGE_TO_LOOSEN || stage == STAGE_TO_TIGHTEN) {
        return prompt_to_turn(guide, index);
    }
    int_list nodes = procedure_list_nodes(guide->procedure, move);
    const char *name = name_of_node(planning, nodes.items[0]);
    free(nodes.items);
    if (view->settings.threads && move->path.unscrews) {
        return text_format(stage == STAGE_TO_TAKE_OUT
                               ? "Turn the %s right out of its thread, and draw it clear."
                               : "Start the %s in its thread, and turn it home.",
                           name);
    }
    if (stage == STAGE_TO_TAKE_OUT) {
        return text_format("Draw the %s along its arrow until it is clear, and let go.", name);
    }
    bool is_new = index == guide->procedure->moves.count - 1;
    return text_format("Push the %s%s along its arrow until it is home.", is_new ? "new " : "", name);
}
