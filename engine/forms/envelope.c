// A thread lies in a band: a thick-walled tube round its axis. The triangles in the band are dropped, a plain
// tube takes their place, and the faces that met them are pulled onto that tube.

#include "forms/envelope.h"

#include "proximity/tolerances.h"

// The band is wider than the thread by this share of the pitch, for the error in finding it.
#define BAND_SLACK 0.06

// A thread runs out within this many pitches of its end.
#define RUN_OUT 1.5

// A face is an end of the thread, and no flank, if its normal agrees with the axis to this cosine.
#define SQUARE_TO_AXIS 0.9999

// A surface runs along a thread if their axes agree to this cosine.
#define COAXIAL 0.999

// The facets of a tube lie this far from the true cylinder.
#define TUBE_ERROR (LINEAR_SLOP / 4)

// A relieved screw is a pitch smaller in radius, which clears any tapping drill, but keeps this share of it.
#define LEAST_CORE 0.7

enum {
    FEWEST_SIDES = 16,
    MOST_SIDES = 128
};

typedef struct band {
    thread_form thread; // widened to reach the tube
    double radius;      // of the tube
    double low, high;   // the heights between which triangles were dropped
    bool is_used;
} band;

typedef struct envelope_builder {
    const mesh *drawn_mesh;
    ARRAY(band) bands;
    int *vertex_bands; // by drawn vertex, or -1
    int *new_vertices; // by drawn vertex: one more than its new number, or zero
    mesh *result;
} envelope_builder;

static double slack_of(const thread_form *thread)
{
    return greater(BAND_SLACK * thread->pitch, REST_GAP);
}

static double height_of(const thread_form *thread, vec3d point)
{
    return vec_dot(vec_sub(point, thread->origin), thread->axis);
}

static vec3d offset_from_axis(const thread_form *thread, vec3d point)
{
    return vec_across(vec_sub(point, thread->origin), thread->axis);
}

static bool is_in_band(const thread_form *thread, double height, double radius)
{
    double slack = slack_of(thread);
    return height >= -slack && height <= thread->length + slack && radius >= thread->inner_radius - slack &&
           radius <= thread->outer_radius + slack;
}

static bool band_has_point(const thread_form *thread, vec3d point)
{
    double height = height_of(thread, point);
    if (!is_in_band(thread, height, thread->outer_radius)) {
        return false;
    }
    return is_in_band(thread, height, vec_length(offset_from_axis(thread, point)));
}

bool envelope_covers_face(const thread_form *thread, const mesh *surface, int face)
{
    const mesh_face *own_face = &surface->faces.items[face];
    bool has_wall = false;
    for (int i = own_face->first_vertex; i < own_face->first_vertex + own_face->vertex_count; i++) {
        const mesh_vertex *vertex = &surface->vertices.items[i];
        if (!band_has_point(thread, vertex->position)) {
            return false;
        }
        has_wall = has_wall || fabs(vec_dot(vertex->normal, thread->axis)) < SQUARE_TO_AXIS;
    }
    return has_wall;
}

bool envelope_covers_surface(const thread_form *thread, const cm_surface_def *surface)
{
    if (surface->type != CM_CYLINDER && surface->type != CM_CONE) {
        return false;
    }
    vec3d middle = vec_add_scaled(surface->origin, surface->axis, surface->length / 2);
    double radius = surface->radius;
    if (surface->type == CM_CONE) {
        radius += tan(surface->half_angle) * surface->length / 2;
    }
    return fabs(vec_dot(surface->axis, thread->axis)) > COAXIAL &&
           vec_length(offset_from_axis(thread, middle)) < thread->pitch / 2 &&
           is_in_band(thread, height_of(thread, middle), radius);
}

cm_surface_def envelope_cylinder(const thread_form *thread)
{
    return (cm_surface_def){.type = CM_CYLINDER,
                            .origin = thread->origin,
                            .axis = thread->axis,
                            .radius = thread->internal ? thread->inner_radius : thread->outer_radius,
                            .length = thread->length,
                            .hollow = thread->internal,
                            .sweep = 2 * PI};
}

static double relieved_radius(const thread_form *thread)
{
    double nominal = thread->diameter / 2;
    if (thread->internal) {
        return greater(nominal, thread->outer_radius) + CONTACT_TOLERANCE;
    }
    double core = greater(LEAST_CORE * nominal, nominal - thread->pitch);
    return lesser(core, thread->inner_radius - CONTACT_TOLERANCE);
}

