// The simulation's state, shared by this folder's files.

#pragma once

#include "sim/sim.h"

typedef ARRAY(cm_object_id) object_list;
typedef ARRAY(cm_surface_pair) pair_list;
typedef ARRAY(cm_constraint_id) constraint_list;

// A mate that would not go on. It is not tried again until something has changed.
typedef struct refusal {
    cm_surface_pair pair;
    pose3d offset; // between its parts, at the last try
    uint64_t mate_revision;
    bool announced;
} refusal;

// A mate that was made within the last tolerance of the hands' travel.
typedef struct fresh_mate {
    cm_surface_pair pair;
    double made_at;
    bool is_fleeting; // it broke again before a hand had moved
} fresh_mate;

// The mates that are near enough to be made and have not been refused, while the parts stay where they are.
typedef struct prospects {
    bool known;
    double travel; // of the parts, since they were last found moving
    uint64_t mate_revision;
    pair_list pairs;
    int64_t work; // of the last search
} prospects;

// Two parts that have met lately, so that one meeting makes one event.
typedef struct encounter {
    int parts[2];
    int64_t last_frame;
    bool bearing;
} encounter;

typedef struct grasp {
    object_list objects; // of the hand's parts
    box3d box;           // round them, in the first one's frame
    bool loose;          // whether nothing fixed holds them
    bool stiff;          // whether the hand's turn counts as much as its place
    int_list seats;      // parts left out of the gap, since it sits on them or has just left them
    int seat_turn;
    int wearing;       // a hand's part, or zero
    bool alone;        // whether every other part is held still
    bool may_draw;     // whether it holds a fastener, and has yet to show if it draws that or carries it
    pose3d first_pose; // of the hand
    vec3d resisted;    // the way in which the last move fell short of the hand
    ARRAY(contact_gap) landings; // where it came onto those seats that it did not start on

    ARRAY(contact_gap) narrowest; // in this grab, to each part that has been the nearest
} grasp;

// A thread that is engaged. It is a screw joint while a hand turns it, and otherwise rigid, so that no pull
// can drive it back.
typedef struct screw_thread {
    sim_mate mate;    // the concentric one: the bore's part and then the shank's
    int fastener;     // the one of the two that is meant to be turned
    thread_form form; // in that part's frame
    cm_constraint_id joint;
    bool turns;
    vec3d place; // of the part that is turned, when it was last looked at
} screw_thread;

// The mates of the moving parts that will be threads once they are deep enough.
typedef struct thread_prospects {
    ARRAY(screw_thread) threads;
    uint64_t mate_revision;
    int movable_count;
} thread_prospects;

// A move that found no way at all. It is not tried again until a hand pulls another way.
typedef struct jam {
    bool is_set;
    uint64_t mate_revision;
    vec3d pulls[SIM_HANDS], turns[SIM_HANDS];
} jam;

// A ratchet's joint, which may turn one way from the tooth that it has reached.
typedef struct pawl {
    int handle;
    cm_constraint_id joint;
    double tooth;
    bool tightens;
    int stilled; // the fastener that stays put while the handle coasts, or -1

} pawl;

typedef struct tapped_hole {
    int shape, surface;
} tapped_hole;

typedef struct part_record {
    int part;
    pose3d pose;
    bool fixed, present;
    hardware_role role;
    int unit;
} part_record;

typedef struct mate_record {
    cm_constraint_id id; // that it had then
    cm_surface_pair pair;
} mate_record;

// One step of undo: the parts that have been touched since, as they were then, with all their mates.
typedef struct journal {
    ARRAY(part_record) parts;
    ARRAY(mate_record) mates;
    double *angles; // by joint
    bool before_grab;
} journal;

typedef ARRAY(journal) journal_list;

typedef struct history {
    journal_list undo, redo;
    journal *open;      // where changes are recorded, or NULL
    bool *is_recorded;  // by part: whether it is in that journal
    int_list disturbed; // the parts that this frame's commands have placed or changed
} history;

typedef enum round_stage {
    SETTLED,
    BREAKING,
    MOVING,
    NOTING_CONTACTS,
    RECOGNISING,
    MATING
} round_stage;

// What came of work that may have to go on in the next frame.
typedef enum attempt_result {
    UNFINISHED,
    FAILED,
    SUCCEEDED
} attempt_result;

struct sim {
    sim_view view;
    cm_manager *manager;
    collision_world *world;   // or NULL
    cm_shape_id *shapes;      // by shape, or null until it is needed
    cm_object_id *objects;    // by part, or null until it has been present
    cm_constraint_id *joints; // by the scene's joint

    ARRAY(screw_thread) threads;
    thread_prospects thread_prospects;
    ARRAY(pawl) pawls;
    ARRAY(tapped_hole) tapped;
    bool knows_tapped;
    int64_t brought_at; // the frame after the last in which a part was brought

