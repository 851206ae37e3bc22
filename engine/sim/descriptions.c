// Freedoms and events in words, the same on the command line and in the panels.

#include "sim/sim.h"

static char *appended(char *text, char *more)
{
    char *longer = text_format("%s%s", text, more);
    free(text);
    free(more);
    return longer;
}

static char *name_direction(vec3d direction)
{
    int axis = vec_largest_axis(direction);
    direction = vec_scale(direction, vec_at(direction, axis) < 0 ? -1 : 1);
    return vec_at(direction, axis) > 0.99999
               ? text_format("%c", "xyz"[axis])
               : text_format("(%.2f, %.2f, %.2f)", round(100 * direction.x) / 100 + 0.0,
                             round(100 * direction.y) / 100 + 0.0, round(100 * direction.z) / 100 + 0.0);
}

char *sim_describe_freedoms(const cm_freedoms *freedoms)
{
    if (freedoms->count == 0 || freedoms->count == 6) {
        return text_copy(freedoms->count ? "6 freedoms: moves freely" : "no freedom");
    }
    char *words = text_format("%d freedom%s:", freedoms->count, freedoms->count > 1 ? "s" : "");
    for (int i = 0; i < freedoms->count; i++) {
        const cm_freedom *way = &freedoms->items[i];
        const char *verb = !way->turns               ? "slides along"
                           : fabs(way->pitch) > 0.01 ? "screws about"
                                                     : "turns about";
        words = appended(appended(words, text_format("%s %s ", i ? "," : "", verb)),
                         name_direction(way->direction));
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
        return gap->parts[0] < 0 ? text_format("released %s", first)
                                 : text_format("released %s; smallest gap %.2f mm, to %s", first,
                                               gap->distance, part_label(assembly, gap->parts[1]));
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