// The band that holds all three corners, or NULL.
static band *band_of_triangle(const envelope_builder *builder, int index)
{
    const int *corners = builder->drawn_mesh->triangles.items[index].corners;
    int first = builder->vertex_bands[corners[0]];
    if (first < 0 || builder->vertex_bands[corners[1]] != first ||
        builder->vertex_bands[corners[2]] != first) {
        return NULL;
    }
    return &builder->bands.items[first];
}

static bool is_square_to_axis(const envelope_builder *builder, int index, const band *tube)
{
    return fabs(vec_dot(vec_unit(mesh_area_vector(builder->drawn_mesh, index)), tube->thread.axis)) >
           SQUARE_TO_AXIS;
}

// Gives each vertex its band, and each band the range of heights that its flanks really cover.
static void measure_bands(envelope_builder *builder)
{
    const mesh *drawn_mesh = builder->drawn_mesh;
    for (int i = 0; i < drawn_mesh->vertices.count; i++) {
        builder->vertex_bands[i] = -1;
        for (int k = 0; k < builder->bands.count && builder->vertex_bands[i] < 0; k++) {
            const band *tube = &builder->bands.items[k];
            if (tube->is_used && band_has_point(&tube->thread, drawn_mesh->vertices.items[i].position)) {
                builder->vertex_bands[i] = k;
            }
        }
    }
    for (int i = 0; i < drawn_mesh->triangles.count; i++) {
        band *tube = band_of_triangle(builder, i);
        if (!tube || is_square_to_axis(builder, i, tube)) {
            continue;
        }
        for (int corner = 0; corner < 3; corner++) {
            double height = height_of(&tube->thread, mesh_corner(drawn_mesh, i, corner));
            tube->low = lesser(tube->low, height);
            tube->high = greater(tube->high, height);
        }
    }
    for (int k = 0; k < builder->bands.count; k++) {
        builder->bands.items[k].is_used &=
            builder->bands.items[k].high > builder->bands.items[k].low + LINEAR_SLOP;
    }
}

// The end of the tube that a height is near, or that height if it is near neither.
static double snap_to_end(const band *tube, double height)
{
    double end = height - tube->low < tube->high - height ? tube->low : tube->high;
    return fabs(height - end) < RUN_OUT * tube->thread.pitch ? end : height;
}

// The flat tip of a screw has all its corners in the band, and stays.
static bool is_dropped(const envelope_builder *builder, int index)
{
    const band *tube = band_of_triangle(builder, index);
    if (!tube || !tube->is_used) {
        return false;
    }
    double height = snap_to_end(tube, height_of(&tube->thread, mesh_corner(builder->drawn_mesh, index, 0)));
    return !is_square_to_axis(builder, index, tube) || (height != tube->low && height != tube->high);
}

// A tube shares no vertices with its neighbours, so collision cannot draw them in together. Each therefore
// stops a margin short of the edge where they meet.
static int keep_vertex(envelope_builder *builder, int index)
{
    if (builder->new_vertices[index] == 0) {
        mesh_vertex vertex = builder->drawn_mesh->vertices.items[index];
        int band_index = builder->vertex_bands[index];
        const band *tube = band_index >= 0 ? &builder->bands.items[band_index] : NULL;
        if (tube && tube->is_used) {
            const thread_form *thread = &tube->thread;
            double radius = tube->radius + (thread->internal ? MESH_MARGIN + TUBE_ERROR : -MESH_MARGIN);
            vec3d foot = vec_add_scaled(thread->origin, thread->axis,
                                        snap_to_end(tube, height_of(thread, vertex.position)));
            vertex.position =
                vec_add_scaled(foot, vec_unit(offset_from_axis(thread, vertex.position)), radius);
        }
        builder->new_vertices[index] = PUSH(builder->result->vertices, vertex) + 1;
    }
    return builder->new_vertices[index] - 1;
}

static void finish_face(mesh *result, mesh_face face)
{
    face.vertex_count = result->vertices.count - face.first_vertex;
    face.triangle_count = result->triangles.count - face.first_triangle;
    face.box = box_empty();
    for (int i = face.first_vertex; i < result->vertices.count; i++) {
        face.box = box_with_point(face.box, result->vertices.items[i].position);
    }
    PUSH(result->faces, face);
}

