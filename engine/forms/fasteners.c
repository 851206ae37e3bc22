#include "forms/fasteners.h"

#include "base/text.h"

// The depth of a drive and the radius of a head, in diameters of the thread, where they are not known.
#define USUAL_DEPTH 0.6
#define USUAL_HEAD_RADIUS 0.9

// Likewise the width of a slot, or of an arm of a cross.
#define USUAL_SLOT_WIDTH 0.25

const char *const fastener_kind_names[FASTENER_KIND_COUNT] = {"none", "bolt", "screw", "nut", "ring"};
const char *const drive_names[DRIVE_COUNT] = {"none",  "hex",  "flats",    "socket",   "slot",
                                              "cross", "torx", "pozidriv", "external", "internal"};

int drive_positions(drive_kind drive)
{
    static const int positions[DRIVE_COUNT] = {
        [NO_DRIVE] = 6,           [HEX_DRIVE] = 6,      [FLATS_DRIVE] = 2,
        [SOCKET_DRIVE] = 6,       [SLOT_DRIVE] = 2,     [CROSS_DRIVE] = 4,
        [TORX_DRIVE] = 6,         [POZIDRIV_DRIVE] = 4, [EXTERNAL_RING_DRIVE] = 1,
        [INTERNAL_RING_DRIVE] = 1};
    return positions[drive];
}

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

static double usual_drive_size(const fastener *target, size_match size)
{
    if (target->drive == SOCKET_DRIVE && size.key > 0) {
        return size.key;
    }
    if (target->drive == SOCKET_DRIVE || target->drive == TORX_DRIVE) {
        return size_of_usual_torx(target->diameter);
    }
    return drive_is_recess(target->drive) ? USUAL_SLOT_WIDTH * target->diameter : size.flats;
}

void fastener_complete(fastener *target, const standards *tables)
{
    size_match size = size_of_diameter(target->diameter, tables);
    fill_in(&target->pitch, size.pitch);
    fill_in(&target->size, usual_drive_size(target, size));
    fill_in(&target->depth, USUAL_DEPTH * target->diameter);
    fill_in(&target->head_radius, USUAL_HEAD_RADIUS * target->diameter);
    if (target->hand == 0) {
        target->hand = 1;
    }
    if (target->kind != SCREW_FASTENER) {
        target->timed_as = AS_NUT_OR_BOLT;
    } else if (target->drive == SLOT_DRIVE || drive_is_crossed(target->drive)) {
        target->timed_as = AS_STANDARD_SCREW;
    } else {
        target->timed_as = AS_HEX_SCREW;
    }
}

bool fastener_set_drive(fastener *target, named_drive name, const standards *tables)
{
    bool is_crossed = drive_is_crossed(name.drive);
    double named_size = name.has_number && name.drive == TORX_DRIVE ? size_of_torx_number(name.number) : 0;
    if (name.has_number && named_size == 0 &&
        !(is_crossed && name.number >= 0 && name.number < CROSS_POINT_COUNT)) {
        return false;
    }
    bool keeps_size = name.drive == target->drive || (is_crossed && drive_is_crossed(target->drive));
    if (!keeps_size || named_size > 0) {
        target->size = named_size;
    }
    if (is_crossed && name.has_number) {
        target->has_point = true;
        target->point = name.number;
    }
    target->drive = name.drive;
    fastener_complete(target, tables);
    return true;
}

// A ring goes by its shaft or its bore. Its groove is cut about a twentieth deeper than that.
void fastener_seat_ring(fastener *ring, circlip_band band, bool is_internal)
{
    const double groove_ratio = 1.06;
    ring->drive = is_internal ? INTERNAL_RING_DRIVE : EXTERNAL_RING_DRIVE;
    ring->diameter =
        greater(round(is_internal ? 2 * band.outer / groove_ratio : 2 * band.inner * groove_ratio), 1);
}

// After ISO 7045, these are the thickest threads that take each point but the last.
int fastener_cross_point(const fastener *target)
{
    static const double thickest_threads[CROSS_POINT_COUNT - 1] = {2.05, 3.05, 5.05, 7};
    if (target->has_point) {
        return target->point;
    }
    int point = 0;
    while (point < COUNT_OF(thickest_threads) && target->diameter > thickest_threads[point]) {
        point++;
    }
    return point;
}

double fastener_tool_size(const fastener *target)
{
    if (target->drive == TORX_DRIVE) {
        return size_of_torx_number(size_torx_number(target->size));
    }
    return target->drive == SOCKET_DRIVE ? size_of_key(target->size, target->diameter) : target->size;
}

char *fastener_size_name(const fastener *target)
{
    if (target->drive == TORX_DRIVE) {
        return text_format("T%d", size_torx_number(target->size));
    }
    if (drive_is_crossed(target->drive)) {
        return text_format("%s%d", target->drive == CROSS_DRIVE ? "PH" : "PZ", fastener_cross_point(target));
    }
    if (target->drive == SLOT_DRIVE) {
        return text_format("%g", target->size);
    }
    return size_tool_name(fastener_tool_size(target), target->diameter);
}

char *fastener_describe(const fastener *target)
{
    static const char *const drive_words[DRIVE_COUNT] = {[NO_DRIVE] = "taken as hex",
                                                         [CROSS_DRIVE] = "Phillips",
                                                         [TORX_DRIVE] = "Torx",
                                                         [POZIDRIV_DRIVE] = "Pozidriv"};
    const char *drive = drive_words[target->drive] ? drive_words[target->drive] : drive_names[target->drive];
    if (target->kind == RING_FASTENER) {
        return text_format("%g mm %s retaining ring", target->diameter, drive);
    }
    char *thread = size_name(target->diameter, target->pitch);
    char *size = fastener_size_name(target);
    const char *hand = target->hand < 0 ? "left-hand " : "";
    char *words = text_format("%s%s %s%s, %s %s", thread, size_series(target->diameter, target->pitch), hand,
                              fastener_kind_names[target->kind], drive, size);
    free(size);
    free(thread);
    return words;
}
