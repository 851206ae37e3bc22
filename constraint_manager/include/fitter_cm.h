// Fitter's constraint manager: finds mates between rigid objects, and moves objects as their mates
// and joints allow. It knows nothing of scene graphs, meshes or drawing.
//
// A frame of dragging is:
//
//     cm_validate -> cm_remove_constraint    let go of the mates that the hand has pulled apart
//     cm_solve                               move toward the hand
//     cm_recognize -> cm_filter_mates -> cm_add_mate
//
// The manager only proposes: the caller decides what to apply and what to break.
//
// Lengths are millimetres and angles are radians. A call that fails changes nothing, and
// cm_last_error says why. Definitions are copied, so the caller keeps what it passes in. A returned
// list belongs to the manager and lasts until the same function is called again. Managers share
// nothing: each may be used from its own thread.

#ifndef FITTER_CM_H
#define FITTER_CM_H

#include <stdbool.h>
#include <stdint.h>

#if defined(__GNUC__)
#define CM_API __attribute__((visibility("default")))
#else
#define CM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

// ---- Values ----

typedef struct cm_vec3 {
    double x, y, z;
} cm_vec3;

typedef struct cm_quat {
    double w, x, y, z;
} cm_quat;

// Rotates, then translates. The rotation need not have unit length, but must not be zero.
typedef struct cm_pose {
    cm_quat rotation;
    cm_vec3 position;
} cm_pose;

// An id of all zeros is null. The id of something destroyed is refused from then on.
typedef struct cm_shape_id {
    uint32_t index, generation;
} cm_shape_id;

typedef struct cm_surface_id {
    uint32_t index, generation;
} cm_surface_id;

typedef struct cm_object_id {
    uint32_t index, generation;
} cm_object_id;

typedef struct cm_constraint_id {
    uint32_t index, generation;
} cm_constraint_id;

typedef struct cm_object_list {
    const cm_object_id *items;
    int count;
} cm_object_list;

typedef struct cm_constraint_list {
    const cm_constraint_id *items;
    int count;
} cm_constraint_list;

typedef enum cm_result {
    CM_OK,
    CM_BAD_ID,
    CM_BAD_VALUE,
    CM_CONFLICT, // the constraints cannot all hold
    CM_OUT_OF_MEMORY,
} cm_result;

// ---- The manager ----

typedef struct cm_manager cm_manager;

typedef struct cm_tolerances {
    double linear;          // surfaces this close are recognised as a mate
    double angular;         // if they are also this near to parallel
    double breaking_factor; // a mate breaks when pulled this many times as far; at least 1
    double slop;            // mates that disagree by no more than this are redundant, not in conflict
} cm_tolerances;

// 2 mm, 5 degrees, 3 and 0.05 mm.
CM_API cm_tolerances cm_default_tolerances(void);

// Returns NULL when out of memory.
CM_API cm_manager *cm_create(void);
CM_API void cm_destroy(cm_manager *manager);
CM_API cm_result cm_set_tolerances(cm_manager *manager, const cm_tolerances *tolerances);

// The cause of the latest failure, as a static string.
CM_API const char *cm_last_error(const cm_manager *manager);

// The operations that all calls have done so far, in units of about 10 ns on a desktop processor. The count
// is the same on every machine, so a caller can budget by it and still be deterministic.
CM_API int64_t cm_get_work(const cm_manager *manager);

// ---- Shapes and their surfaces ----

typedef enum cm_surface_type {
    CM_PLANE,
    CM_CYLINDER,
    CM_CONE,
    CM_SPHERE
} cm_surface_type;