    grasp grasps[SIM_HANDS];
    cm_grip grips[SIM_HANDS];
    cm_drag drag;

    bool regrasp; // whether the grasps must be worked out again

    // A round may be spread over several frames.
    round_stage stage;
    int attempt;                // of its move
    contact_list contacts;      // that bear or nearly do, and those that this move has met
    uint64_t contacts_revision; // of the view, when they were last brought up to date
    double
        friction; // the least share of its length by which a hindered move must bring parts nearer the hands
    double trust; // the share of the usual travel that a move may have
    double blocked_length; // of the last attempt that was blocked
    bool is_wedged;        // whether this move has found no room to ease those contacts
    jam jam;
    pair_list candidates;
    int next_candidate;
    bool has_mated;
    bool owes_search; // whether the last round left out its search for mates
    double leverage;  // how many times as far as the held parts the farthest one went, in the last move
    bool at_rest;     // whether that move got as near to the hands as the parts can
    double hand_travel;
    ARRAY(fresh_mate) fresh_mates;

    uint64_t mate_revision;
    int64_t work;       // done outside the manager and the collision world
    int64_t work_limit; // for this frame

    object_list movable; // what the present grabs have moved: a new mate may move these
    bool *is_movable;    // by part
    prospects prospects;
    ARRAY(refusal) refusals;
    ARRAY(encounter) encounters;

    history history;
    int *welded_units; // by part: the unit into which the manager has welded it, or -1
    int_list pushed;   // the parts that the present grabs have pushed off their seats
    int_list captives; // the parts that the present grabs have welded to those that they lie in
    int_list stilled;  // the parts that are held still for now, though they are not fixed

    // Scratch space.
    ARRAY(part_move) moves;
    ARRAY(cm_stop) stops;
    object_list asked;
};

static inline const cad_assembly *assembly_of(const sim *simulation)
{
    return &simulation->view.scene->assembly;
}

static inline const fastener *fastener_of(const sim *simulation, int part)
{
    return scene_fastener(simulation->view.scene, &simulation->view.state, part);
}

static inline bool is_holding(const sim *simulation, int hand)
{
    return simulation->view.hands[hand].node >= 0;
}

static inline cm_object_list as_cm_list(const object_list *objects)
{
    return (cm_object_list){objects->items, objects->count};
}

// ---- sim.c ----

// The constraint manager fails only on a mistake of ours, or when out of memory.
void require_ok(const sim *simulation, cm_result result);

sim_event *add_event(sim *simulation, sim_event_type type, int first, int second, vec3d point);

// ---- parts.c ----

void add_parts(sim *simulation);
int part_of(sim *simulation, cm_object_id object);
pose3d solved_pose(sim *simulation, int part);

// How far the smaller of two parts is from where it was designed against the other.
double drift_from_design(const sim *simulation, int first, int second);

// Takes a pose as final, in the view and in the contact world.
void accept_pose(sim *simulation, int part, pose3d pose);

// A part that goes takes its constraints with it.
void set_present(sim *simulation, int part, bool present);
void place_part(sim *simulation, int part, pose3d pose);

void set_part_role(sim *simulation, int part, hardware_role role);
void set_part_fixed(sim *simulation, int part, bool fixed);

// Holds still the neighbours of a hand that works alone, and a fastener whose ratchet is coasting.
void update_stilled(sim *simulation);
void bring(sim *simulation, int part, pose3d pose);
void put_away(sim *simulation, int node);

void restore_part(sim *simulation, const part_record *record);

// Adds those of the scene's joints that are missing, and whose parts are present.
bool restore_joints(sim *simulation, const double *angles, error *out_error);

// Removes all constraints, puts the parts in a state, and makes the joints and mates that hold there.
bool arrange(sim *simulation, const scene_state *state, error *out_error);

void read_joint_angles(sim *simulation);

// ---- units.c ----

// Lists the present parts that a hand takes with a node. The first is under the node.
void units_list_taken(const sim *simulation, int node, int_list *out_parts);

// The parts under the node leave the units that are named elsewhere.
void units_release_members(sim *simulation, int node);

// Carries out a command that sets a role, or opens, makes or joins a unit.
void units_obey(sim *simulation, const sim_command *command);

// Brings the manager's welds up to date with the units of the present parts.
void units_weld(sim *simulation);

// ---- mating.c ----

// Mates that hold as a model was designed, or saved, are exact but for its exporter's rounding.
#define DESIGN_LINEAR 0.02
#define DESIGN_DEGREES 0.05

sim_mate describe_mate(sim *simulation, const cm_mate *mate);
sim_mate describe_constraint(sim *simulation, cm_constraint_id id);

// Tells the manager which pairs of parts cannot mate at all.
void set_mate_rule(sim *simulation);

