#include "hardware/fasteners.h"

#include "base/text.h"

// As multiples of the shank's diameter.
#define NARROWEST_HEAD 1.25
#define WIDEST_HEAD 3.0
#define TALLEST_HEAD 1.6
#define SHORTEST_SHANK 0.6

// A shank may be drawn at the root of its thread, and a nut's bore at the tapping size.
#define THINNEST 0.75
#define FATTEST 1.12
#define SMALLEST_THREAD 1.2

#define SAME_DISTANCE 0.05

const char *const fastener_kind_names[FASTENER_KIND_COUNT] = {"none", "bolt", "screw", "nut"};
const char *const drive_names[DRIVE_COUNT] = {"none", "hex", "flats", "socket", "slot", "cross"};

// A shape's heights along an axis: all of it, and what is wider than some radius.
typedef struct profile {
    double low, high, wide_low, wide_high, radius;
} profile;

static profile profile_of(const cad_shape *shape, pose3d frame, double wider_than)
{
    profile found = {INFINITY, -INFINITY, INFINITY, -INFINITY, 0};
    for (int i = 0; i < shape->mesh.vertices.count; i++) {
        vec3d point = pose_unapply(frame, shape->mesh.vertices.items[i].position);
        double radius = hypot(point.x, point.y);
        found = (profile){lesser(found.low, point.z), greater(found.high, point.z),
                          radius > wider_than ? lesser(found.wide_low, point.z) : found.wide_low,
                          radius > wider_than ? greater(found.wide_high, point.z) : found.wide_high,
                          greater(found.radius, radius)};
    }
    return found;
}

// A plane of the head that runs along the axis. One that faces the axis is at a negative distance.
typedef struct flat {
    vec3d normal;
    double distance, depth;
} flat;

typedef ARRAY(flat) flat_list;

static flat_list list_flats(const cad_shape *shape, pose3d head)
{
    flat_list flats = {0};
    for (const cm_surface_def *plane = shape->surfaces.items;
         plane < shape->surfaces.items + shape->surfaces.count; plane++) {
        vec3d normal = quat_unrotate(head.rotation, plane->axis);
        if (plane->type != CM_PLANE || fabs(normal.z) > 0.12) {
            continue;
        }
        double depth = 0;
        for (int i = 0; i < 2 * plane->edge_count; i++) {
            depth = greater(depth, -pose_unapply(head, plane->outline[i]).z);
        }
        vec3d middle = pose_unapply(head, plane->origin);
        normal = vec_unit(vec(normal.x, normal.y, 0));
        PUSH(flats, (flat){normal, vec_dot(normal, middle), depth});
    }
    return flats;
}

// Whether the flat is repeated at every turn of 1 / `count` round the axis.
static bool goes_round(const flat_list *flats, const flat *first, int count)
{
    int found = 0;
    for (int step = 0; step < count; step++) {
        vec3d wanted = quat_rotate(quat_from_turn(vec(0, 0, 2 * PI * step / count)), first->normal);
        bool has = false;
        for (int i = 0; i < flats->count; i++) {
            has |= vec_dot(flats->items[i].normal, wanted) > 0.9998 &&
                   fabs(flats->items[i].distance - first->distance) < SAME_DISTANCE;
        }
        found += has;
    }
    return found == count;
}

// The nearest flat to the axis and, of those alike, the one that faces most nearly along y.
static bool is_better(const flat *next, const flat *best)
{
    double nearer = fabs(best->distance) - fabs(next->distance);
    return nearer > SAME_DISTANCE || (nearer > -SAME_DISTANCE && next->normal.y > best->normal.y);
}

// A recess is looked for first, since a head that has one is meant to be turned by it.
static void find_drive(const cad_shape *shape, fastener *found)
{
    static const struct {
        drive_kind drive;
        int count, side;
    } patterns[] = {{SOCKET_DRIVE, 6, -1},
                    {CROSS_DRIVE, 4, -1},
                    {SLOT_DRIVE, 2, -1},
                    {HEX_DRIVE, 6, 1},
                    {FLATS_DRIVE, 2, 1}};

    flat_list flats = list_flats(shape, found->head);
    const flat *best = NULL;
    for (int k = 0; k < COUNT_OF(patterns) && !best; k++) {
        for (int i = 0; i < flats.count; i++) {
            const flat *next = &flats.items[i];
            if (next->distance * patterns[k].side > SAME_DISTANCE &&
                goes_round(&flats, next, patterns[k].count) && (!best || is_better(next, best))) {
                best = next;
                found->drive = patterns[k].drive;
            }
        }
    }
    if (best) {
        found->size = round(200 * fabs(best->distance)) / 100;
        found->depth = best->depth;
        found->head =
            pose_mul(found->head, pose_turn_about(vec(0, 0, atan2(best->normal.y, best->normal.x) - PI / 2),
                                                  vec(0, 0, 0)));
    }
    free(flats.items);
}

static pose3d on_top(pose3d frame, double height)
{
    return pose_mul(frame, pose_at(vec(0, 0, height)));
}