// In the shape's own coordinates.
typedef struct cm_surface_def {
    cm_surface_type type;

    // A point of a plane; the centre of a cylinder's first end, a cone's narrow end or a sphere.
    cm_vec3 origin;

    // Out of a plane's material; toward the other end; toward the middle of a sphere's patch.
    cm_vec3 axis;

    double radius;     // at the origin
    double length;     // of a cylinder or cone, along its axis
    double half_angle; // of a cone
    bool hollow;       // a bore, countersink or socket: the material lies outside

    // The angle that a cylinder or cone covers round its axis, centred on `arc_middle`, or that a
    // sphere's patch covers across its own. 2 pi is all of it, and needs no `arc_middle`.
    double sweep;
    cm_vec3 arc_middle;

    // A plane's real outline, holes included: two points for each edge, with the face on the left
    // when seen from outside. `outline_error` is how far the edges stray from the true curves.
    const cm_vec3 *outline;
    int edge_count;
    double outline_error;

    uint64_t user_data;
} cm_surface_def;

// A whole surface about z, still to be given its size.
CM_API cm_surface_def cm_default_surface_def(cm_surface_type type);

// A shape is a set of surfaces that any number of objects share.
CM_API cm_result cm_create_shape(cm_manager *manager, cm_shape_id *out_shape);

// Fails while an object still has the shape.
CM_API cm_result cm_destroy_shape(cm_manager *manager, cm_shape_id shape);

// `out_surface` may be NULL.
CM_API cm_result cm_add_surface(cm_manager *manager, cm_shape_id shape, const cm_surface_def *def,
                                cm_surface_id *out_surface);

// Its mates go with it.
CM_API cm_result cm_remove_surface(cm_manager *manager, cm_surface_id surface);

// ---- Objects ----

typedef struct cm_object_def {
    cm_shape_id shape; // null for an object that only has joints
    cm_pose pose;      // world from shape
    bool fixed;
    uint64_t user_data;
} cm_object_def;

CM_API cm_object_def cm_default_object_def(void);
CM_API cm_result cm_create_object(cm_manager *manager, const cm_object_def *def, cm_object_id *out_object);

// Its mates and joints go with it.
CM_API cm_result cm_destroy_object(cm_manager *manager, cm_object_id object);

// The object as it is now.
CM_API cm_result cm_get_object(cm_manager *manager, cm_object_id object, cm_object_def *out_def);

// Puts an object somewhere, whatever its constraints. The next cm_solve that reaches them mends them.
CM_API cm_result cm_set_pose(cm_manager *manager, cm_object_id object, cm_pose pose);
CM_API cm_result cm_set_fixed(cm_manager *manager, cm_object_id object, bool fixed);

// Joins objects, and whatever they are welded to already, into one rigid body as they lie. A grip on one
// member holds all, and the body is fixed if any member is. No mates are recognised between members, and
// constraints between them cost nothing and never break. cm_set_pose moves only the object that it is
// given, and the weld then holds wherever its members lie.
CM_API cm_result cm_weld(cm_manager *manager, cm_object_list objects);

// Takes one object out of its weld, if it is in one. The other members stay welded.
CM_API cm_result cm_unweld(cm_manager *manager, cm_object_id object);

// ---- Dragging ----

// A hand on one object, or on several that move as one. Zero is the default for what has one.
typedef struct cm_grip {
    cm_object_list objects;
    cm_pose target; // where the hand wants the first object
    cm_vec3 point;  // where it holds it, in that object's coordinates

    // In choosing the nearest pose, a turn of one radian weighs as much as a slip of this length.
    // By default a quarter of the object's radius, so that position counts for most.
    double turn_length;
} cm_grip;

#define CM_MAX_GRIPS 4

// An obstacle, as the caller's own collision test found it: a point of the first object stays on the
// `normal` side of a plane of the second, which lies `gap` behind it now. All is in the world.
// A negative gap pushes the point back out, if the constraints and the other stops allow. Stops may repeat or
// oppose each other. They are then held to a tenth of the slop, so that their rounding wedges nothing.
typedef struct cm_stop {
    cm_object_id objects[2];
    cm_vec3 point;
    cm_vec3 normal;
    double gap;
} cm_stop;