// Recognises and filters. The list is the manager's.
cm_mate_list find_mates(sim *simulation, const cm_search *search);

// Applies the mates that hold as the parts lie, of some parts or, given NULL, of all. Nothing moves.
void mate_in_place(sim *simulation, const int_list *parts);

// Does nothing if it has gone already, as a gear does with its joint.
void remove_constraint(sim *simulation, cm_constraint_id id);

void break_mates(sim *simulation);

void note_hand_travel(sim *simulation, double distance);

// What the next call of find_candidates is likely to cost.
int64_t next_search_work(const sim *simulation);
void find_candidates(sim *simulation, const cm_drag *drag, bool is_last_chance);

// Tries the candidates, and succeeds if any was made.
attempt_result make_mates(sim *simulation, const cm_drag *drag);

// ---- captives.c ----

// Lets the moving parts take along any captives that they have met, from this contact on. Returns whether
// they did.
bool captives_take(sim *simulation, int first_contact);
void captives_release(sim *simulation);

// ---- push_chain.c ----

// Lists the mates that the parts which a hand pushes before it would lift off, if they are free to go.
void push_chain_list_seats(sim *simulation, int hand, vec3d pull, constraint_list *out_seats);

// ---- snapping.c ----

// Whether its two faces lie on each other where their parts were designed.
bool snapping_is_designed(const sim *simulation, const sim_mate *mate);

bool snapping_is_wanted(sim *simulation, const sim_mate *mate);

// ---- thread_mates.c ----

bool thread_mate_fits(const sim *simulation, const sim_mate *mate);

// Lets the threads of a concentric mate into each other, if it has any that fit.
void thread_mate_allow(sim *simulation, const sim_mate *mate);

// Whether a mate is one of a thread that can hold. If so it fills in all but the joint.
bool thread_mate_describe(sim *simulation, const sim_mate *mate, screw_thread *out_thread);

// ---- threads.c and ratchets.c ----

// Brings the threads up to date with the mates and poses of what the hands have moved.
void update_threads(sim *simulation);

// Without any event, engages the threads of some parts or, given NULL, of all.
void engage_threads(sim *simulation, const int_list *parts);

// The engaged thread that a hand on this part would turn, or NULL.
const screw_thread *thread_turned_by(const sim *simulation, int part);

// The part that a hand holds or, with a tool, the fastener that it is on; or -1.
int part_worked_by(sim *simulation, int hand);
void update_ratchets(sim *simulation);

// The user data of the joints that those make.
static inline uint64_t own_joint_data(int kind)
{
    return UINT64_MAX - (uint64_t)-kind;
}

// ---- hands.c ----

void grab(sim *simulation, const sim_command *command, pose3d pose);
void release(sim *simulation, int hand);

// Brings the grasps up to date with the mates, and aims the drag at where the hands are.
void aim_drag(sim *simulation);

void note_moved(sim *simulation, int part);

// ---- motion.c ----

// A frame that has done this much work leaves the rest to the next one. That is about a third of its time.
enum {
    FRAME_WORK = 360000,

    // A search for mates that takes more than this is made less often.
    COSTLY_SEARCH = FRAME_WORK / 20
};

void allow_work(sim *simulation, int64_t work);
int64_t work_left(const sim *simulation);

// Takes the hands to these poses in small steps, and the parts after them, until a limit of work.
void follow_hands(sim *simulation, const pose3d hands[SIM_HANDS]);

// ---- blocking.c ----

// A blocked part that would move less than this stays where it is.
#define LEAST_MOVE (LINEAR_SLOP / 25)

// How far the held parts are from where the hands want them, with turns counted as distances.
double hands_miss(sim *simulation);

// The hands have taken a new step.
void begin_step(sim *simulation);

void begin_move(sim *simulation);

// Solves once, as far as contact lets the parts go. It succeeds if the hands were reached unhindered.
attempt_result move_parts(sim *simulation, double travel);
void finish_move(sim *simulation);

// Whether the movable parts can go to where the manager has put them. If so they do; if not it puts them
// back.
attempt_result accept_snap(sim *simulation);

// ---- clearance.c ----

void begin_gaps(sim *simulation, int hand);
void measure_gaps(sim *simulation);

// The gap to a part was no near miss after all.
void forget_gap(sim *simulation, int hand, int part);

// Leaves a part that a held one has mated with out of the gap.
void note_seat(sim *simulation, const sim_mate *mate);

// ---- history.c ----

// Begins a step of undo.
void history_begin(sim *simulation, bool before_grab);

// Must come before any change to a part's state or to its mates.
void history_touch(sim *simulation, int part);

void history_undo(sim *simulation, bool through_grab);
void history_redo(sim *simulation);
void history_reset(sim *simulation);
void history_free(history *past);