static void copy_face(envelope_builder *builder, const mesh_face *drawn_face)
{
    mesh *result = builder->result;
    mesh_face face = *drawn_face;
    face.first_vertex = result->vertices.count;
    face.first_triangle = result->triangles.count;
    for (int i = drawn_face->first_triangle; i < drawn_face->first_triangle + drawn_face->triangle_count;
         i++) {
        if (is_dropped(builder, i)) {
            continue;
        }
        mesh_triangle facet = builder->drawn_mesh->triangles.items[i];
        for (int corner = 0; corner < 3; corner++) {
            facet.corners[corner] = keep_vertex(builder, facet.corners[corner]);
        }
        PUSH(result->triangles, facet);
    }
    finish_face(result, face);
}

static void add_tube(cad_shape *shape, const band *tube, bool encloses)
{
    const thread_form *thread = &tube->thread;
    mesh *result = &shape->mesh;
    cm_surface_def cylinder = envelope_cylinder(thread);
    cylinder.user_data = (uint64_t)shape->surfaces.count;
    int sides = 0;
    if (tube->is_used) {
        cylinder.origin = vec_add_scaled(thread->origin, thread->axis, tube->low + MESH_MARGIN);
        cylinder.length = tube->high - tube->low - 2 * MESH_MARGIN;
        cylinder.radius = tube->radius;
        sides = (int)clamped(ceil(PI / acos(1 - TUBE_ERROR / tube->radius)), FEWEST_SIDES, MOST_SIDES);
    }
    mesh_face face = {.first_vertex = result->vertices.count,
                      .first_triangle = result->triangles.count,
                      .encloses = encloses,
                      .error = sides > 0 ? tube->radius * (1 - cos(PI / sides)) : 0,
                      .surface = PUSH(shape->surfaces, cylinder)};
    face.excess = thread->internal ? face.error : 0;
    pose3d frame = pose_along(cylinder.origin, cylinder.axis);
    for (int i = 0; i < sides; i++) {
        vec3d outward = quat_rotate(frame.rotation, vec(cos(2 * PI * i / sides), sin(2 * PI * i / sides), 0));
        vec3d normal = vec_negate_if(outward, thread->internal);
        vec3d bottom = vec_add_scaled(cylinder.origin, outward, tube->radius);
        int bottom_vertex = PUSH(result->vertices, (mesh_vertex){bottom, normal});
        PUSH(result->vertices, (mesh_vertex){vec_add_scaled(bottom, cylinder.axis, cylinder.length), normal});
        int next = face.first_vertex + 2 * ((i + 1) % sides);
        int left = thread->internal ? next : bottom_vertex;
        int right = thread->internal ? bottom_vertex : next;
        PUSH(result->triangles, (mesh_triangle){{left, right, right + 1}});
        PUSH(result->triangles, (mesh_triangle){{left, right + 1, left + 1}});
    }
    finish_face(result, face);
}

cad_shape envelope_create(const cad_shape *drawn_shape, const thread_list *threads, envelope_kind kind)
{
    cad_shape shape = {.volume = drawn_shape->volume};
    envelope_builder builder = {.drawn_mesh = &drawn_shape->mesh,
                                .vertex_bands = NEW(int, drawn_shape->mesh.vertices.count),
                                .new_vertices = NEW(int, drawn_shape->mesh.vertices.count),
                                .result = &shape.mesh};
    for (int i = 0; i < threads->count; i++) {
        const thread_form *thread = &threads->items[i];
        bool is_relieved = kind == ENVELOPE_RELIEVED;
        double radius = is_relieved ? relieved_radius(thread) : envelope_cylinder(thread).radius;
        bool is_used = (is_relieved || thread->modelled) && radius > CONTACT_TOLERANCE;
        band tube = {*thread, radius, INFINITY, -INFINITY, is_used};
        tube.thread.inner_radius = lesser(thread->inner_radius, radius);
        tube.thread.outer_radius = greater(thread->outer_radius, radius);
        PUSH(builder.bands, tube);
    }
    measure_bands(&builder);
    for (int i = 0; i < drawn_shape->surfaces.count; i++) {
        PUSH(shape.surfaces, drawn_shape->surfaces.items[i]);
        LAST(shape.surfaces).outline = NULL;
        LAST(shape.surfaces).edge_count = 0;
    }
    bool encloses = false;
    for (int i = 0; i < drawn_shape->mesh.faces.count; i++) {
        copy_face(&builder, &drawn_shape->mesh.faces.items[i]);
        encloses = encloses || drawn_shape->mesh.faces.items[i].encloses;
    }
    for (int i = 0; i < builder.bands.count; i++) {
        add_tube(&shape, &builder.bands.items[i], encloses);
    }
    shape.box = mesh_box(&shape.mesh, pose_identity());
    free(builder.bands.items);
    free(builder.vertex_bands);
    free(builder.new_vertices);
    return shape;
}