static fastener as_bolt(const cad_shape *shape, const cm_surface_def *shank, int side)
{
    double diameter = 2 * shank->radius;
    pose3d frame = pose_along(shank->origin, vec_scale(shank->axis, side));
    profile form = profile_of(shape, frame, NARROWEST_HEAD * shank->radius);
    double height = form.high - form.wide_low;
    fastener found = {
        .diameter = diameter, .depth = height, .head_radius = form.radius, .head = on_top(frame, form.high)};
    if (!(height > 0 && height <= TALLEST_HEAD * diameter && form.radius <= WIDEST_HEAD * shank->radius &&
          form.wide_low - form.low >= SHORTEST_SHANK * diameter)) {
        return (fastener){0};
    }
    find_drive(shape, &found);
    found.kind = found.drive >= SOCKET_DRIVE ? SCREW_FASTENER : BOLT_FASTENER;
    return found;
}

static fastener as_nut(const cad_shape *shape, const cm_surface_def *bore)
{
    pose3d frame = pose_along(bore->origin, bore->axis);
    profile form = profile_of(shape, frame, 0);
    fastener found = {.kind = NUT_FASTENER,
                      .diameter = 2 * bore->radius,
                      .head_radius = form.radius,
                      .head = on_top(frame, form.high)};
    if (form.high - form.low > TALLEST_HEAD * found.diameter || form.radius > WIDEST_HEAD * bore->radius ||
        bore->length < 0.5 * (form.high - form.low)) {
        return (fastener){0};
    }
    find_drive(shape, &found);
    return found.drive == HEX_DRIVE || found.drive == FLATS_DRIVE ? found : (fastener){0};
}

static const thread_size *nearest_size(const standards *tables, double diameter)
{
    const thread_size *nearest = tables->threads;
    for (int i = 1; i < tables->thread_count; i++) {
        nearest = fabs(tables->threads[i].diameter - diameter) < fabs(nearest->diameter - diameter)
                      ? &tables->threads[i]
                      : nearest;
    }
    return nearest;
}

// The head's size tells what the thread is, where the shank is drawn thinner than that.
static double nominal_diameter(const fastener *found, const standards *tables)
{
    const thread_size *row = nearest_size(tables, found->diameter);
    for (int i = 0; i < tables->thread_count && found->drive == HEX_DRIVE; i++) {
        const thread_size *next = &tables->threads[i];
        bool fits = found->diameter >= THINNEST * next->diameter && found->diameter <= next->diameter;
        row = fits && fabs(next->across_flats - found->size) < SAME_DISTANCE ? next : row;
    }
    bool is_listed =
        found->diameter >= THINNEST * row->diameter && found->diameter <= FATTEST * row->diameter;
    return is_listed ? row->diameter : round(10 * found->diameter) / 10;
}

// A size that is not in the table is the nearest that is, scaled.
void fastener_complete(fastener *found, const standards *tables)
{
    const thread_size *row = nearest_size(tables, found->diameter);
    double scale = found->diameter / row->diameter;
    found->pitch = found->pitch > 0 ? found->pitch : row->pitch * scale;
    found->hand = found->hand ? found->hand : 1;
    found->size = found->size > 0 ? found->size : row->across_flats * scale;
    found->depth = found->depth > 0 ? found->depth : 0.6 * found->diameter;
    found->head_radius = found->head_radius > 0 ? found->head_radius : 0.9 * found->diameter;
    found->timed_as = found->kind != SCREW_FASTENER                               ? AS_NUT_OR_BOLT
                      : found->drive == SLOT_DRIVE || found->drive == CROSS_DRIVE ? AS_STANDARD_SCREW
                                                                                  : AS_HEX_SCREW;
}

// With no drive to go by, only a size in the table is taken for a bolt.
fastener fastener_recognise(const cad_shape *shape, const standards *tables)
{
    fastener best = {0};
    double longest = 0;
    for (int i = 0; i < 2 * shape->surfaces.count; i++) {
        const cm_surface_def *round = &shape->surfaces.items[i / 2];
        if (round->type != CM_CYLINDER || round->sweep < 1.9 * PI || round->length <= longest ||
            2 * round->radius < SMALLEST_THREAD) {
            continue;
        }
        fastener found = round->hollow ? as_nut(shape, round) : as_bolt(shape, round, i % 2 ? -1 : 1);
        if (found.kind &&
            (found.drive || fabs(nearest_size(tables, found.diameter)->diameter - found.diameter) < 0.1)) {
            best = found;
            longest = round->length;
        }
    }
    if (best.kind) {
        best.diameter = nominal_diameter(&best, tables);
        fastener_complete(&best, tables);
    }
    return best;
}

char *fastener_describe(const fastener *found)
{
    const char *kind = fastener_kind_names[found->kind];
    return found->drive
               ? text_format("M%g %s, %s %g", found->diameter, kind, drive_names[found->drive], found->size)
               : text_format("M%g %s, taken as hex %g", found->diameter, kind, found->size);
}