typedef struct cm_drag {
    const cm_grip *grips;
    int grip_count;

    // An object that a stop bears on is halted or turned aside. It pushes nothing that is not attached.
    const cm_stop *stops;
    int stop_count;

    // No point moves much farther than this in one cm_solve. Zero is no limit.
    double max_travel;
} cm_drag;

typedef struct cm_motion {
    cm_object_list moved;
    bool arrived; // false if another cm_solve would get nearer
} cm_motion;

// Moves held objects to the nearest pose that their constraints allow. Other unfixed objects move as
// little as they can, except that what only hangs from a follower, or only spins in a moving object, rides
// along rigidly. A group that nothing fixed holds is carried as one piece.
// `out_motion` may be NULL.
CM_API cm_result cm_solve(cm_manager *manager, const cm_drag *drag, cm_motion *out_motion);

// Takes back the last cm_solve, say because it led into a collision. Fails if anything has changed since.
CM_API cm_result cm_revert(cm_manager *manager);

// Lists the mates that are broken: those of a held object that the hand pulls apart by more than the
// tolerances times the breaking factor, and those, of held objects or of what the last cm_solve moved,
// whose surfaces have slid out of overlap. A push into material breaks nothing.
CM_API cm_result cm_validate(cm_manager *manager, const cm_drag *drag, cm_constraint_list *out_broken);

// One way in which an object can still move, in the world.
typedef struct cm_freedom {
    bool turns;        // about the line through `point`; otherwise it slides
    cm_vec3 direction; // of unit length
    cm_vec3 point;
    double pitch; // the advance in one whole turn
} cm_freedom;

// Slides come first.
typedef struct cm_freedoms {
    cm_freedom items[6];
    int count;
} cm_freedoms;

// The freedom left to objects that move as one, with unfixed objects following. Limits are ignored.
CM_API cm_result cm_get_freedoms(cm_manager *manager, cm_object_list objects, cm_freedoms *out_freedoms);

// What a hand on `objects` carries: they and all that is attached to them, or nothing if something
// fixed holds them.
CM_API cm_result cm_get_carried(cm_manager *manager, cm_object_list objects, cm_object_list *out_carried);

// ---- Recognising mates ----

// In the order that they are best applied.
typedef enum cm_mate_type {
    CM_CONCENTRIC, // a bore, and a shaft from 0.74 to 1.35 times as wide
    CM_CONICAL,    // a countersink and a cone
    CM_BALL,       // a socket and a ball
    CM_AGAINST,    // two planes that face each other and share area
    CM_TANGENT,    // a plane, and a cylinder lying on it
    CM_MATE_TYPE_COUNT,
} cm_mate_type;

typedef struct cm_surface_pair {
    cm_object_id objects[2];
    cm_surface_id surfaces[2];
} cm_surface_pair;

typedef struct cm_mate {
    cm_mate_type type;
    cm_surface_pair pair;     // in the order that the type names them
    uint64_t surface_data[2]; // the surfaces' user data
    cm_vec3 point;            // where they meet, in the world
    cm_vec3 direction;        // the first surface's axis or normal, in the world
    double gap;               // the distance and
    double angle;             // the angle that applying the mate would close

    // About how far the shared region reaches. For a concentric mate this is the engaged length, which
    // is negative while the shaft is still outside the mouth of the bore.
    double overlap;
} cm_mate;

// The caller may reorder and shorten the list.
typedef struct cm_mate_list {
    cm_mate *items;
    int count;
} cm_mate_list;

typedef struct cm_search {
    // Look between these objects, with what they are welded to, and all others; with none, between every two
    // objects.
    cm_object_list objects;

    // If not NULL, test only these, as found by the caller's own collision test.
    const cm_surface_pair *pairs;
    int pair_count;

    // A bit, 1 << type, for each type of mate not to look for. Cheaper than filtering afterwards.
    unsigned skipped_types;

    // If not NULL, leave out mates that this drag would break at once.
    const cm_drag *drag;
} cm_search;

