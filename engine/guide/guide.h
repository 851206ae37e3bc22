// The guide walks a trainee through a work instruction in the simulator. It reads how far the job has got
// from where the parts are, so it is right after an undo and whatever the order of like fasteners. It knows
// nothing of panels or devices, and acts only by adding commands to the simulation's input.

#pragma once

#include "procedure/procedure.h"

// What a move waits for. The first two are of the removal, and the next three of the refitting.
typedef enum move_stage {
    STAGE_TO_LOOSEN,
    STAGE_TO_TAKE_OUT,
    STAGE_TO_FETCH,
    STAGE_TO_SEAT,
    STAGE_TO_TIGHTEN,
    STAGE_DONE
} move_stage;

typedef struct move_progress {
    move_stage stage;
    int witness;                // the part whose place says where the whole move is
    int filler;                 // the part that is in the witness's place, which may be a like one; or -1
    box3d surroundings;         // what it must get clear of
    double turns[ACTION_COUNT]; // how far a tool has turned it the right way, in radians
    bool is_pressed_home;       // by a hand that wanted it there, though it has caught just short
    bool skips_mates; // whether the next grab leaves its mates, as the plan did, because they may have jammed
                      // it
    double undone_turn;   // kept for a redo
    pose3d unturned_pose; // of the fastener, before that turn
    bool has_been_out;
    bool is_to_be_tidied; // put away once it is out, or set exactly in its place once it is in
} move_progress;

typedef enum mistake_kind {
    MISTAKE_WRONG_PART,
    MISTAKE_WRONG_ORDER,
    MISTAKE_WRONG_TOOL,
    MISTAKE_NO_TOOL,
    MISTAKE_FORCED,
    MISTAKE_NOT_SEATED,
    MISTAKE_SKIPPED,
    MISTAKE_KIND_COUNT
} mistake_kind;

extern const char *const mistake_kind_labels[MISTAKE_KIND_COUNT];

typedef struct guide_mistake {
    mistake_kind kind;
    int step, part;
    int64_t frame;
    vec3d place;
    char *text;
} guide_mistake;

// How long a hand has pushed a part that does not move.
typedef struct guide_strain {
    pose3d pose;
    int frames;
    int met_part; // the last that it snapped to in this grab, or -1
    vec3d met_point;
    vec3d lag; // from the middle of the part to where the hand wants that
} guide_strain;

typedef struct work_guide {
    const work_procedure *procedure;
    collision_world *world; // a copy of the planning scene's
    move_progress *moves;
    procedure_action action;
    int step; // the number of steps, once the job is finished

    ARRAY(guide_mistake) mistakes;
    int_list *occluders;  // by step: the parts that hide its own, from its view
    int64_t *step_frames; // by step: the time that has been spent on it
    int undo_count;

    bool is_apart;     // whether all that comes out last is out
    int seating_count; // how often any of that has gone back, less those times that were undone
    int_list strays;   // the parts that were taken by mistake

    int driven; // the fastener under a tool that is in a hand, or -1
    pose3d driven_pose;
    int_list steadied; // the parts that the guide has ever fixed under a tool, and may therefore free
    guide_strain strains[SIM_HANDS];
    bool wants_tidying, wants_skipping, is_skipping;
} work_guide;

// The procedure must outlive it. Its planning scene is a fork of the simulation's scene, as the job begins.
work_guide guide_create(const work_procedure *procedure);
void guide_free(work_guide *guide);

// Call this after each step of the simulation, with that step's input.
void guide_observe(work_guide *guide, const sim_view *view, const sim_input *input);

static inline const procedure_move *guide_move(const work_guide *guide, int move)
{
    return &guide->procedure->moves.items[move];
}

static inline bool guide_is_finished(const work_guide *guide)
{
    return guide->step == guide->procedure->steps.count;
}

static inline const procedure_step *guide_step(const work_guide *guide)
{
    return guide_is_finished(guide) ? NULL : &guide->procedure->steps.items[guide->step];
}

// The move of this step to get on with, or -1. A loose fastener comes out before the next is loosened, and
// all go back in before any is tightened, so that none is in the way of the tool.
int guide_next_move(const work_guide *guide);

// The move that a part belongs to, in this step or else in the first later one of this half of the job; or
// -1.
int guide_move_of_part(const work_guide *guide, int part, int *out_step);

// The fastener that a move's tool goes on, or -1.
int guide_part_to_turn(const work_guide *guide, int move);

// What to do next, in one sentence. The caller frees it.
char *guide_prompt(const work_guide *guide, const sim_view *view);

// The motion that has carried a move's place from where it was at the start, as to the bench.
pose3d guide_frame_of(const work_guide *guide, const sim_view *view, int move);

// ---- places.c ----

bool guide_is_out(work_guide *guide, const sim_view *view, int move, const procedure_step *step);

// The part that sits in a move's place, or -1.
int guide_find_filler(work_guide *guide, const sim_view *view, int move, const procedure_step *step);

// How far the middle of a part is from a move's place.
double guide_distance_from_place(const work_guide *guide, const sim_view *view, int part, int move);

// Whether a part that was taken by mistake is still out of its place.
bool guide_is_astray(const work_guide *guide, const sim_view *view, int part);

// The first that is, or -1.
int guide_find_stray(const work_guide *guide, const sim_view *view);

int_list guide_list_occluders(work_guide *guide, const procedure_step *step);

// ---- mistakes.c ----

// Takes over the text. A mistake is noted once for each step and part.
void guide_note_mistake(work_guide *guide, const sim_view *view, mistake_kind kind, int part, char *text);

void guide_note_skipped(work_guide *guide, const sim_view *view, int move);

// Watches what the hands and the tools did in the last step.
void guide_watch_hands(work_guide *guide, const sim_view *view);

// ---- help.c ----

// Call this before each step of the simulation. It makes a grab take what the instruction says, holds the
// work still under a tool, puts away what has come out, and fetches what goes back next.
void guide_help(work_guide *guide, const sim_view *view, sim_command_list *commands);

// The motion from a move's place to where its parts wait to go back: for a fastener, in line with its hole,
// and for anything else, at the end of its path.
pose3d guide_waiting_place(const work_guide *guide, int move);

// Adds the commands that free what the guide has fixed.
void guide_let_go(const work_guide *guide, const sim_view *view, sim_command_list *commands);

// Does the rest of this step for the trainee, in the next step of the simulation. The report says so.
void guide_skip_step(work_guide *guide);

// How the tool goes on, for a move that is turned with one.
tool_access guide_tool_for(const work_guide *guide, const sim_view *view, int move);

// ---- report.c ----

double guide_seconds(const work_guide *guide, int step);

// Such as "Remove 4 × M3 screw", and "Finished with 2 mistakes, in 3.1 minutes." The caller frees them.
char *guide_step_title(const work_guide *guide, int index);
char *guide_summary(const work_guide *guide);
