// Finds the cheapest route that a tube bender can make between two ports, after Drumheller (2002).
//
// A route is a polyline. Its nodes are the two ends, and the points at which its straights would meet if the
// bends were sharp. A segment joins one node to the next. Angles are in radians.
//
// Fill in a route_spec or read one, call route_find, and give the answer to route_write. reroute.h builds
// specs from a scene. The other headers here are private to the search.

#pragma once

#include "base/progress.h"
#include "base/triangle_tree.h"
#include "scene/scene.h"

#define ROUTE_FORMAT "fitter-route"

// In diameters of the tube.
#define ROUTE_USUAL_BEND_RADIUS 3

enum {
    ROUTE_VERSION = 1,
    ROUTE_MOST_NODES = 64,
    ROUTE_MOST_BENDS = ROUTE_MOST_NODES - 2,
    ROUTE_MOST_TARGETS = 16,
    ROUTE_MOST_SECTIONS = 8,
    ROUTE_MOST_RELATIONS = 16,
    ROUTE_MOST_GROUPS = 8,
    ROUTE_MOST_HOOP_CORNERS = 16,
    ROUTE_AT_END = -1
};

// A value may never pass `hard`. Past `preferred` its cost grows as a square, and at `hard` it equals that of
// `weight` millimetres of tube.
typedef struct route_limit {
    double hard, preferred, weight;
    int group; // from 1: only the greatest cost in a group counts
} route_limit;

typedef struct route_end {
    vec3d point, direction; // downstream at both ends
    route_limit standoff, tolerance;
} route_end;

typedef enum route_target_kind {
    ROUTE_TARGET_HARDPOINT,
    ROUTE_TARGET_SLIDING,
    ROUTE_TARGET_HOOP,
    ROUTE_TARGET_ZONE,
    ROUTE_TARGET_SLEEVE,
    ROUTE_TARGET_SLAB,
    ROUTE_TARGET_KIND_COUNT
} route_target_kind;

extern const char *const route_target_kind_names[ROUTE_TARGET_KIND_COUNT];

// A place that the tube must pass, such as a clamp. One point of one straight must lie in a box, which may be
// flat or unbounded. Hoops, sleeves and slabs add conditions of their own.
typedef struct route_target {
    route_target_kind kind;
    char name[48];
    vec3d centre, half;
    mat3d axes;      // of the box; x is a hoop's or a slab's normal, or a sleeve's axis
    vec3d direction; // or zero for any
    route_limit tolerance;
    route_limit before, after;              // straight, on each side of the point
    double edge;                            // where along y its offset is measured from
    double inner, outer, length;            // a sleeve's; a round hoop has the outer radius
    route_limit margin;                     // from the tube's wall to a hoop
    vec3d corners[ROUTE_MOST_HOOP_CORNERS]; // a hoop's, from its centre and anticlockwise about x
    int corner_count;
} route_target;

// The straights of two targets, either of which may be ROUTE_AT_END, and all between them.
typedef struct route_stretch {
    int from, to;
} route_stretch;

typedef struct route_mesh {
    triangle_tree tree;
    bool closed;
} route_mesh;

// What the tube stays out of: a mesh, a line with a thickness, or else the box.
typedef struct route_zone {
    char *name;
    box3d box;
    route_mesh *mesh;
    point_list line;
    double thickness; // how far it reaches beyond its mesh or line
    route_limit clearance;
    route_stretch stretch;
    bool may_hold_ends;
    double spared_lengths[2]; // how much of each end straight is let off, because it comes out of this
} route_zone;

typedef enum route_section_kind {
    ROUTE_SECTION_SLOPE,
    ROUTE_SECTION_PLANAR,
    ROUTE_SECTION_KIND_COUNT
} route_section_kind;

typedef struct route_section {
    route_section_kind kind;
    route_stretch stretch;
    vec3d axis; // down; or the plane's normal, which is zero for any plane
    route_limit fall;
} route_section;

typedef enum route_relation_kind {
    ROUTE_EQUAL_ANGLE,
    ROUTE_EQUAL_OFFSET,
    ROUTE_CLAMP_SPACING,
    ROUTE_RELATION_KIND_COUNT
} route_relation_kind;

typedef struct route_relation {
    route_relation_kind kind;
    int targets[ROUTE_MOST_TARGETS], count;
    route_limit least, most; // along the tube, from each clamp to the next
    bool even;
} route_relation;

// Each requirement of a spec is a rule, with a number by which it is named, blamed and waived. From
// ROUTE_RULE_END on, each value starts a range: the rule for target 2 is ROUTE_RULE_TARGET + 2.
enum {
    ROUTE_RULE_NONE = -1,
    ROUTE_RULE_STRAIGHT,
    ROUTE_RULE_LEAST_BEND,
    ROUTE_RULE_MOST_BEND,
    ROUTE_RULE_SELF,
    ROUTE_RULE_BEND_COUNT,
    ROUTE_RULE_END,
    ROUTE_RULE_STANDOFF = ROUTE_RULE_END + 2,
    ROUTE_RULE_TARGET = ROUTE_RULE_STANDOFF + 2,
    ROUTE_RULE_SECTION = ROUTE_RULE_TARGET + ROUTE_MOST_TARGETS,
    ROUTE_RULE_RELATION = ROUTE_RULE_SECTION + ROUTE_MOST_SECTIONS,
    ROUTE_RULE_ZONE = ROUTE_RULE_RELATION + ROUTE_MOST_RELATIONS
};

