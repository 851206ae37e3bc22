// Whether a part is too heavy to lift, or heavy enough to need handles. Where its density is only assumed,
// the finding says so, and it is a fault only if the part would be too heavy even in plastic.

#include "service/judging.h"

// Such as "lid weighs 23.1 kg if it is steel". The caller frees it.
static char *state_weight(const rule_context *context, const weighing *weight)
{
    char *words = text_format("%s weighs %.1f kg", context->name, weight->mass);
    if (weight->assumed_mass > 0) {
        text_append(&words, " if %s %s",
                    weight->assumed_mass < weight->mass ? "its unknown parts are" : "it is",
                    context->tables->sources[DENSITY_TABLE]);
    } else if (weight->material && weight->source != MASS_FROM_SCENE) {
        text_append(&words, " in %s", weight->material);
    }
    return words;
}

// Takes over the rule.
static concern *add_weight_concern(const rule_context *context, const weighing *weight, concern_kind kind,
                                   const char *ending, char *rule)
{
    char *text = state_weight(context, weight);
    text_append(&text, "%s.", ending);
    if (weight->assumed_mass > 0) {
        text_append(
            &text,
            " That density is only assumed: in aluminium it would weigh %.1f kg, and in plastic %.1f kg.",
            scene_mass_if(context->planning->scene, weight, context->tables->aluminium_density),
            scene_mass_if(context->planning->scene, weight, context->tables->plastic_density));
    }
    return judging_add_concern(context, kind, text, rule);
}

static concern_remedy lighten(const rule_context *context, double mass, double limit)
{
    concern_remedy remedy = {REMEDY_LIGHTEN, context->part, .amount = ceil(10 * (mass - limit)) / 10};
    remedy.text = text_format("Make %s %.1f kg lighter, or %s.", context->name, remedy.amount,
                              mass > 2 * limit ? "give it a lifting eye" : "mark it for two people");
    return remedy;
}

// A part that must be steered round something counts as lifted over an obstacle.
void judging_weight(const rule_context *context, bool has_obstacle)
{
    const standards *tables = context->tables;
    weighing weight = scene_weigh_parts(context->planning->scene, context->parts);
    bool is_group = context->step && context->step->companions.count > 0;
    double limit = tables->one_person * (has_obstacle ? 1 - tables->obstacle_share : 1);
    if (weight.mass > limit) {
        bool is_certain = scene_mass_if(context->planning->scene, &weight, tables->plastic_density) > limit;
        concern *finding = add_weight_concern(
            context, &weight, is_certain ? CONCERN_TOO_HEAVY : CONCERN_MAY_BE_TOO_HEAVY,
            weight.mass > 2 * limit ? ": too much for two people" : ": too much for one person",
            text_format("One person may lift %.1f kg%s, and two twice that (%s).", limit,
                        has_obstacle ? " past an obstacle" : "", tables->sources[LIFTING_TABLE]));
        if (is_certain) {
            finding->remedy = lighten(context, weight.mass, limit);
        }
    }
    if (weight.mass >= tables->needs_handles && !is_group) {
        add_weight_concern(context, &weight, CONCERN_NEEDS_HANDLES, "; check that it has handles",
                           text_format("An item of %g kg or more needs handles (%s).", tables->needs_handles,
                                       tables->sources[HANDLE_TABLE]));
    }
}
