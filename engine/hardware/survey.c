#include "hardware/survey.h"

#include "base/random.h"
#include "forms/profile.h"
#include "proximity/proximity.h"
#include "system/job.h"

// Parts are neighbours if their boxes are within this many millimetres, which takes in a clearance hole.
#define NEIGHBOUR_RANGE 1.0

// Parts that touch are one slop apart as collision meshes, and somewhat more where they are curved.
#define TOUCHING_RANGE (3 * LINEAR_SLOP)

// A point is well inside a solid at this depth. The facets of two parts that only touch cross by less.
#define BURIED_DEPTH (3 * LINEAR_SLOP)

// A screw holds a part that meets this share of the rays from its shank, within this multiple of its radius.
// That takes in the host of an insert.
#define HELD_SHARE 0.03
#define WIDEST_CLEARANCE 1.75

enum {
    RAY_LEVELS = 12,
    RAY_SECTORS = 12,
    SURFACE_SAMPLES = 64
};

typedef struct measuring_context {
    survey *site;
    const standards *tables;
    name_hints *hints; // by shape
} measuring_context;

// A plain thread does not show whether it is coarse or fine.
static void take_named_pitch(const name_hints *hints, fastener *target, thread_form *plain_thread)
{
    if (hints->pitch > 0 && plain_thread->length > 0 && target->diameter == hints->diameter) {
        target->pitch = hints->pitch;
        plain_thread->pitch = hints->pitch;
    }
}

// A recess is often left out, and a Torx or Pozidriv one is often drawn as a hexagon or a plain cross. A
// drive that is drawn as anything else stands, as does the size of one that is drawn as it is named.
static void take_named_drive(named_drive name, const standards *tables, fastener *screw)
{
    bool stands_in = screw->drive == NO_DRIVE || (screw->drive == SOCKET_DRIVE && name.drive == TORX_DRIVE) ||
                     (screw->drive == CROSS_DRIVE && drive_is_crossed(name.drive)) ||
                     (screw->drive == POZIDRIV_DRIVE && name.drive == POZIDRIV_DRIVE);
    if (name.drive == NO_DRIVE || !stands_in) {
        return;
    }
    screw->kind = SCREW_FASTENER;
    if (!fastener_set_drive(screw, name, tables)) {
        fastener_set_drive(screw, (named_drive){.drive = name.drive}, tables);
    }
}

static void measure_shape(void *argument, int shape)
{
    const measuring_context *context = argument;
    survey *site = context->site;
    const name_hints *hints = &context->hints[shape];
    shape_hardware *known = &site->inventory->shapes.items[shape];
    site->forms[shape] =
        forms_measure(&site->assembly->shapes.items[shape], context->tables, hints->diameter, known);
    take_named_pitch(hints, &known->as_screw, &known->shank);
    take_named_pitch(hints, &known->as_nut, &known->bore);
    take_named_drive(hints->drive, context->tables, &known->as_screw);
}

typedef struct box_entry {
    box3d box;
    int part;
} box_entry;

static int leftmost_first(const void *a, const void *b)
{
    const box_entry *first = a;
    const box_entry *second = b;
    double difference = first->box.min.x - second->box.min.x;
    if (difference != 0) {
        return compare_numbers(difference, 0);
    }
    return first->part - second->part;
}

// Sweep and prune, along x.
static void list_neighbours(survey *site)
{
    box_entry *entries = NEW(box_entry, site->part_count);
    for (int part = 0; part < site->part_count; part++) {
        entries[part] =
            (box_entry){box_grown(site->assembly->parts.items[part].box, NEIGHBOUR_RANGE / 2), part};
    }
    qsort(entries, (size_t)site->part_count, sizeof *entries, leftmost_first);
    for (int i = 0; i < site->part_count; i++) {
        for (int k = i + 1; k < site->part_count && entries[k].box.min.x <= entries[i].box.max.x; k++) {
            if (box_overlaps(entries[i].box, entries[k].box)) {
                PUSH(site->neighbours[entries[i].part], entries[k].part);
                PUSH(site->neighbours[entries[k].part], entries[i].part);
            }
        }
    }
    for (int part = 0; part < site->part_count; part++) {
        list_sort(&site->neighbours[part]);
    }
    free(entries);
}

survey survey_begin(const cad_assembly *assembly, const standards *tables, hardware *inventory)
{
    int shape_count = inventory->shapes.count;
    int part_count = loaded_part_count(assembly);
    survey site = {.assembly = assembly,
                   .part_count = part_count,
                   .inventory = inventory,
                   .forms = NEW(shape_form, shape_count),
                   .colliders = NEW(collision_mesh *, shape_count),
                   .hints = NEW(name_hints, part_count),
                   .neighbours = NEW(int_list, part_count)};
    measuring_context context = {&site, tables, NEW(name_hints, shape_count)};
    for (int part = 0; part < part_count; part++) {
        site.hints[part] = names_of_part(assembly, part);
        context.hints[assembly->parts.items[part].shape] = site.hints[part];
    }
    job_spread(measure_shape, &context, shape_count, "Recognising", NULL);
    free(context.hints);
    list_neighbours(&site);
    return site;
}

void survey_end(survey *site)
{
    for (int shape = 0; shape < site->inventory->shapes.count; shape++) {
        if (site->colliders[shape]) {
            collision_mesh_destroy(site->colliders[shape]);
        }
    }
    for (int part = 0; part < site->part_count; part++) {
        free(site->neighbours[part].items);
    }
    free(site->forms);
    free((void *)site->colliders);
    free(site->hints);
    free(site->neighbours);
    *site = (survey){0};
}

