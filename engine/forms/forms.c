#include "forms/measuring.h"

// A thread or a cylinder is on an axis within this cosine, and this share of its radius.
#define SAME_AXIS_COSINE 0.998
#define SAME_AXIS_OFFSET 0.15

// The facets of a cylinder are within this share of its radius.
#define FACET_SHARE 0.025

// A sphere has the most volume for its area. Its mesh has this share of that, and a cylinder 0.67 at best.
#define BALL_SPHERICITY 0.96

// A round wire's roundness is 1, less what its flat ends take. That of a sheet or a tube is 0.
#define LEAST_ROUNDNESS 0.75
#define MOST_ROUNDNESS 1.2

// Lengths of wire, in its diameters. A cable is also no thicker than this many millimetres, unless named.
#define SHORTEST_WIRE 8.0
#define SHORTEST_CABLE 50.0
#define THICKEST_CABLE 10.0

// A coil's outer radius, in those of its wire, is more than the radius of any screw's head.
#define NARROWEST_COIL 2.7
#define FEWEST_COILS 2.2

// A hole is a small part's only if the part reaches no farther than this many of its radii.
#define WIDEST_NUT 9.0

// A coil's radius is at least this many times its wire's. Its corners spread by the wire's thickness, and by
// at most the second share of that radius.
#define TIGHTEST_COIL 1.5
#define COIL_SPREAD 0.5

// As shares of its area, a cable is at most this flat. One that is not named is at least this free-form.
#define FLATTEST_CABLE 0.2
#define LEAST_FREE_FORM 0.9

static bool is_on_axis(const profile *form, vec3d point, vec3d direction, double radius)
{
    vec3d offset = pose_unapply(form->frame, point);
    return fabs(quat_unrotate(form->frame.rotation, direction).z) > SAME_AXIS_COSINE &&
           hypot(offset.x, offset.y) < SAME_AXIS_OFFSET * radius;
}

const thread_form *forms_thread_on_axis(const form_study *study, const profile *form, bool internal)
{
    const thread_list *threads = &study->hardware->modelled;
    const thread_form *longest = NULL;
    for (int i = 0; i < threads->count; i++) {
        const thread_form *thread = &threads->items[i];
        if (thread->internal == internal && (!longest || thread->length > longest->length) &&
            is_on_axis(form, thread->origin, thread->axis, thread->outer_radius)) {
            longest = thread;
        }
    }
    return longest;
}

double forms_exact_radius(const cad_shape *shape, const profile *form, double radius, bool hollow)
{
    double exact_radius = radius;
    double least_error = FACET_SHARE * radius;
    for (int i = 0; i < shape->surfaces.count; i++) {
        const cm_surface_def *round = &shape->surfaces.items[i];
        if (round->type == CM_CYLINDER && round->hollow == hollow &&
            fabs(round->radius - radius) < least_error &&
            is_on_axis(form, round->origin, round->axis, radius)) {
            least_error = fabs(round->radius - radius);
            exact_radius = round->radius;
        }
    }
    return exact_radius;
}

thread_form forms_plain_thread(axial_span span, const fastener *target)
{
    return (thread_form){.origin = pose_apply(span.frame, vec(0, 0, span.low)),
                         .axis = quat_rotate(span.frame.rotation, vec_axis(2)),
                         .length = span.high - span.low,
                         .diameter = target->diameter,
                         .pitch = target->pitch,
                         .hand = target->hand,
                         .inner_radius = span.radius,
                         .outer_radius = span.radius,
                         .internal = target->kind == NUT_FASTENER};
}

// Integrals over a shape's surface.
typedef struct surface_sums {
    double area, volume;
    double growth;               // of the area, for each millimetre that the faces are offset outward
    double flat_area, free_area; // of planes, and of faces that are no plane, cylinder, cone or sphere
} surface_sums;

