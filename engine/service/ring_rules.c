// Whether circlip pliers get to a retaining ring.

#include "service/judging.h"

typedef struct pliers_on_ring {
    fastener_site site;
    const tool_access *access;
} pliers_on_ring;

static bool reaches_pliers(const rule_context *context, const void *question, int kind, int *out_blocker)
{
    (void)context;
    const pliers_on_ring *pliers = question;
    return undoing_reaches_handle(&pliers->site, pliers->access, kind, &(pose3d){0}, out_blocker);
}

static concern *add_pliers_concern(const rule_context *context, const tool_access *best)
{
    char *blockers = name_parts(context->planning, &best->blockers);
    concern *finding = judging_add_concern(
        context, CONCERN_NO_TOOL,
        text_format("No circlip pliers get onto %s, past %s.", context->name, blockers),
        text_copy("Straight or bent pliers must get into a ring's lugs, and out again (Fitter's own rule)."));
    finding->obstacles = list_copy(&best->blockers);
    free(blockers);
    return finding;
}

bool judging_ring(const rule_context *context)
{
    const fitter_scene *scene = context->planning->scene;
    if (!context->assembly->nodes.items[context->node].is_part ||
        scene_tool_target(scene, &scene->start, context->part)->kind != RING_FASTENER ||
        !undoing_is_needed(context->planning, context->part, context->step, context->gone, &(int){0})) {
        return false;
    }
    const fastener_site site = {
        .planning = context->planning, .world = context->world, .part = context->part, .partner = -1};
    undoing attempt = undoing_try(&site);
    placed_tool pliers = undoing_place_tool(context->planning, context->part, &attempt.access);
    concern *finding = NULL;
    if (attempt.access.works) {
        finding = judging_hands(context, reaches_pliers, &(pliers_on_ring){site, &attempt.access});
    } else {
        finding = add_pliers_concern(context, &attempt.access);
    }
    if (finding) {
        finding->tool = pliers;
    }
    if (context->tools && attempt.access.works) {
        context->tools->driver = pliers;
    }
    undoing_free(&attempt);
    return true;
}
