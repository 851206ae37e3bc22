// The filter chain. Each filter judges the whole list before any mate is taken out of it.

#include "graph.h"

// 2^64 divided by the golden ratio, for Fibonacci hashing.
#define FIBONACCI_HASH_64 0x9E3779B97F4A7C15U

static const cm_surface_def *surface_in(const cm_manager *manager, const cm_mate *mate, int side)
{
    return &manager->surfaces.items[mate->pair.surfaces[side].index].def;
}

// Only mates between the same two objects bear on each other, so they are chained by a hash of those.
// `chains` holds the next of each mate, and then the first of each chain.
static int *chain_of(const cm_manager *manager, const cm_mate_list *mates, const cm_mate *mate)
{
    uint64_t first = (uint64_t)mate->pair.objects[0].index + 1;
    uint64_t second = (uint64_t)mate->pair.objects[1].index + 1;
    uint64_t hash = ((first * second << 16U) + first + second) * FIBONACCI_HASH_64 >> 32U;
    return manager->chains.items + mates->count + hash % (uint64_t)mates->count;
}

static void chain_mates(cm_manager *manager, const cm_mate_list *mates)
{
    for (int i = 0; i < mates->count; i++) {
        manager->chains.items[mates->count + i] = -1;
    }
    for (int i = mates->count - 1; i >= 0; i--) {
        int *first = chain_of(manager, mates, &mates->items[i]);
        manager->chains.items[i] = *first;
        *first = i;
    }
}

static bool are_rivals(const cm_manager *manager, const cm_mate *a, const cm_mate *b)
{
    int side = a->pair.objects[0].index != b->pair.objects[0].index;
    return a->type == b->type && a->pair.objects[0].index == b->pair.objects[side].index &&
           a->pair.objects[1].index == b->pair.objects[1 - side].index &&
           fabs(vec_dot(a->direction, b->direction)) >= cos(manager->tolerances.angular);
}

static bool has_closer_rival(const cm_manager *manager, const cm_mate_list *mates, const cm_mate *mate,
                             double tolerance)
{
    for (int i = *chain_of(manager, mates, mate); i >= 0; i = manager->chains.items[i]) {
        if (mates->items[i].gap < mate->gap - tolerance && are_rivals(manager, mate, &mates->items[i])) {
            return true;
        }
    }
    return false;
}

static bool have_same_cylinders(const cm_manager *manager, const cm_mate *a, const cm_mate *b,
                                double tolerance)
{
    bool same = true;
    for (int side = 0; side < 2 && same; side++) {
        const cm_surface_def *first = surface_in(manager, a, side);
        const cm_surface_def *second = surface_in(manager, b, side);
        same = a->pair.objects[side].index == b->pair.objects[side].index &&
               fabs(first->radius - second->radius) <= tolerance;
        for (int end = 0; end < 2 && same; end++) {
            vec3d centre = vec_add_scaled(second->origin, second->axis, end * second->length);
            same = vec_length(vec_across(vec_sub(centre, first->origin), first->axis)) <= tolerance;
        }
    }
    return same;
}

static bool repeats_earlier(const cm_manager *manager, const cm_mate_list *mates, int index, double tolerance)
{
    for (int i = *chain_of(manager, mates, &mates->items[index]); i < index; i = manager->chains.items[i]) {
        if (mates->items[i].type == CM_CONCENTRIC &&
            have_same_cylinders(manager, &mates->items[i], &mates->items[index], tolerance)) {
            return true;
        }
    }
    return false;
}

static bool passes(const cm_manager *manager, const cm_filter *filter, const cm_mate_list *mates, int index)
{
    const cm_mate *mate = &mates->items[index];
    switch (filter->type) {
    case CM_FILTER_DISPLACEMENT:
        return mate->type != filter->mate_type || !has_closer_rival(manager, mates, mate, filter->tolerance);
    case CM_FILTER_RADIUS:
        return mate->type != CM_CONCENTRIC || fabs(surface_in(manager, mate, 0)->radius -
                                                   surface_in(manager, mate, 1)->radius) <= filter->tolerance;
    case CM_FILTER_DEFINITION:
        return mate->type != CM_CONCENTRIC || !repeats_earlier(manager, mates, index, filter->tolerance);
    case CM_FILTER_TYPE:
        return mate->type != filter->mate_type;
    default:
        return filter->keep(mates, index, filter->context);
    }
}

static const char *fault_in(const cm_filter *filter)
{
    if ((unsigned)filter->type > CM_FILTER_CUSTOM || (unsigned)filter->mate_type >= CM_MATE_TYPE_COUNT) {
        return "no such type of filter or of mate";
    }
    if (filter->type == CM_FILTER_CUSTOM && !filter->keep) {
        return "a custom filter needs a function";
    }
    return filter->tolerance >= 0 ? NULL : "a filter's tolerance is negative or not a number";
}

static cm_result check_chain(cm_manager *manager, const cm_filter *filters, int filter_count,
                             const cm_mate_list *mates)
{
    if (filter_count < 0 || (filter_count > 0 && !filters) || mates->count < 0 ||
        (mates->count > 0 && !mates->items)) {
        return cm_fail(manager, CM_BAD_VALUE, "a list of filters or of mates has a bad count");
    }
    for (int i = 0; i < filter_count; i++) {
        const char *fault = fault_in(&filters[i]);
        if (fault) {
            return cm_fail(manager, CM_BAD_VALUE, fault);
        }
    }
    cm_result result = CM_OK;
    for (int i = 0; i < mates->count && result == CM_OK; i++) {
        result = cm_check_pair(manager, &mates->items[i].pair);
    }
    return result;
}

cm_result cm_filter_mates(cm_manager *manager, const cm_filter *filters, int filter_count,
                          cm_mate_list *mates)
{
    cm_result result = check_chain(manager, filters, filter_count, mates);
    if (result != CM_OK) {
        return result;
    }
    if (!CM_RESERVE(manager->verdicts, mates->count) || !CM_RESERVE(manager->chains, 2 * mates->count)) {
        return cm_fail_for_memory(manager);
    }
    for (int step = 0; step < filter_count; step++) {
        manager->work += WORK_PER_FILTERED_MATE * (int64_t)mates->count;
        chain_mates(manager, mates);
        for (int i = 0; i < mates->count; i++) {
            manager->verdicts.items[i] = passes(manager, &filters[step], mates, i);
        }
        int kept_count = 0;
        for (int i = 0; i < mates->count; i++) {
            if (manager->verdicts.items[i]) {
                mates->items[kept_count++] = mates->items[i];
            }
        }
        mates->count = kept_count;
    }
    return CM_OK;
}