// The volume is by the divergence theorem. The growth is the derivative of each triangle's area, as its
// corners move along their normals.
static surface_sums sum_surface(const cad_shape *shape)
{
    const mesh *surface = &shape->mesh;
    surface_sums sums = {0};
    vec3d centre = box_centre(shape->box);
    for (const mesh_face *face = surface->faces.items; face < surface->faces.items + surface->faces.count;
         face++) {
        double before = sums.area;
        for (int t = face->first_triangle; t < face->first_triangle + face->triangle_count; t++) {
            vec3d area_vector = mesh_area_vector(surface, t);
            vec3d normal = vec_unit(area_vector);
            sums.area += vec_length(area_vector) / 2;
            sums.volume += vec_dot(area_vector, vec_sub(mesh_corner(surface, t, 0), centre)) / 6;
            for (int i = 0; i < 3; i++) {
                vec3d side =
                    vec_sub(mesh_corner(surface, t, (i + 2) % 3), mesh_corner(surface, t, (i + 1) % 3));
                vec3d offset = surface->vertices.items[surface->triangles.items[t].corners[i]].normal;
                sums.growth += vec_dot(offset, vec_cross(normal, side)) / 2;
            }
        }
        if (face->surface < 0) {
            sums.free_area += sums.area - before;
        } else if (shape->surfaces.items[face->surface].type == CM_PLANE) {
            sums.flat_area += sums.area - before;
        }
    }
    return sums;
}

// The median distance of a shape's corners from an axis, and whether most of them are near that distance.
static bool winds_round(const cad_shape *shape, pose3d frame, double wire_radius, double *out_radius)
{
    int count = shape->mesh.vertices.count;
    double *radii = NEW(double, count);
    for (int i = 0; i < count; i++) {
        vec3d point = pose_unapply(frame, shape->mesh.vertices.items[i].position);
        radii[i] = hypot(point.x, point.y);
    }
    *out_radius = profile_median(radii, count);
    // The radii are now sorted. Leaving out a fifth at each end passes over the ends of the wire.
    double spread = radii[count * 4 / 5] - radii[count / 5];
    free(radii);
    return *out_radius > TIGHTEST_COIL * wire_radius && spread < 2 * wire_radius + COIL_SPREAD * *out_radius;
}

// A round wire of radius r has r = 2V/A, and its area grows by A/r when it is offset. So its radius, its
// length and whether it is round all come from integrals, however it is bent.
static void measure_wire(const cad_shape *shape, surface_sums sums, shape_form *form)
{
    double radius = 2 * sums.volume / sums.area;
    double length = sums.area / (2 * PI * radius);
    double roundness = sums.growth * radius / sums.area;
    bool is_slender = length > SHORTEST_WIRE * 2 * radius;
    if (!is_slender) {
        return;
    }
    form->likeness[HARDWARE_SPRING] = LIKE_IF_NAMED;
    if (form->likeness[HARDWARE_SEAL] == UNLIKE) {
        form->likeness[HARDWARE_SEAL] = LIKE_IF_NAMED;
    }
    if (sums.flat_area < FLATTEST_CABLE * sums.area) {
        form->likeness[HARDWARE_CABLE] = LIKE_IF_NAMED;
    }
    if (roundness < LEAST_ROUNDNESS || roundness > MOST_ROUNDNESS) {
        return;
    }
    double coil_radius = 0;
    if (form->envelope.radius > NARROWEST_COIL * radius &&
        winds_round(shape, form->envelope.frame, radius, &coil_radius)) {
        double coils = length / (2 * PI * coil_radius);
        bool is_flat = form->envelope.high - form->envelope.low < 3 * radius;
        if (coils >= FEWEST_COILS) {
            form->likeness[HARDWARE_SPRING] = LIKE_FOR_CERTAIN;
            return;
        }
        if (is_flat && form->is_turned) {
            form->likeness[HARDWARE_SEAL] = LIKE_FOR_CERTAIN;
            return;
        }
    }

    // A bent rod or a pipe has straight runs. A cable curves all the way.
    if (length > SHORTEST_CABLE * 2 * radius && 2 * radius <= THICKEST_CABLE &&
        sums.free_area > LEAST_FREE_FORM * sums.area) {
        form->likeness[HARDWARE_CABLE] = LIKE_IF_FITTED;
    }
}