axial_span survey_placed(const survey *site, int part, axial_span span)
{
    span.frame = pose_mul(site->assembly->parts.items[part].design, span.frame);
    return span;
}

// A coarse profile of the part about the axis of the span. Each ray votes for a hole or a shaft.
ray_shares survey_rays(const survey *site, int part, axial_span span, double least_radius)
{
    ray_shares shares = {0};
    box3d reach =
        box_make(vec(-span.radius, -span.radius, span.low), vec(span.radius, span.radius, span.high));
    if (!(span.high > span.low) ||
        !box_overlaps(box_moved(reach, span.frame), site->assembly->parts.items[part].box)) {
        return shares;
    }
    profile scan = {.frame = pose_relative(site->assembly->parts.items[part].design, span.frame),
                    .low = span.low,
                    .high = span.high,
                    .farthest = span.radius,
                    .level_count = RAY_LEVELS,
                    .sector_count = RAY_SECTORS};
    profile_measure(&scan, &part_shape(site->assembly, part)->mesh);
    for (int i = 0; i < RAY_LEVELS * RAY_SECTORS; i++) {
        if (scan.cells[i].inner > 0 && scan.cells[i].inner >= least_radius) {
            shares.hole += 1.0 / (RAY_LEVELS * RAY_SECTORS);
        } else if (scan.cells[i].outer > 0 && scan.cells[i].outer >= least_radius) {
            shares.shaft += 1.0 / (RAY_LEVELS * RAY_SECTORS);
        }
    }
    profile_free(&scan);
    return shares;
}

axial_span survey_extent(const survey *site, int part, pose3d frame, double *out_least_radius)
{
    const mesh *surface = &part_shape(site->assembly, part)->mesh;
    affine frame_from_shape = affine_from(pose_relative(frame, site->assembly->parts.items[part].design));
    axial_span extent = {frame, INFINITY, -INFINITY, 0};
    double least_square = INFINITY;
    double greatest_square = 0;
    for (int i = 0; i < surface->vertices.count; i++) {
        vec3d point = affine_apply(&frame_from_shape, surface->vertices.items[i].position);
        double square = point.x * point.x + point.y * point.y;
        extent.low = lesser(extent.low, point.z);
        extent.high = greater(extent.high, point.z);
        least_square = lesser(least_square, square);
        greatest_square = greater(greatest_square, square);
    }
    extent.radius = sqrt(greatest_square);
    if (out_least_radius) {
        *out_least_radius = sqrt(least_square);
    }
    return extent;
}

static const collision_mesh *collider_of(survey *site, int part)
{
    int shape = site->assembly->parts.items[part].shape;
    if (!site->colliders[shape]) {
        site->colliders[shape] = collision_mesh_create(&site->assembly->shapes.items[shape]);
    }
    return site->colliders[shape];
}

bool survey_touches(survey *site, int part, int other)
{
    const assembly_part *parts = site->assembly->parts.items;
    if (box_distance(parts[part].box, parts[other].box) > TOUCHING_RANGE) {
        return false;
    }
    mesh_pair pair = {.meshes = {collider_of(site, part), collider_of(site, other)}};
    pose3d pose = pose_relative(parts[other].design, parts[part].design);
    int64_t work = 0;
    return proximity_is_within(&pair, pose, TOUCHING_RANGE, &work) || proximity_is_buried(&pair, pose, &work);
}

static double mesh_area(const mesh *surface)
{
    double area = 0;
    for (int i = 0; i < surface->triangles.count; i++) {
        area += vec_length(mesh_area_vector(surface, i)) / 2;
    }
    return area;
}

// Samples lie at even steps of area. Within a triangle they follow a low-discrepancy sequence (Roberts' R2).
double survey_buried_share(survey *site, int part, int other)
{
    const assembly_part *parts = site->assembly->parts.items;
    if (!box_overlaps(box_grown(parts[part].box, -BURIED_DEPTH / 2), parts[other].box)) {
        return 0;
    }
    const mesh *surface = &part_shape(site->assembly, part)->mesh;
    pose3d pose = pose_relative(parts[other].design, parts[part].design);
    double step = mesh_area(surface) / SURFACE_SAMPLES;
    double area = 0;
    int sample = 0;
    int buried_count = 0;
    int64_t work = 0;
    for (int i = 0; i < surface->triangles.count; i++) {
        area += vec_length(mesh_area_vector(surface, i)) / 2;
        for (; (sample + 0.5) * step < area; sample++) {
            double outward = sqrt(fmod(0.5 + ROBERTS_FIRST_STEP * sample, 1));
            vec3d far_side = vec_lerp(mesh_corner(surface, i, 1), mesh_corner(surface, i, 2),
                                      fmod(0.5 + ROBERTS_SECOND_STEP * sample, 1));
            vec3d point = pose_apply(pose, vec_lerp(mesh_corner(surface, i, 0), far_side, outward));
            if (box_overlaps(part_shape(site->assembly, other)->box, box_make(point, point))) {
                buried_count +=
                    proximity_signed_distance(collider_of(site, other), point, NULL, &work) < -BURIED_DEPTH;
            }
        }
    }
    return (double)buried_count / SURFACE_SAMPLES;
}

bool survey_holds(const survey *site, int screw, int part)
{
    if (site->inventory->roles[screw] != HARDWARE_SCREW) {
        return false;
    }
    axial_span neck = survey_placed(site, screw, survey_form(site, screw)->neck);
    neck.radius *= WIDEST_CLEARANCE;
    return survey_rays(site, part, neck, 0).hole > HELD_SHARE;
}

void survey_link(survey *site, int part, int host, unit_bond bond)
{
    if (part != host) {
        PUSH(site->inventory->links, (unit_link){part, host, bond});
    }
}
