// The work instruction for replacing one part: its removal told as a technician would follow it, and then the
// same in reverse. It is made from a plan, or from a recorded attempt.

#pragma once

#include "service/service.h"
#include "service/viewpoint.h"

typedef enum procedure_action {
    ACTION_REMOVE,
    ACTION_REFIT,
    ACTION_COUNT
} procedure_action;

// As JSON has them.
extern const char *const procedure_action_names[ACTION_COUNT];

// One thing that comes out and goes back: a unit, a group, or a fastener with its washers and its nut.
typedef struct procedure_move {
    removal_path path; // from where the parts lie at the start, even if they are on the bench by then
    int_list hardware; // the washers and the nut that come off with it
    int host;          // the part that a fastener sits on, or -1
    int datum;         // a part that stays, by which its place is known even on the bench
    step_tools tools;
    bool is_held_by_pocket; // at the end that is not turned
    bool lacks_tool;        // whether a recording took it out without the tool that it needs
    concern_list concerns;
    double minutes[ACTION_COUNT];
} procedure_move;

typedef ARRAY(procedure_move) move_list;

typedef struct procedure_step {
    procedure_action action;
    int reverse;                // the step that has the same moves the other way
    int first_move, move_count; // like ones, which may be done in any order
    int_list gone;              // the parts that are out of the way
    char *text;                 // what to do
    char *tool_text;            // how the tools are used, or NULL
    const char *tool;           // the one that does most of the work, or NULL
    text_list warnings;
    double minutes;
    viewpoint view; // of a removal; its refitting is seen the same way
} procedure_step;

// A line of a list of things to lay out.
typedef struct procedure_item {
    const char *name;
    int count;
} procedure_item;

typedef ARRAY(procedure_item) item_list;

typedef struct work_procedure {
    const planning_scene *planning;
    int node;
    bool is_recorded;
    move_list moves;             // in the order of removal
    ARRAY(procedure_step) steps; // the removal, and then the refitting
    item_list tools;
    item_list unused_tools; // that a recording did without
    item_list kept_parts;   // that come off and go back
    viewpoint overview;
    double minutes;
} work_procedure;

// The plan must have steps. The planning scene must have been opened with tools, and outlive the procedure.
work_procedure procedure_from_plan(const planning_scene *planning, const removal_plan *plan);

// The same for moves that have only their paths and, if they are recorded, their tools. It takes them over.
work_procedure procedure_from_moves(const planning_scene *planning, int node, move_list moves,
                                    bool is_recorded);

// Plans the node first. Fails, with the reason, if it does not come out.
bool procedure_for_node(const planning_scene *planning, int node, const progress *watcher,
                        work_procedure *out_procedure, error *out_error);

void procedure_free(work_procedure *procedure);
void procedure_free_move(procedure_move *move);

static inline const procedure_move *procedure_move_of(const work_procedure *procedure,
                                                      const procedure_step *step, int index)
{
    return &procedure->moves.items[step->first_move + index];
}

static inline const viewpoint *procedure_view_for(const work_procedure *procedure, const procedure_step *step)
{
    return step->action == ACTION_REMOVE ? &step->view : &procedure->steps.items[step->reverse].view;
}

// The screw, nut or washer that a path takes out alone, or -1.
int procedure_fastening(const planning_scene *planning, const removal_path *path);

// Whether a move only picks its parts up, because all else has been taken off them.
static inline bool procedure_is_last_left(const procedure_move *move)
{
    return list_find(&move->path.parts, move->datum) >= 0;
}

// Whether a tool turns one of its fasteners.
bool procedure_is_turned(const planning_scene *planning, const procedure_move *move);

// The name of the tool that does a move, or NULL.
const char *procedure_tool_name(const planning_scene *planning, const procedure_move *move);

// What a move is said to take out, and then what rides on that. A subassembly stands for all its parts.
int_list procedure_list_nodes(const work_procedure *procedure, const procedure_move *move);

// Adds all that a step moves, with the washers and nuts.
void procedure_list_parts(const work_procedure *procedure, const procedure_step *step, int_list *parts);

// Such as "hex key 3, 2 × open spanner 8". The caller frees it.
char *procedure_describe_items(const item_list *items);

json_t *procedure_items_to_json(const item_list *items);
json_t *procedure_to_json(const work_procedure *procedure);

// ---- grouping.c ----

// Makes the steps of the removal out of some moves, which it takes over.
void procedure_group(work_procedure *procedure, move_list moves);

// Adds the parts that a path puts out of the way.
void procedure_note_gone(const planning_scene *planning, const removal_path *path, int_list *gone);

// ---- words.c ----

// Writes a step's sentences and its warnings.
void procedure_write_step(const work_procedure *procedure, procedure_step *step);

// A step's text, followed by what it says of tools. The caller frees it.
char *procedure_instruction(const procedure_step *step);

// ---- views.c ----

// A path as the middle of its parts goes along it, with a corner wherever that changes direction. A
// fastener's ends once it is well clear of its hole.
typedef struct path_outline {
    point_list corners; // at least two
    pose_list motions;  // at each corner
    double radius;      // of the parts
} path_outline;

path_outline procedure_outline(const planning_scene *planning, const removal_path *path);
void procedure_free_outline(path_outline *outline);

// A move as a picture shows it: its parts drawn a little way out, a trail through them, and an arrow.
typedef struct move_figure {
    pose3d motion;
    point_list trail; // from their place to the tail of the arrow
    vec3d tip;
} move_figure;

move_figure procedure_figure(const planning_scene *planning, const procedure_move *move);

viewpoint procedure_view_of_step(const work_procedure *procedure, const procedure_step *step);

// Shows the part that is replaced, in the whole product.
viewpoint procedure_overview(const work_procedure *procedure);

// ---- places.c ----

// The motion of a part from where it lay at the start, as a datum that may itself have moved sees it. With a
// datum of -1, it is the motion in the world.
pose3d procedure_displacement(const planning_scene *planning, const scene_state *state, int part, int datum);

// Whether a displacement takes a part clear of the place that it filled.
bool procedure_leaves_place(const planning_scene *planning, int part, pose3d displacement);

// The fastener that the working end of a tool is on, or -1.
int procedure_fastener_under(const fitter_scene *scene, const scene_state *state, int tip);

// The parts that are left when some are gone.
int_list procedure_list_left(const planning_scene *planning, const int_list *gone);

// By the size of its box.
int procedure_largest_part(const planning_scene *planning, const int_list *parts);

// ---- attempt.c ----

// A procedure together with all that it borrows.
typedef struct recorded_procedure {
    recording *recording;
    planning_scene planning;
    work_procedure procedure;
} recorded_procedure;

// The removal of a part, as it was done in a recording. If `name` is NULL, that is the last part to come out
// before any went back for good. Close it even if this fails.
bool procedure_open_recorded(const char *path, const char *name, const progress *watcher,
                             recorded_procedure *out_recorded, error *out_error);
void procedure_close_recorded(recorded_procedure *recorded);
