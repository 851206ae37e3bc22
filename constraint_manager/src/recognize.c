// The recognizer: cells choose the pairs of surfaces that might meet, and the pair test decides.

#include "kinds.h"
#include "matching.h"

typedef struct search_context {
    cm_manager *manager;
    const cm_search *search;
    match_limits limits;
    bool out_of_memory;
} search_context;

static bool is_applied(cm_manager *manager, const int objects[2], int first, int second)
{
    const int_array *constraints = cm_constraints_between(manager, objects);
    manager->work += constraints->count / CONSTRAINTS_PER_WORK;
    for (int i = 0; i < constraints->count; i++) {
        const constraint *mate = &manager->constraints.items[constraints->items[i]];
        const surface_match *match = &mate->match;
        int side = match->objects[0] != objects[0];
        if (mate->is_mate && match->surfaces[side] == first && match->surfaces[1 - side] == second &&
            match->objects[side] == objects[0] && match->objects[1 - side] == objects[1]) {
            return true;
        }
    }
    return false;
}

static void test_pair(search_context *context, const object_pair *pair, int first, int second)
{
    cm_manager *manager = context->manager;
    surface_match match;
    if (!cm_surfaces_meet(manager, pair, first, second, &context->limits, &match) ||
        is_applied(manager, pair->objects, first, second)) {
        return;
    }
    if (context->search->skipped_types & 1U << (unsigned)match.type ||
        (context->search->drag && cm_drag_separates(manager, context->search->drag, &match))) {
        return;
    }
    if (!CM_PUSH(manager->matches, match)) {
        context->out_of_memory = true;
    }
}

void cm_set_mate_rule(cm_manager *manager, cm_mate_rule *may_mate, void *context)
{
    manager->may_mate = may_mate;
    manager->rule_context = context;
}

static bool rule_allows(const cm_manager *manager, int first, int second)
{
    const object_record *objects = manager->objects.items;
    return !manager->may_mate ||
           manager->may_mate(objects[first].user_data, objects[second].user_data, manager->rule_context);
}

static bool move_as_one(const search_context *context, int a, int b)
{
    int grip = -1;
    if (context->search->drag) {
        grip = cm_grip_on(context->manager, a);
    }
    return body_of(context->manager, a) == body_of(context->manager, b) ||
           (grip >= 0 && grip == cm_grip_on(context->manager, b));
}

static const shape_record *shape_of(const cm_manager *manager, int slot)
{
    return &manager->shapes.items[manager->objects.items[slot].shape];
}

// Each surface of the first that comes near the second looks for partners in the second's cells.
static void search_objects(search_context *context, int first, int second)
{
    cm_manager *manager = context->manager;
    object_pair pair = cm_object_pair(manager, first, second);
    const shape_record *other = shape_of(manager, second);
    double margin = cm_box_margin(&context->limits);
    int *seekers = manager->near_surfaces[0].items;
    int *partners = manager->near_surfaces[1].items;
    box3d reach = box_grown(box_transformed(other->box, &pair.rotations[0], pair.shifts[0]), margin);
    int seeker_count = cm_cells_find(&shape_of(manager, first)->cells, reach, UINT32_MAX, seekers);
    manager->work += WORK_PER_OBJECT_PAIR + WORK_PER_CELL_SEARCH * (int64_t)seeker_count;
    for (int i = 0; i < seeker_count; i++) {
        const surface *seeker = &manager->surfaces.items[seekers[i]];
        uint32_t kinds = cm_partner_kinds(seeker->kind, mat_apply(&pair.rotations[1], seeker->def.axis),
                                          context->limits.angular, context->search->skipped_types);
        int count =
            cm_cells_find(&other->cells,
                          box_grown(box_transformed(seeker->box, &pair.rotations[1], pair.shifts[1]), margin),
                          kinds, partners);
        for (int k = 0; k < count; k++) {
            test_pair(context, &pair, seekers[i], partners[k]);
        }
    }
}

// Writes the objects of a body that may come within `margin` of a box in another frame, and returns how many.
static int find_members(cm_manager *manager, const rigid_body *body, box3d box, pose3d world_from_box,
                        double margin, int *out_objects)
{
    if (body->objects.count == 1) {
        out_objects[0] = body->objects.items[0];
        return 1;
    }
    manager->work += WORK_PER_CELL_SEARCH;
    box3d reach =
        box_moved(box_grown(box, margin), pose_relative(cm_body_pose(manager, body), world_from_box));
    return cm_cells_find(&body->cells, reach, UINT32_MAX, out_objects);
}