// Says whether two objects, given by their user data in either order, may mate at all. It may read from the
// manager but not change it.
typedef bool cm_mate_rule(uint64_t first_user_data, uint64_t second_user_data, void *context);

// cm_recognize asks the rule about each pair of nearby objects before it compares any of their surfaces.
// NULL allows every pair. The rule has no say in cm_add_mate.
CM_API void cm_set_mate_rule(cm_manager *manager, cm_mate_rule *may_mate, void *context);

// Lists the mates, not yet applied, that lie within the tolerances: by type, then nearest first.
CM_API cm_result cm_recognize(cm_manager *manager, const cm_search *search, cm_mate_list *out_mates);

typedef enum cm_filter_type {
    // Of parallel mates of `mate_type` between two objects, keeps those within `tolerance` of the closest.
    CM_FILTER_DISPLACEMENT,
    // Drops concentric mates whose radii differ by more than `tolerance`.
    CM_FILTER_RADIUS,
    // Keeps only the first of concentric mates whose cylinders are the same to within `tolerance`.
    CM_FILTER_DEFINITION,
    // Drops every mate of `mate_type`.
    CM_FILTER_TYPE,
    // Drops the mates for which `keep` returns false. It may read from the manager but not change it.
    CM_FILTER_CUSTOM,
} cm_filter_type;

typedef struct cm_filter {
    cm_filter_type type;
    cm_mate_type mate_type;
    double tolerance;
    bool (*keep)(const cm_mate_list *mates, int index, void *context);
    void *context;
} cm_filter;

// Runs the filters in the order given, shortening the list in place.
CM_API cm_result cm_filter_mates(cm_manager *manager, const cm_filter *filters, int filter_count,
                                 cm_mate_list *mates);

// ---- Constraints: applied mates and declared joints ----

// Applies a mate, closing its gap by the least motion of `movable`: in one piece where they are attached,
// if that will do. Nothing else moves. Returns CM_CONFLICT if no nearby pose closes it.
// `out_constraint` may be NULL.
CM_API cm_result cm_add_mate(cm_manager *manager, const cm_surface_pair *pair, cm_object_list movable,
                             cm_constraint_id *out_constraint);

// For a mate that cm_add_mate refuses, constraints that are together enough to rule it out, with none
// to spare. The list is empty if the mate can be applied, or if nothing at all may move to close it.
CM_API cm_result cm_get_conflicts(cm_manager *manager, const cm_surface_pair *pair, cm_object_list movable,
                                  cm_constraint_list *out_conflicts);

// Proving that none is to spare can take tens of milliseconds for a conflict that runs through a whole
// machine. With a limit, in the units of cm_get_work, cm_get_conflicts starts no further trial beyond it. Its
// list then still rules the mate out, but may be longer than it need be; the likeliest causes come first.
// Zero, the default, is no limit.
CM_API cm_result cm_limit_conflict_work(cm_manager *manager, int64_t max_work);

// A joint relates a frame on each object. "Travel" and "turn" are what its limits bound.
typedef enum cm_joint_type {
    CM_RIGID,
    CM_REVOLUTE,      // turns about z
    CM_TRANSLATIONAL, // travels along z
    CM_CYLINDRICAL,   // both
    CM_SPHERICAL,     // the turn is the angle between the z axes
    CM_UNIVERSAL,     // likewise; the cross joins the first x axis to the second y axis
    CM_PLANAR,        // turns about z; the travel is the distance between the origins
    CM_DISTANCE,      // the origins stay `length` apart or, if it is zero, within the travel
    CM_SCREW,         // travels `pitch` along z in each turn
    CM_GEAR,          // couples two other joints
    CM_JOINT_TYPE_COUNT,
} cm_joint_type;

typedef struct cm_range {
    double min, max;
} cm_range;

