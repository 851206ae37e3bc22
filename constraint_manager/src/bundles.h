// The reduction of a constraint graph. A bundle is all the constraints between two members, as one joint,
// without those that the others imply. Members that cannot move apart, or never need to, are merged, which
// joins bundles into ones that lock more, and so on until nothing changes.

#pragma once

#include "ties.h"

typedef struct constraint_bundle {
    int members[2];
    int next[2];       // the next bundle on each of the members, or -1
    int next_in_table; // or -1
    int first_tie;     // or -1 once it has gone
    int rank;          // the link's locks, and then those that tangent ties add
    link link;         // in the graph's frame
} constraint_bundle;

// A constraint that held a member to others, when it came to ride or when the reduction ended.
typedef struct attachment {
    int owner;
    int constraint;
    int next; // for whoever keeps it
} attachment;

// ---- gather.c ----

// These fill the solver's graph with members, in an order that depends on geometry alone, and with the
// constraints on them. The second takes what is attached to the held bodies and has no rigid group yet, as
// if they were not there. They return false when out of memory.
bool cm_gather(cm_manager *manager, const island_request *request);
bool cm_gather_surroundings(cm_manager *manager);

// ---- carrying.c ----

// Merges what each hand holds, and what is carried as one piece.
bool cm_merge_carried(reduction *graph, const island_request *request);

// ---- bundles.c ----

// Leaves the bundles that remain threaded through their members, in order.
bool cm_reduce(reduction *graph, int closing);

// ---- tree.c ----

// Makes an island's nodes, their links, and the lists of cut and limited constraints.
bool cm_grow_tree(reduction *graph, solver_island *island, int closing);

static inline int cm_leader_of(reduction *graph, int place)
{
    member *members = graph->members.items;
    while (members[place].leader != place) {
        members[place].leader = members[members[place].leader].leader;
        place = members[place].leader;
    }
    return place;
}

static inline int cm_member_of(reduction *graph, int object_slot)
{
    const rigid_body *body = body_of(graph->manager, object_slot);
    return body->mark == graph->mark ? cm_leader_of(graph, body->place) : GROUND;
}

static inline bool cm_joins_members(reduction *graph, const constraint *joint)
{
    int first = cm_member_of(graph, joint->objects[0]);
    for (int end = 1; end < joint->object_count; end++) {
        if (cm_member_of(graph, joint->objects[end]) != first) {
            return true;
        }
    }
    return false;
}

static inline int cm_other_member(const constraint_bundle *bundle, int place)
{
    return bundle->members[bundle->members[0] == place];
}

static inline int cm_next_bundle(const constraint_bundle *bundle, int place)
{
    return bundle->next[bundle->members[1] == place];
}