// Pairs the objects of two bodies whose boxes come near. Of each pair, the one with fewer surfaces is
// searched for in the other.
static void search_bodies(search_context *context, const rigid_body *first, const rigid_body *second,
                          double margin)
{
    cm_manager *manager = context->manager;
    int single_members[2];
    int *seekers = first->objects.count > 1 ? manager->near_objects[0].items : &single_members[0];
    int *partners = second->objects.count > 1 ? manager->near_objects[1].items : &single_members[1];
    int seeker_count =
        find_members(manager, first, second->box, cm_body_pose(manager, second), margin, seekers);
    for (int i = 0; i < seeker_count; i++) {
        const shape_record *shape = shape_of(manager, seekers[i]);
        int count = find_members(manager, second, shape->box, manager->objects.items[seekers[i]].pose, margin,
                                 partners);
        for (int k = 0; k < count; k++) {
            if (!rule_allows(manager, seekers[i], partners[k])) {
                continue;
            }
            if (shape->surfaces.count <= shape_of(manager, partners[k])->surfaces.count) {
                search_objects(context, seekers[i], partners[k]);
            } else {
                search_objects(context, partners[k], seekers[i]);
            }
        }
    }
}

// `search_mark` marks the bodies that have had their turn, so that no pair is tested twice.
static void search_around(search_context *context, rigid_body *seeker, uint64_t search_mark)
{
    cm_manager *manager = context->manager;
    if (seeker->mark == search_mark || seeker->world_item < 0) {
        return;
    }
    seeker->mark = search_mark;

    // A margin along an object's own axes can reach farther along the world's.
    double margin = 2 * cm_box_margin(&context->limits);
    box3d reach = box_grown(manager->world.items.items[seeker->world_item].box, margin);
    int count = cm_cells_find(&manager->world, reach, UINT32_MAX, manager->near_bodies.items);
    manager->work += WORK_PER_CELL_SEARCH + count;
    for (int i = 0; i < count; i++) {
        const rigid_body *other = &manager->bodies.items[manager->near_bodies.items[i]];
        if (other->mark == search_mark ||
            move_as_one(context, seeker->objects.items[0], other->objects.items[0])) {
            continue;
        }
        if (seeker->objects.count <= other->objects.count) {
            search_bodies(context, seeker, other, margin);
        } else {
            search_bodies(context, other, seeker, margin);
        }
    }
}

static void search_cells(search_context *context)
{
    cm_manager *manager = context->manager;
    cm_object_list objects = context->search->objects;
    uint64_t search_mark = cm_new_mark(manager);
    for (int i = 0; i < objects.count; i++) {
        search_around(context, body_of(manager, (int)objects.items[i].index), search_mark);
    }
    for (int slot = 0; objects.count == 0 && slot < manager->body_slots.generations.count; slot++) {
        if (pool_in_use(&manager->body_slots, slot)) {
            search_around(context, &manager->bodies.items[slot], search_mark);
        }
    }
}

static void search_given_pairs(search_context *context)
{
    object_pair objects = {.objects = {-1, -1}};
    bool allowed = false;
    for (const cm_surface_pair *pair = context->search->pairs;
         pair < context->search->pairs + context->search->pair_count; pair++) {
        int first = (int)pair->objects[0].index;
        int second = (int)pair->objects[1].index;
        if (first != objects.objects[0] || second != objects.objects[1]) {
            objects = cm_object_pair(context->manager, first, second);
            allowed = !move_as_one(context, first, second) && rule_allows(context->manager, first, second);
            context->manager->work += WORK_PER_CALL;
        }
        if (allowed) {
            test_pair(context, &objects, (int)pair->surfaces[0].index, (int)pair->surfaces[1].index);
        }
    }
}

static vec3d point_in_world(const cm_manager *manager, const surface_match *match)
{
    return pose_apply(manager->objects.items[match->objects[0]].pose, match->points[0]);
}

// Ties go by place, so that the order in which things were created does not matter.
static bool applies_before(int a, int b, const void *context)
{
    const cm_manager *manager = context;
    const surface_match *first = &manager->matches.items[a];
    const surface_match *second = &manager->matches.items[b];
    int order = vec_compare(vec(first->type, first->gap, -first->overlap),
                            vec(second->type, second->gap, -second->overlap));
    if (order == 0) {
        order = vec_compare(point_in_world(manager, first), point_in_world(manager, second));
    }
    if (order != 0) {
        return order < 0;
    }
    return a < b;
}

static bool list_in_order(cm_manager *manager)
{
    int count = manager->matches.count;
    if (!CM_RESIZE(manager->order, count) || !CM_RESIZE(manager->recognized, count)) {
        return false;
    }
    for (int i = 0; i < count; i++) {
        manager->order.items[i] = i;
    }
    manager->work += WORK_PER_LISTED_MATE * (int64_t)count;
    cm_sort(manager->order.items, count, applies_before, manager);
    for (int i = 0; i < count; i++) {
        manager->recognized.items[i] =
            cm_mate_from_match(manager, &manager->matches.items[manager->order.items[i]]);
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
    if (result == CM_OK && search->drag) {
        return cm_check_drag(manager, search->drag);
    }
    return result;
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
    search_context context = {manager, search, cm_limits_to_make(&manager->tolerances), false};
    manager->matches.count = 0;
    if (search->pairs) {
        search_given_pairs(&context);
    } else {
        search_cells(&context);
    }
    if (context.out_of_memory || !list_in_order(manager)) {
        return cm_fail_for_memory(manager);
    }
    *out_mates = (cm_mate_list){manager->recognized.items, manager->recognized.count};
    return CM_OK;
}
