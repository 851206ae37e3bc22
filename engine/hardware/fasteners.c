#include "hardware/fasteners.h"

#include "base/text.h"

// The depth of a drive and the radius of a head, in diameters of the thread, where they are not known.
#define USUAL_DEPTH 0.6
#define USUAL_HEAD_RADIUS 0.9

const char *const fastener_kind_names[FASTENER_KIND_COUNT] = {"none", "bolt", "screw", "nut"};
const char *const drive_names[DRIVE_COUNT] = {"none", "hex", "flats", "socket", "slot", "cross", "torx"};

void fastener_set_thread(fastener *turned, const thread_form *modelled, size_match size,
                         const standards *tables)
{
    turned->diameter = size.diameter;
    turned->pitch = size.pitch;
    if (modelled) {
        turned->diameter = modelled->diameter;
        turned->pitch = modelled->pitch;
        turned->hand = modelled->hand;
    }
    fastener_complete(turned, tables);
}

static void fill_in(double *value, double usual)
{
    if (*value <= 0) {
        *value = usual;
    }
}

void fastener_complete(fastener *turned, const standards *tables)
{
    size_match size = size_of_diameter(turned->diameter, tables);
    fill_in(&turned->pitch, size.pitch);
    fill_in(&turned->size, size.flats);
    fill_in(&turned->depth, USUAL_DEPTH * turned->diameter);
    fill_in(&turned->head_radius, USUAL_HEAD_RADIUS * turned->diameter);
    if (turned->hand == 0) {
        turned->hand = 1;
    }
    if (turned->kind != SCREW_FASTENER) {
        turned->timed_as = AS_NUT_OR_BOLT;
    } else if (turned->drive == SLOT_DRIVE || turned->drive == CROSS_DRIVE) {
        turned->timed_as = AS_STANDARD_SCREW;
    } else {
        turned->timed_as = AS_HEX_SCREW;
    }
}

char *fastener_describe(const fastener *turned)
{
    char *thread = size_name(turned->diameter, turned->pitch);
    char *words = text_format("%s %s%s, %s %g", thread, turned->hand < 0 ? "left-hand " : "",
                              fastener_kind_names[turned->kind],
                              turned->drive ? drive_names[turned->drive] : "taken as hex", turned->size);
    free(thread);
    return words;
}
