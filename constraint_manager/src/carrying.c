// What moves as one piece whatever its constraints allow: all that one hand holds, and a group of objects
// that nothing fixed holds.

#include "bundles.h"
#include "rows.h"

// The earlier member leads, so the ground always does.
static void unite(reduction *graph, int first_object, int second_object)
{
    int a = cm_member_of(graph, first_object);
    int b = cm_member_of(graph, second_object);
    graph->members.items[greater_int(a, b)].leader = lesser_int(a, b);
}

static void unite_only_grips(reduction *graph, const island_request *request)
{
    for (int i = 0; i < graph->members.count; i++) {
        graph->members.items[i].leader = i;
    }
    for (int i = 0; i < request->grip_count; i++) {
        cm_object_list held_objects = request->grips[i].objects;
        for (int k = 1; k < held_objects.count; k++) {
            unite(graph, (int)held_objects.items[0].index, (int)held_objects.items[k].index);
        }
    }
}

// Writes, for each member, whether its part of the graph is tied down, or worked by two hands or ends.
static void find_articulated(reduction *graph, const island_request *request, int *out_articulated)
{
    const constraint *constraints = graph->manager->constraints.items;
    unite_only_grips(graph, request);
    for (int i = 0; i < graph->constraints.count; i++) {
        int slot = graph->constraints.items[i];
        for (int end = 1; end < constraints[slot].object_count && slot != request->closing; end++) {
            unite(graph, constraints[slot].objects[0], constraints[slot].objects[end]);
        }
    }
    int drivers[CM_MAX_GRIPS + MAX_ENDS];
    int count = 0;
    for (int i = 0; i < request->grip_count; i++) {
        drivers[count++] = cm_member_of(graph, (int)request->grips[i].objects.items[0].index);
    }
    for (int end = 0; request->closing >= 0 && end < constraints[request->closing].object_count; end++) {
        drivers[count++] = cm_member_of(graph, constraints[request->closing].objects[end]);
    }
    for (int i = 0; i < graph->members.count; i++) {
        int leader = cm_leader_of(graph, i);
        int driven_count = 0;
        for (int k = 0; k < count; k++) {
            driven_count += drivers[k] == leader;
        }
        out_articulated[i] = leader == GROUND || driven_count > 1;
    }
}

bool cm_merge_carried(reduction *graph, const island_request *request)
{
    cm_manager *manager = graph->manager;
    int_array *articulated_places = &manager->solver->places;
    if (!CM_RESIZE(*articulated_places, graph->members.count)) {
        return false;
    }
    find_articulated(graph, request, articulated_places->items);
    unite_only_grips(graph, request);
    for (int i = 0; i < graph->constraints.count; i++) {
        int slot = graph->constraints.items[i];
        const constraint *joint = &manager->constraints.items[slot];
        for (int end = 1; end < joint->object_count && slot != request->closing; end++) {
            int a = cm_member_of(graph, joint->objects[0]);
            int b = cm_member_of(graph, joint->objects[end]);
            bool carried =
                a != GROUND && b != GROUND && (request->in_one_piece || !articulated_places->items[a]);
            if (carried && a != b && cm_joint_holds(manager, slot, graph->scale)) {
                unite(graph, joint->objects[0], joint->objects[end]);
            }
        }
    }
    for (int i = 0; i < request->grip_count; i++) {
        int place = cm_member_of(graph, (int)request->grips[i].objects.items[0].index);
        graph->members.items[place].held = true;
    }
    return true;
}
