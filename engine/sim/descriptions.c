// Freedoms and events in words, the same on the command line and in the panels.

#include "sim/sim.h"

// A direction is named after an axis if it agrees with it to this cosine.
#define ALONG_AN_AXIS 0.99999

// A turn that advances less than this, in millimetres, is not called a screw.
#define LEAST_PITCH 0.01

static char *appended(char *text, char *more)
{
    char *longer = text_format("%s%s", text, more);
    free(text);
    free(more);
    return longer;
}

// Adding zero turns a negative zero into a plain one.
static double to_hundredths(double value)
{
    return round(100 * value) / 100 + 0.0;
}

static char *name_direction(vec3d direction)
{
    int axis = vec_largest_axis(direction);
    if (vec_at(direction, axis) < 0) {
        direction = vec_negate(direction);
    }
    if (vec_at(direction, axis) > ALONG_AN_AXIS) {
        return text_format("%c", "xyz"[axis]);
    }
    return text_format("(%.2f, %.2f, %.2f)", to_hundredths(direction.x), to_hundredths(direction.y),
                       to_hundredths(direction.z));
}

static const char *verb_for(const cm_freedom *freedom)
{
    if (!freedom->turns) {
        return "slides along";
    }
    return fabs(freedom->pitch) > LEAST_PITCH ? "screws about" : "turns about";
}

char *sim_describe_freedoms(const cm_freedoms *freedoms)
{
    if (freedoms->count == 0) {
        return text_copy("no freedom");
    }
    if (freedoms->count == COUNT_OF(freedoms->items)) {
        return text_copy("6 freedoms: moves freely");
    }
    char *words = text_format("%d freedom%s:", freedoms->count, freedoms->count > 1 ? "s" : "");
    for (int i = 0; i < freedoms->count; i++) {
        const cm_freedom *freedom = &freedoms->items[i];
        words = appended(words, text_format("%s %s ", i > 0 ? "," : "", verb_for(freedom)));
        words = appended(words, name_direction(freedom->direction));
    }
    return words;
}

static char *describe_refusal(const fitter_scene *scene, const sim_event *event)
{
    const cad_assembly *assembly = &scene->assembly;
    char *words = text_format("%s mate of %s and %s refused", mate_type_names[event->mate_type],
                              part_label(assembly, event->parts[0]), part_label(assembly, event->parts[1]));
    for (int i = 0; i < event->conflict_count; i++) {
        const sim_mate *other = &event->conflicts[i];
        words =
            appended(words, text_format("%s %s (%s, %s)", i ? " and" : ": it conflicts with",
                                        sim_mate_name(scene, other), part_label(assembly, other->parts[0]),
                                        part_label(assembly, other->parts[1])));
    }
    return words;
}

char *sim_describe_event(const fitter_scene *scene, const sim_event *event)
{
    const cad_assembly *assembly = &scene->assembly;
    const char *first = part_label(assembly, event->parts[0]);
    const char *second = event->parts[1] < 0 ? "" : part_label(assembly, event->parts[1]);
    const contact_gap *gap = &event->smallest_gap;
    switch (event->type) {
    case SIM_GRABBED:
        return text_format("grabbed %s", first);
    case SIM_RELEASED:
        if (gap->parts[0] < 0) {
            return text_format("released %s", first);
        }
        return text_format("released %s; smallest gap %.2f mm, to %s", first, gap->distance,
                           part_label(assembly, gap->parts[1]));
    case SIM_MATED:
        return text_format("%s mate made: %s and %s", mate_type_names[event->mate_type], first, second);
    case SIM_BROKEN:
        return text_format("%s mate broken: %s and %s", mate_type_names[event->mate_type], first, second);
    case SIM_THREADED:
        return text_format("%s took its thread in %s", first, second);
    case SIM_UNTHREADED:
        return text_format("%s came out of its thread in %s", first, second);
    case SIM_OUT_OF_REACH:
        return text_format("no hand can reach %s: %s is in the way", first, second);
    case SIM_REFUSED:
        return describe_refusal(scene, event);
    case SIM_CONTACT:
        return text_format("%s stopped by %s", first, second);
    default:
        return text_format("%s passed through %s", first, second);
    }
}
