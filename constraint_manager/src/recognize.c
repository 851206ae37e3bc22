// The recognizer: cells choose the pairs of surfaces that might meet, and the pair test decides.

#include "kinds.h"
#include "meeting.h"

typedef struct hunt {
    cm_manager *manager;
    const cm_search *search;
    meeting_limits limits;
    bool out_of_memory;
} hunt;

static bool is_applied(const cm_manager *manager, const int objects[2], int first, int second)
{
    const int_array *attached = cm_constraints_between(manager, objects);
    for (int i = 0; i < attached->count; i++) {
        const constraint *mate = &manager->constraints.items[attached->items[i]];
        const meeting *met = &mate->meeting;
        int side = met->objects[0] != objects[0];
        if (mate->is_mate && met->surfaces[side] == first && met->surfaces[1 - side] == second &&
            met->objects[side] == objects[0] && met->objects[1 - side] == objects[1]) {
            return true;
        }
    }
    return false;
}

static void test_pair(hunt *job, const object_pair *pair, int first, int second)
{
    cm_manager *manager = job->manager;
    meeting met;
    if (is_applied(manager, pair->objects, first, second) ||
        !cm_surfaces_meet(manager, pair, first, second, &job->limits, &met)) {
        return;
    }
    if (job->search->skipped_types & 1U << (unsigned)met.type ||
        (job->search->drag && cm_drag_parts(manager, job->search->drag, &met))) {
        return;
    }
    job->out_of_memory |= !CM_PUSH(manager->meetings, met);
}

static bool move_as_one(const hunt *job, int a, int b)
{
    int grip = job->search->drag ? cm_grip_on(job->search->drag, a) : -1;
    return grip >= 0 && grip == cm_grip_on(job->search->drag, b);
}

static const shape *shape_of(const cm_manager *manager, int slot)
{
    return &manager->shapes.items[manager->objects.items[slot].shape];
}

// Each surface of the first that comes near the second looks for partners in the second's cells.
static void search_objects(hunt *job, int first, int second)
{
    cm_manager *manager = job->manager;
    object_pair pair = cm_object_pair(manager, first, second);
    const shape *other = shape_of(manager, second);
    double margin = cm_box_margin(&job->limits);
    int *seekers = manager->near_surfaces[0].items;
    int *partners = manager->near_surfaces[1].items;
    box3d reach = box_grown(box_transformed(other->box, &pair.rotations[0], pair.shifts[0]), margin);
    int seeker_count = cm_cells_find(&shape_of(manager, first)->cells, reach, UINT32_MAX, seekers);
    for (int i = 0; i < seeker_count; i++) {
        const surface *seeker = &manager->surfaces.items[seekers[i]];
        uint32_t kinds = cm_partner_kinds(seeker->kind, mat_apply(&pair.rotations[1], seeker->def.axis),
                                          job->limits.angular, job->search->skipped_types);
        int count =
            cm_cells_find(&other->cells,
                          box_grown(box_transformed(seeker->box, &pair.rotations[1], pair.shifts[1]), margin),
                          kinds, partners);
        for (int k = 0; k < count; k++) {
            test_pair(job, &pair, seekers[i], partners[k]);
        }
    }
}

// `searched` marks the objects that have had their turn, so that no pair is tested twice.
static void search_around(hunt *job, int slot, uint64_t searched)
{
    cm_manager *manager = job->manager;
    object *seeker = &manager->objects.items[slot];
    if (seeker->mark == searched || seeker->world_item < 0) {
        return;
    }
    seeker->mark = searched;

    // A margin along an object's own axes can reach farther along the world's.
    box3d reach =
        box_grown(manager->world.items.items[seeker->world_item].box, 2 * cm_box_margin(&job->limits));
    int count = cm_cells_find(&manager->world, reach, UINT32_MAX, manager->near_objects.items);
    for (int i = 0; i < count; i++) {
        int other = manager->near_objects.items[i];
        if (manager->objects.items[other].mark == searched || move_as_one(job, slot, other)) {
            continue;
        }
        bool smaller = shape_of(manager, slot)->surfaces.count <= shape_of(manager, other)->surfaces.count;
        search_objects(job, smaller ? slot : other, smaller ? other : slot);
    }
}