// One thread uses a spec at a time, since the trees of its zones are grown when they are first needed.
typedef struct route_spec {
    double diameter, wall, bend_radius, self_clearance;
    route_limit straight, least_bend, most_bend;
    int least_bends, most_bends;
    route_end ends[2];
    route_target targets[ROUTE_MOST_TARGETS];
    route_section sections[ROUTE_MOST_SECTIONS];
    route_relation relations[ROUTE_MOST_RELATIONS];
    int target_count, section_count, relation_count, group_count;
    bool ordered; // whether the targets come as they are listed
    ARRAY(route_zone) zones;

    double length_weight, bend_weight;
    double coarseness; // the share of the cost that one more bend must save
    double effort;
    int seed;
    bool by_differences; // finite differences in place of derivatives, for comparison
    const bool *waived;  // by rule, or NULL
} route_spec;

typedef struct tube_route {
    vec3d nodes[ROUTE_MOST_NODES];
    int count;
    int order[ROUTE_MOST_TARGETS];           // the targets, from upstream
    int target_segments[ROUTE_MOST_TARGETS]; // by target: the node before its straight
    vec3d points[ROUTE_MOST_TARGETS];        // by target: where it is met
    double length, cost;
} tube_route;

typedef struct route_answer {
    bool feasible;
    tube_route best;
    ARRAY(tube_route) pareto; // fewest bends first; each is shorter than the one before
    int_list conflicts;       // with no route: rules that could not be kept together
    int first_nodes, solves;  // in the initial guess; and how many distributions of nodes were tried
} route_answer;

static inline route_limit route_hard_limit(double value)
{
    return (route_limit){.hard = value, .preferred = value};
}

// The straight that is needed on each side of a target's point, unless the spec says otherwise.
static inline route_limit route_usual_straight(const route_target *target, double diameter)
{
    return route_hard_limit(greater(target->length / 2, diameter));
}

static inline bool route_rule_holds(const route_spec *spec, int rule)
{
    return !spec->waived || !spec->waived[rule];
}

static inline int route_bends(const tube_route *route)
{
    return route->count - 2;
}

static inline bool route_stretch_has(route_stretch stretch, const tube_route *route, int segment)
{
    int from = stretch.from == ROUTE_AT_END ? 0 : route->target_segments[stretch.from];
    int to = stretch.to == ROUTE_AT_END ? route->count - 2 : route->target_segments[stretch.to];
    return (segment - from) * (segment - to) <= 0;
}

// ---- spec.c ----

// The colour of a new tube.
extern const colour route_tube_colour;

// Returns a spec with the default limits for a tube of this size. The caller sets its ends.
route_spec route_spec_for(double diameter, double bend_radius);

// Returns a target with the default tolerance for its kind. The caller sets its size.
route_target route_target_at(route_target_kind kind, vec3d centre, vec3d direction);
void route_spec_free(route_spec *spec);

// The caller frees it.
char *route_rule_name(const route_spec *spec, int rule);

// Their names, in one line. The caller frees it.
char *route_rule_names(const route_spec *spec, const int_list *rules);

// ---- file.c ----

// On failure nothing is left to free.
bool route_spec_read(const char *path, const progress *watcher, route_spec *out_spec, error *out_error);

// ---- zones.c ----

// Each of these returns the new zone, which is valid until the next is added. The spec takes over an `owned_`
// list.
route_zone *route_avoid_box(route_spec *spec, const char *name, box3d box, route_limit clearance);
route_zone *route_avoid_line(route_spec *spec, const char *name, point_list owned_line, double radius,
                             route_limit clearance);
route_zone *route_avoid_mesh(route_spec *spec, const char *name, triangle_list owned_facets, bool closed,
                             route_limit clearance);
route_zone *route_avoid_part(route_spec *spec, const cad_assembly *assembly, int part, pose3d pose,
                             route_limit clearance);

// Lets each end come out of the parts that it is on, in a straight line. Call it when ends or zones have
// changed.
void route_spare_ends(route_spec *spec);

// The signed distance from a zone, which is negative inside it. The gradient points away from the zone.
double route_zone_distance(const route_zone *zone, vec3d point, vec3d *out_gradient);
void route_zone_free(route_zone *zone);

// ---- search.c ----

// A route's cost, raised by the coarseness for each bend. The best route has the lowest score.
double route_score(const route_spec *spec, const tube_route *route);

// Returns false if it was cancelled. The answer is to be freed either way.
bool route_find(const route_spec *spec, const progress *watcher, route_answer *out_answer);

// Adapts a route to a small change in the spec by moving the nodes that it has. If that fails, it returns
// false and leaves the route as it was.
bool route_follow(const route_spec *spec, tube_route *route);
void route_answer_free(route_answer *answer);

// ---- check.c ----

// The first rule that the true straights and arcs break, or ROUTE_RULE_NONE. It shares no formula with the
// search.
int route_check(const route_spec *spec, const tube_route *route);

// Adds points along a centre line, with this many chords to a bend.
void route_trace(const vec3d *nodes, int count, double bend_radius, int chords, point_list *points);

// ---- output.c ----

// What a bender does: it feeds a straight, rotates the tube about it, and bends. The last has only its feed.
typedef struct route_bender_step {
    double feed, rotation, angle;
} route_bender_step;

route_bender_step route_step(const tube_route *route, double bend_radius, int segment);

enum {
    ROUTE_TABLE_COLUMNS = 7
};

// A node's x, y and z; the feed up to it; the rotation and the bend made there, in degrees; and the radius.
void route_table_row(const tube_route *route, double bend_radius, int node,
                     double out_cells[ROUTE_TABLE_COLUMNS]);

// STEP, STL or a bend table in CSV, by the ending.
bool route_write(const route_spec *spec, const tube_route *route, const char *name, colour paint,
                 const char *path, error *out_error);