// The shape's internal thread or, with none, its largest whole bore. It has no radius if there is neither.
static axial_span find_bore(const form_study *study)
{
    const thread_list *threads = &study->hardware->modelled;
    for (int i = 0; i < threads->count; i++) {
        const thread_form *thread = &threads->items[i];
        if (thread->internal) {
            return (axial_span){pose_along(thread->origin, thread->axis), 0, thread->length,
                                thread->outer_radius};
        }
    }
    axial_span largest = {0};
    for (int i = 0; i < study->shape->surfaces.count; i++) {
        const cm_surface_def *bore = &study->shape->surfaces.items[i];
        if (bore->type == CM_CYLINDER && bore->hollow && bore->sweep > WHOLE_SWEEP &&
            bore->radius * bore->length > largest.radius * largest.high) {
            largest = (axial_span){pose_along(bore->origin, bore->axis), 0, bore->length, bore->radius};
        }
    }
    return largest;
}

static void measure_off_centre_nut(form_study *study)
{
    axial_span bore = find_bore(study);
    if (bore.radius > 0 && box_radius(study->shape->box) < WIDEST_NUT * bore.radius) {
        profile about_bore = profile_of_whole(&study->shape->mesh, bore.frame);
        forms_measure_nut(study, &about_bore);
        profile_free(&about_bore);
    }
}

// The user may call anything a screw or a nut. With nothing to measure, it turns about its longest side.
static void fill_in_fastener(const form_study *study, fastener_kind kind, fastener *target)
{
    if (target->kind) {
        return;
    }
    box3d box = study->shape->box;
    int longest = vec_largest_axis(box_size(box));
    double width =
        greater(vec_at(box_size(box), (longest + 1) % 3), vec_at(box_size(box), (longest + 2) % 3));
    vec3d top = vec_add_scaled(box_centre(box), vec_axis(longest), vec_at(box_size(box), longest) / 2);
    *target = (fastener){
        .kind = kind, .diameter = greater(round(width), 1), .head = pose_along(top, vec_axis(longest))};
    fastener_complete(target, study->tables);
}

shape_form forms_measure(const cad_shape *shape, const standards *tables, double named_diameter,
                         shape_hardware *out_hardware)
{
    shape_form form = {0};
    form_study study = {shape, tables, named_diameter, .hardware = out_hardware, .form = &form};
    shape_axes axes = axes_of_shape(shape);
    *out_hardware = (shape_hardware){.modelled = threads_find_modelled(shape, &axes, tables)};
    surface_sums sums = sum_surface(shape);
    const round_axis *axis = axes_main(&axes, shape);

    // The isoperimetric inequality: 36 pi V^2 reaches A^3 only for a ball.
    if (sums.volume > 0 && 36 * PI * pow(sums.volume, 2) > BALL_SPHERICITY * pow(sums.area, 3)) {
        form.ball_radius = sqrt(sums.area / (4 * PI));
    } else if (axis) {
        study.full_profile = profile_of_whole(&shape->mesh, pose_along(axis->point, axis->direction));
        forms_measure_nut(&study, &study.full_profile);
        forms_measure_ring(&study);
        forms_measure_screw(&study);
        profile_free(&study.full_profile);
    }
    if (!out_hardware->as_nut.kind) {
        measure_off_centre_nut(&study);
    }
    if (sums.volume > 0) {
        measure_wire(shape, sums, &form);
    }
    fill_in_fastener(&study, BOLT_FASTENER, &out_hardware->as_screw);
    fill_in_fastener(&study, NUT_FASTENER, &out_hardware->as_nut);
    axes_free(&axes);
    return form;
}