static void search_cells(hunt *job)
{
    cm_manager *manager = job->manager;
    cm_object_list objects = job->search->objects;
    uint64_t searched = cm_new_mark(manager);
    for (int i = 0; i < objects.count; i++) {
        search_around(job, (int)objects.items[i].index, searched);
    }
    for (int slot = 0; objects.count == 0 && slot < manager->object_slots.generations.count; slot++) {
        if (pool_in_use(&manager->object_slots, slot)) {
            search_around(job, slot, searched);
        }
    }
}

static void search_given_pairs(hunt *job)
{
    object_pair objects = {.objects = {-1, -1}};
    for (const cm_surface_pair *pair = job->search->pairs;
         pair < job->search->pairs + job->search->pair_count; pair++) {
        int first = (int)pair->objects[0].index;
        int second = (int)pair->objects[1].index;
        if (first != objects.objects[0] || second != objects.objects[1]) {
            objects = cm_object_pair(job->manager, first, second);
        }
        if (!move_as_one(job, first, second)) {
            test_pair(job, &objects, (int)pair->surfaces[0].index, (int)pair->surfaces[1].index);
        }
    }
}

static vec3d point_in_world(const cm_manager *manager, const meeting *met)
{
    return pose_apply(manager->objects.items[met->objects[0]].pose, met->points[0]);
}

// Ties go by place, so that the order in which things were created does not matter.
static bool applies_before(int a, int b, const void *context)
{
    const cm_manager *manager = context;
    const meeting *first = &manager->meetings.items[a];
    const meeting *second = &manager->meetings.items[b];
    int order = vec_compare(vec(first->type, first->gap, -first->overlap),
                            vec(second->type, second->gap, -second->overlap));
    order = order ? order : vec_compare(point_in_world(manager, first), point_in_world(manager, second));
    return order ? order < 0 : a < b;
}

static bool list_in_order(cm_manager *manager)
{
    int count = manager->meetings.count;
    if (!CM_RESIZE(manager->order, count) || !CM_RESIZE(manager->recognized, count)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        manager->order.items[i] = i;
    }
    cm_sort(manager->order.items, count, applies_before, manager);
    for (int i = 0; i < count; i++) {
        manager->recognized.items[i] =
            cm_mate_from_meeting(manager, &manager->meetings.items[manager->order.items[i]]);
    }
    return true;
}

static cm_result check_search(cm_manager *manager, const cm_search *search)
{
    if (search->pair_count < 0 || (search->pair_count > 0 && !search->pairs)) {
        return cm_fail(manager, CM_BAD_VALUE, "the list of pairs has a bad count");
    }
    cm_result result = cm_check_objects(manager, search->objects);
    for (int i = 0; i < search->pair_count && result == CM_OK; i++) {
        result = cm_check_pair(manager, &search->pairs[i]);
    }
    return result == CM_OK && search->drag ? cm_check_drag(manager, search->drag) : result;
}

cm_result cm_recognize(cm_manager *manager, const cm_search *search, cm_mate_list *out_mates)
{
    cm_result result = check_search(manager, search);
    if (result != CM_OK) {
        return result;
    }
    if (!cm_bin_world(manager)) {
        return cm_fail_for_memory(manager);
    }
    hunt job = {manager, search, cm_limits_to_make(&manager->tolerances), false};
    manager->meetings.count = 0;
    if (search->pairs) {
        search_given_pairs(&job);
    } else {
        search_cells(&job);
    }
    if (job.out_of_memory || !list_in_order(manager)) {
        return cm_fail_for_memory(manager);
    }
    *out_mates = (cm_mate_list){manager->recognized.items, manager->recognized.count};
    return CM_OK;
}
