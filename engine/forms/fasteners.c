#include "forms/fasteners.h"

#include "base/text.h"

// The depth of a drive and the radius of a head, in diameters of the thread, where they are not known.
#define USUAL_DEPTH 0.6
#define USUAL_HEAD_RADIUS 0.9

const char *const fastener_kind_names[FASTENER_KIND_COUNT] = {"none", "bolt", "screw", "nut"};
const char *const drive_names[DRIVE_COUNT] = {"none", "hex", "flats", "socket", "slot", "cross", "torx"};

void fastener_set_thread(fastener *target, const thread_form *thread, size_match size,
                         const standards *tables)
{
    target->diameter = size.diameter;
    target->pitch = size.pitch;
    if (thread) {
        target->diameter = thread->diameter;
        target->pitch = thread->pitch;
        target->hand = thread->hand;
    }
    fastener_complete(target, tables);
}

static void fill_in(double *value, double usual_value)
{
    if (*value <= 0) {
        *value = usual_value;
    }
}

void fastener_complete(fastener *target, const standards *tables)
{
    size_match size = size_of_diameter(target->diameter, tables);
    fill_in(&target->pitch, size.pitch);
    fill_in(&target->size, size.flats);
    fill_in(&target->depth, USUAL_DEPTH * target->diameter);
    fill_in(&target->head_radius, USUAL_HEAD_RADIUS * target->diameter);
    if (target->hand == 0) {
        target->hand = 1;
    }
    if (target->kind != SCREW_FASTENER) {
        target->timed_as = AS_NUT_OR_BOLT;
    } else if (target->drive == SLOT_DRIVE || target->drive == CROSS_DRIVE) {
        target->timed_as = AS_STANDARD_SCREW;
    } else {
        target->timed_as = AS_HEX_SCREW;
    }
}

char *fastener_describe(const fastener *target)
{
    char *thread = size_name(target->diameter, target->pitch);
    const char *hand = target->hand < 0 ? "left-hand " : "";
    const char *drive = target->drive == NO_DRIVE ? "taken as hex" : drive_names[target->drive];
    char *words =
        text_format("%s %s%s, %s %g", thread, hand, fastener_kind_names[target->kind], drive, target->size);
    free(thread);
    return words;
}