typedef struct cm_joint_def {
    cm_joint_type type;
    cm_object_id objects[2];
    cm_pose frames[2]; // object from frame
    cm_range travel, turn;
    double length;
    double pitch;

    // Roughly how far the joint has turned already, since poses cannot tell whole turns apart.
    double angle;

    // A gear needs only these. The second joint's angle, or travel if it is translational, stays
    // `ratio` times the first's plus `phase`. Both are revolute, translational, cylindrical or screw.
    cm_constraint_id geared[2];
    double ratio, phase;

    uint64_t user_data;
} cm_joint_def;

// Identity frames and no limits.
CM_API cm_joint_def cm_default_joint_def(cm_joint_type type);

// Unfixed objects move as little as they can to close the joint. Returns CM_CONFLICT if they cannot.
// `out_constraint` may be NULL.
CM_API cm_result cm_add_joint(cm_manager *manager, const cm_joint_def *def, cm_constraint_id *out_constraint);

// A joint's gears go with it.
CM_API cm_result cm_remove_constraint(cm_manager *manager, cm_constraint_id constraint);

typedef struct cm_constraint_info {
    bool is_mate;
    cm_mate mate;       // as measured when last applied or validated, carried along by its first object
    cm_joint_def joint; // if it is no mate; with the angle as it is now
} cm_constraint_info;

CM_API cm_result cm_get_constraint(cm_manager *manager, cm_constraint_id constraint,
                                   cm_constraint_info *out_info);

// The constraints on an object or, given a null id, all of them.
CM_API cm_result cm_get_constraints(cm_manager *manager, cm_object_id object,
                                    cm_constraint_list *out_constraints);

// ---- Design variation ----

// How a joint's coordinates take its first frame to its second.
typedef enum cm_design_joint_type {
    CM_DESIGN_REVOLUTE,                // turns q[0] about z
    CM_DESIGN_TRANSLATIONAL,           // travels q[0] along z
    CM_DESIGN_SPHERICAL,               // turns by `ball`
    CM_DESIGN_UNIVERSAL,               // turns q[0] about z, then q[1] about the new y
    CM_DESIGN_DISTANCE,                // the origins are `length` apart
    CM_DESIGN_SPHERICAL_TRANSLATIONAL, // turns by `ball`, then travels q[0] along the new z
    CM_DESIGN_TRANSLATIONAL_DISTANCE,  // travels q[0] along z, and is then `length` from the second origin
    CM_DESIGN_JOINT_TYPE_COUNT,
} cm_design_joint_type;

// The cost of the square of each value's change, or zero to hold it. A rotation's change is that of its
// unit quaternion.
typedef struct cm_design_weights {
    cm_vec3 attach[2];
    double frames[2], ball, q[2], length;
} cm_design_weights;

typedef struct cm_design_joint {
    cm_design_joint_type type;
    int bodies[2];     // numbered without gaps from 0, the ground
    cm_vec3 attach[2]; // the frames' origins
    cm_quat frames[2]; // and axes, each in its own body
    cm_quat ball;
    double q[2], length;
    cm_design_weights weights;
    // Its coordinates are never held. Loops are cut at such joints first, and there they cost nothing.
    bool follows;
} cm_design_joint;

#define CM_MAX_DESIGN_JOINTS 64

typedef struct cm_variation {
    int iterations;
    double residual;                         // the largest error in any loop
    cm_pose poses[CM_MAX_DESIGN_JOINTS + 1]; // world from body
    bool cut[CM_MAX_DESIGN_JOINTS];          // by joint
    int loop[CM_MAX_DESIGN_JOINTS];          // after CM_CONFLICT, the joints round a loop that cannot close
    int loop_length;
} cm_variation;

// Identity rotations, and everything held.
CM_API cm_design_joint cm_default_design_joint(cm_design_joint_type type);

// Given a design that has just been changed, adjusts the values that have weights until its loops close,
// by Newton steps of least cost. The manager's own objects play no part. `out_variation` is also written
// on CM_CONFLICT.
CM_API cm_result cm_vary(cm_manager *manager, cm_design_joint *joints, int joint_count,
                         cm_variation *out_variation);

#ifdef __cplusplus
}
#endif

#endif
