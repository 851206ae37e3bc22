// Runs one search for a way that is not straight, and notes what the way meets.

#include "planning/ways.h"

#include "planning/paths/mover.h"

typedef struct search_question {
    const way_finder *finder;
    const search_request *request;
} search_question;

static bool run_method(part_mover *mover, const search_question *question, pose_list *waypoints)
{
    switch (question->request->method) {
    case SEARCH_SAMPLING:
        return !mover_is_sealed_in(mover, &(double){0}) && mover_search_by_sampling(mover, waypoints);
    case SEARCH_FORCED:
        collision_set_give(mover->world, question->finder->options.give);
        return mover_search_lattice(mover, waypoints);
    default:
        return mover_search_lattice(mover, waypoints);
    }
}

// The obstacles are no blockers of the way, since the search has got past them.
static void complete_way(const way_finder *finder, const search_request *request, way_out *way)
{
    way->bodies = list_copy(&request->movers);
    way->path.kind = way->path.waypoints.count == 2 ? PATH_KIND_STRAIGHT : PATH_KIND_DOG_LEG;
    if (request->method == SEARCH_SAMPLING) {
        way->path.kind = PATH_KIND_SAMPLED;
    }
    if (request->method == SEARCH_FORCED) {
        way->path.forced = blocking_measure(finder, &way->bodies, &way->path.waypoints, &request->obstacles);
    }
    way->blockers = blocking_list_met(finder, &way->bodies, &way->path.waypoints, &request->obstacles);
    way_undo_attachments(finder, way);
}

static void *make_answer(const void *argument)
{
    const search_question *question = argument;
    const way_finder *finder = question->finder;
    const search_request *request = question->request;
    search_answer *answer = NEW(search_answer, 1);
    part_mover mover =
        mover_create(&finder->bodies, &request->movers, &request->obstacles, finder->options.seed);
    double seconds = finder->options.effort * request->milliseconds / 1000;
    mover.work_limit = collision_work(mover.world) + (int64_t)(seconds * WORK_IN_A_SECOND);
    mover.watcher = finder->watcher;
    PUSH(answer->way.path.waypoints, pose_identity());
    answer->is_found = run_method(&mover, question, &answer->way.path.waypoints);
    answer->stoppers = bodies_of_parts(&finder->bodies, &mover.stoppers);
    mover_free(&mover);
    if (answer->is_found) {
        complete_way(finder, request, &answer->way);
        answer->is_found = isfinite(answer->way.path.forced.depth);
    }
    return answer;
}

const search_answer *search_for_way(const way_finder *finder, const search_request *request)
{
    int_list key = list_copy(&request->obstacles);
    for (int i = 0; i < request->movers.count; i++) {
        PUSH(key, request->movers.items[i]);
    }
    PUSH(key, request->movers.count);
    PUSH(key, (int)request->method);
    PUSH(key, request->milliseconds);
    const search_answer *answer =
        memo_get(finder->searches, &key, make_answer, &(search_question){finder, request});
    free(key.items);
    return answer;
}

void search_answer_destroy(void *answer)
{
    way_free(&((search_answer *)answer)->way);
    free(((search_answer *)answer)->stoppers.items);
    free(answer);
}
