// Whether a part is too heavy to lift, or heavy enough to need handles.

#include "service/judging.h"

// A part that must be steered round something counts as lifted over an obstacle.
void judging_weight(const rule_context *context, bool has_obstacle)
{
    double mass = scene_mass(context->planning->scene, context->node);
    double limit = context->tables->one_person * (has_obstacle ? 1 - context->tables->obstacle_share : 1);
    const char *basis =
        context->planning->scene->facts[context->part].mass_is_given ? "" : ", by its volume and density";
    if (mass > limit) {
        judging_add_concern(context, CONCERN_TOO_HEAVY,
                            text_format("%s weighs %.1f kg%s: too much for %s.", context->name, mass, basis,
                                        mass > 2 * limit ? "two people" : "one person"),
                            text_format("One person may lift %.1f kg%s, and two twice that (%s).", limit,
                                        has_obstacle ? " past an obstacle" : "",
                                        context->tables->sources[LIFTING_TABLE]));
    }
    if (mass >= context->tables->needs_handles) {
        judging_add_concern(
            context, CONCERN_NEEDS_HANDLES,
            text_format("%s weighs %.1f kg%s; check that it has handles.", context->name, mass, basis),
            text_format("An item of %g kg or more needs handles (%s).", context->tables->needs_handles,
                        context->tables->sources[HANDLE_TABLE]));
    }
}
