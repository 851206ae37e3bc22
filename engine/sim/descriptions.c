// Freedoms and events in words, the same on the command line and in the panels.

#include "sim/sim.h"

// A direction is named after an axis if it agrees with it to this cosine.
#define ALONG_AN_AXIS 0.99999

// A turn that advances less than this, in millimetres, is not called a screw.
#define LEAST_PITCH 0.01

// What each type of mate is called in a sentence.
static const char *const mate_words[CM_MATE_TYPE_COUNT] = {[CM_CONCENTRIC] = "concentric",
                                                           [CM_CONICAL] = "conical",
                                                           [CM_BALL] = "ball-and-socket",
                                                           [CM_AGAINST] = "face-to-face",
                                                           [CM_TANGENT] = "tangent"};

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
        char *direction = name_direction(freedom->direction);
        text_append(&words, "%s %s %s", i > 0 ? "," : "", verb_for(freedom), direction);
        free(direction);
    }
    return words;
}

// Adds words such as "the revolute joint between door and frame".
static void append_conflict(char **words, const fitter_scene *scene, const sim_mate *mate)
{
    if (mate->joint == NOT_A_JOINT) {
        text_append(words, "the %s mate", mate_words[mate->type]);
    } else {
        bool is_declared = mate->joint >= 0;
        text_append(words, "the %s%s", sim_mate_name(scene, mate), is_declared ? " joint" : "");
    }
    text_append(words, " between %s and %s", part_label(&scene->assembly, mate->parts[0]),
                part_label(&scene->assembly, mate->parts[1]));
}

static char *describe_refusal(const fitter_scene *scene, const sim_event *event)
{
    const cad_assembly *assembly = &scene->assembly;
    char *words = text_format("A %s mate between %s and %s could not be made", mate_words[event->mate_type],
                              part_label(assembly, event->parts[0]), part_label(assembly, event->parts[1]));
    for (int i = 0; i < event->conflict_count; i++) {
        text_append(&words, "%s", i == 0 ? ", because it conflicts with " : ", and with ");
        append_conflict(&words, scene, &event->conflicts[i]);
    }
    text_append(&words, ".");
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
        return text_format("Grabbed %s.", first);
    case SIM_RELEASED:
        if (gap->parts[0] < 0) {
            return text_format("Released %s.", first);
        }
        return text_format("Released %s. The smallest gap in this move was %.2f mm, to %s.", first,
                           gap->distance, part_label(assembly, gap->parts[1]));
    case SIM_MATED:
        return text_format("A %s mate was made between %s and %s.", mate_words[event->mate_type], first,
                           second);
    case SIM_BROKEN:
        return text_format("The %s mate between %s and %s was broken.", mate_words[event->mate_type], first,
                           second);
    case SIM_THREADED:
        return text_format("The thread of %s engaged with %s.", first, second);
    case SIM_UNTHREADED:
        return text_format("The thread of %s came free of %s.", first, second);
    case SIM_OUT_OF_REACH:
        return text_format("No hand can reach %s, because %s is in the way.", first, second);
    case SIM_REFUSED:
        return describe_refusal(scene, event);
    case SIM_CONTACT:
        return text_format("%s was stopped by %s.", first, second);
    default:
        return text_format("%s passed through %s.", first, second);
    }
}
