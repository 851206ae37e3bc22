// The simulation: one deterministic step, 90 times a second, that knows nothing of windows or devices.
// The mouse and task files make the same input frames, so what a task proves holds under a hand.

#pragma once

#include "collision/collision.h"
#include "sim/mating/mating.h"

enum {
    SIM_STEPS_PER_SECOND = 90,
    SIM_HANDS = 2
};

typedef struct sim sim;

typedef enum sim_command_type {
    SIM_GRAB, // `hand` takes `node` and the units named by or under it, at the hand's place in this frame
    SIM_RELEASE,
    SIM_FIX,
    SIM_FREE,
    SIM_UNDO,
    SIM_UNDO_GRAB, // as far back as the last grab, keeping what has been fixed and freed
    SIM_REDO,
    SIM_RESET, // to where everything was designed
    SIM_CHANGE_SETTINGS,
    SIM_BRING, // a part to `pose`, whether or not it was present; all of one frame are one step to undo
    SIM_PUT_AWAY,
    SIM_SET_ROLE,     // of every loaded part under `node`
    SIM_OPEN_UNIT,    // that `node` names
    SIM_MAKE_UNIT,    // of the parts under `node`
    SIM_JOIN_UNIT,    // those parts join the unit of `host`
    SIM_HOLD_EXACTLY, // what `hand` holds leaves its mates at once, and snaps to nothing until it is let go
    SIM_TAKE_ALSO,    // `hand` keeps what it holds, and takes `node` with it
    SIM_SPRING_PAST,  // what `hand` holds bends enough to pass `node`, until it is let go
    SIM_AMEND,        // the rest of this frame's commands go into the last step of undo, and begin none
    SIM_COMMAND_TYPE_COUNT
} sim_command_type;

typedef struct sim_command {
    sim_command_type type;
    int hand, node;
    settings settings;
    pose3d pose;
    hardware_role role;
    int host; // a part

    // For a grab.
    bool alone;  // whether every other part is held still
    int wearing; // a hand's part, to go with it and collide, or zero
    vec3d arm;   // the way that its elbow would rather be
} sim_command;

typedef ARRAY(sim_command) sim_command_list;

// The commands are done first, in order, and then the hands move.
typedef struct sim_input {
    pose3d hands[SIM_HANDS];
    const sim_command *commands;
    int command_count;
} sim_input;

typedef enum sim_event_type {
    SIM_GRABBED,
    SIM_RELEASED,
    SIM_MATED,
    SIM_BROKEN,
    SIM_THREADED,
    SIM_UNTHREADED,
    SIM_REFUSED,
    SIM_CONTACT,
    SIM_PASSED_THROUGH,
    SIM_OUT_OF_REACH,
    SIM_EVENT_TYPE_COUNT
} sim_event_type;

extern const char *const sim_event_names[SIM_EVENT_TYPE_COUNT];

enum {
    SIM_MAX_CONFLICTS = 6
};

typedef struct sim_event {
    sim_event_type type;
    int64_t frame;
    int parts[2]; // the second is -1 for a grab or a release
    vec3d point;
    cm_mate_type mate_type;                // when mated, broken or refused
    sim_mate conflicts[SIM_MAX_CONFLICTS]; // when refused
    int conflict_count;
    contact_gap smallest_gap; // when released
} sim_event;

typedef ARRAY(sim_event) sim_event_list;

typedef struct sim_hand {
    int node;                 // what was grabbed, or -1
    int_list parts;           // with all that it has come to carry
    pose3d pose;              // how far along its path the step has got
    pose3d hand_from_part;    // of the first part
    contact_gap gap;          // now, to the nearest part that it is not seated on
    contact_gap smallest_gap; // in this grab, or the last
} sim_hand;

// All that can be read between steps.
typedef struct sim_view {
    const fitter_scene *scene;
    int64_t frame;
    scene_state state;
    settings settings;
    sim_hand hands[SIM_HANDS];
    sim_event_list events; // of the last step
    contact_list contacts; // what blocks the hands
    ARRAY(vec3d) passages; // where parts have passed through others
    int undo_count, redo_count;
    uint64_t revision; // grows when anything that saving keeps has changed
    bool behind;       // whether the step ran out of work before it caught up with the hands
} sim_view;

// The scene must outlive the simulation. Without `contact`, parts pass through each other unnoticed.
sim *sim_create(const fitter_scene *scene, bool contact, const progress *watcher, error *out_error);

// The same in a world that has had collision_allow_design, which it takes over.
sim *sim_create_in(const fitter_scene *scene, collision_world *world, error *out_error);
void sim_destroy(sim *simulation);

void sim_step(sim *simulation, const sim_input *input);

const sim_view *sim_look(const sim *simulation);

// None of the following changes how the simulation goes on.

// The mates and joints of a part or, given -1, of all.
void sim_list_mates(sim *simulation, int part, sim_mate_list *out_mates);

// The mates that a held part would make if the linear and angular tolerances were a few times wider.
void sim_list_near_mates(sim *simulation, int hand, sim_mate_list *out_mates);

// The freedom left to a node, or to all that a hand holds with it.
cm_freedoms sim_freedoms(sim *simulation, int node);

// A thread that holds two parts together. All is in the world.
typedef struct sim_thread {
    int parts[2];     // the one with the bore, and the one with the shank
    bool can_turn[2]; // whether a hand on that part would turn it
    vec3d origin, axis;
    double spans[2][2]; // by part: where its thread begins and ends, along the axis
    double lead;        // the advance in one turn about the axis, which is negative for a left-handed thread
    bool is_modelled;   // on both parts
} sim_thread;

typedef ARRAY(sim_thread) sim_thread_list;

// The thread of a concentric mate, given the part that is meant to be turned and a form in that part's frame.
sim_thread sim_describe_thread(const fitter_scene *scene, const scene_state *state, const sim_mate *mate,
                               int turned_part, thread_form form);

// Adds those that are engaged. There are none unless the settings say that threads hold.
void sim_list_threads(const sim *simulation, sim_thread_list *threads);

// The least distance between two parts.
contact_gap sim_measure(sim *simulation, int first, int second);

// Where a hand wants one of its parts.
pose3d sim_wished_pose(const sim_view *view, int hand, int part);

// A box that lands on a pipe makes a mate with each of its fins, and one line can tell of them all.
static inline bool sim_events_are_alike(const sim_event *a, const sim_event *b)
{
    return a->type == b->type && a->mate_type == b->mate_type && a->parts[0] == b->parts[0] &&
           a->parts[1] == b->parts[1] && b->frame - a->frame < SIM_STEPS_PER_SECOND / 2 &&
           a->frame - b->frame < SIM_STEPS_PER_SECOND / 2;
}

// The caller frees these.
char *sim_describe_freedoms(const cm_freedoms *freedoms);
char *sim_describe_event(const fitter_scene *scene, const sim_event *event);

// ---- reaching.c ----

typedef struct reach_request {
    const cad_assembly *assembly;
    const int_list *held;
    int hand_part;
    vec3d point;         // in or on what is held
    vec3d arm;           // the way that the elbow would rather be, or zero
    bool from_that_side; // whether the other half of the ways will not do
} reach_request;

// Adds the shafts that a nut is on, since fingers go round those too.
void sim_add_shafts_of_nut(const scene_state *state, const sim_mate_list *mates, int_list *held_parts);

// Finds where a hand can be on some parts, having come in along its arm. If nowhere, names the part that is
// most often in the way. The hand's part is left absent.
bool sim_find_reach(collision_world *world, const reach_request *request, pose3d *out_pose, int *out_blocker);
