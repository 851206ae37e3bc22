#include "cad/fitting/surfaces.h"

#include "cad/fitting/surface_fit.h"

#include <assert.h>

// Radians by which the half angles of two pieces of one cone may differ.
#define SAME_HALF_ANGLE 0.01

// Radians. A round surface with no wider gap than this goes all the way round.
#define LEAST_GAP 1e-3

// A piece of a sphere has an axis if its area vector is longer than this times the square of its radius.
#define LEAST_CAP_AREA 0.01

// A border edge, under the welded vertices at its ends.
typedef struct seam {
    int low, high, face;
    mesh_edge edge;
} seam;

typedef struct joining_context {
    cad_shape *shape;
    const cm_surface_def *fits;
    ARRAY(seam) seams;
    int *leaders;          // by face: union-find over the faces of one surface
    int *next_faces;       // by face: the next with the same leader, or -1
    double *border_errors; // by face: the largest error of its neighbours
} joining_context;

// Union-find with path halving. The leader of a surface is its first face.
static int leader_of(joining_context *context, int face)
{
    while (context->leaders[face] != face) {
        context->leaders[face] = context->leaders[context->leaders[face]];
        face = context->leaders[face];
    }
    return face;
}

static int by_place(const void *a, const void *b)
{
    const seam *first = a;
    const seam *second = b;
    if (first->low != second->low) {
        return first->low - second->low;
    }
    if (first->high != second->high) {
        return first->high - second->high;
    }
    return first->face - second->face;
}

static bool same_place(const seam *a, const seam *b)
{
    return a->low == b->low && a->high == b->high;
}

static bool lie_on_one_surface(const joining_context *context, int a, int b)
{
    const cm_surface_def *first = &context->fits[a];
    const cm_surface_def *second = &context->fits[b];
    if (first->sweep == 0 || second->sweep == 0 || first->type != second->type || first->type == CM_PLANE ||
        first->hollow != second->hollow) {
        return false;
    }
    const mesh *surface = &context->shape->mesh;
    const mesh_face *face = &surface->faces.items[b];
    for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
        if (fabs(surface_offset(first, surface->vertices.items[i].position)) > 2 * surface_tolerance(first)) {
            return false;
        }
    }
    return fabs(first->half_angle - second->half_angle) < SAME_HALF_ANGLE &&
           (first->type == CM_CONE || fabs(first->radius - second->radius) < 4 * surface_tolerance(first));
}

static void find_seams(joining_context *context, const int *welds)
{
    const mesh *surface = &context->shape->mesh;
    mesh_edge_list border = {0};
    for (int face = 0; face < surface->faces.count; face++) {
        border.count = 0;
        mesh_face_border(surface, &surface->faces.items[face], welds, &border);
        for (int i = 0; i < border.count; i++) {
            int from = welds[border.items[i].ends[0]];
            int to = welds[border.items[i].ends[1]];
            PUSH(context->seams, (seam){lesser_int(from, to), greater_int(from, to), face, border.items[i]});
        }
    }
    free(border.items);
    if (context->seams.count > 0) {
        qsort(context->seams.items, (size_t)context->seams.count, sizeof(seam), by_place);
    }
}

// A seam inside one surface is an accident of the exporter, and is not drawn.
static void join_across_seams(joining_context *context)
{
    const mesh_face *faces = context->shape->mesh.faces.items;
    for (const seam *at = context->seams.items; at && at < context->seams.items + context->seams.count;
         at++) {
        bool is_paired = at + 1 < context->seams.items + context->seams.count && same_place(at, at + 1);
        int a = at->face;
        int b = is_paired ? at[1].face : a;
        context->border_errors[a] = greater(context->border_errors[a], faces[b].error);
        context->border_errors[b] = greater(context->border_errors[b], faces[a].error);
        bool is_joined = is_paired && (leader_of(context, a) == leader_of(context, b) ||
                                       lie_on_one_surface(context, a, b));
        if (is_joined) {
            int first = leader_of(context, a);
            int second = leader_of(context, b);
            if (first < second) {
                context->leaders[second] = first;
            } else {
                context->leaders[first] = second;
            }
        } else {
            PUSH(context->shape->edges, at->edge);
        }
        if (is_paired) {
            at++;
        }
    }
}

static void outline_plane(const joining_context *context, int face, const int *welds, cm_surface_def *def)
{
    const mesh *surface = &context->shape->mesh;
    mesh_edge_list border = {0};
    mesh_face_border(surface, &surface->faces.items[face], welds, &border);
    vec3d *points = NEW(vec3d, 2 * border.count);
    for (int i = 0; i < 2 * border.count; i++) {
        points[i] = surface->vertices.items[border.items[i / 2].ends[i % 2]].position;
    }
    def->outline = points;
    def->edge_count = border.count;
    def->outline_error = context->border_errors[face];
    free(border.items);
}

typedef struct arc {
    double from, to;
} arc;

static int by_start(const void *a, const void *b)
{
    double difference = ((const arc *)a)->from - ((const arc *)b)->from;
    return (difference > 0) - (difference < 0);
}

// The angles round the axis that a triangle covers. A corner on the axis has none.
static arc arc_of(const mesh *surface, int triangle, const cm_surface_def *def)
{
    vec3d x = vec_perpendicular(def->axis);
    vec3d y = vec_cross(def->axis, x);
    arc span = {INFINITY, -INFINITY};
    for (int corner = 0; corner < 3; corner++) {
        vec3d offset = vec_across(vec_sub(mesh_corner(surface, triangle, corner), def->origin), def->axis);
        double angle = atan2(vec_dot(offset, y), vec_dot(offset, x));
        if (!isinf(span.from)) {
            angle = span.from + remainder(angle - span.from, 2 * PI);
        }
        if (vec_length(offset) > surface_tolerance(def)) {
            span = (arc){lesser(span.from, angle), greater(span.to, angle)};
        }
    }
    double shift = span.from < -PI ? 2 * PI : 0;
    return (arc){span.from + shift, span.to + shift};
}

// The surface is all but the widest angle that no triangle covers.
static void measure_sweep(const joining_context *context, int leader, cm_surface_def *def)
{
    const mesh *surface = &context->shape->mesh;
    ARRAY(arc) arcs = {0};
    double reach = -INFINITY;
    for (int face = leader; face >= 0; face = context->next_faces[face]) {
        for (int i = 0; i < surface->faces.items[face].triangle_count; i++) {
            arc span = arc_of(surface, surface->faces.items[face].first_triangle + i, def);
            reach = greater(reach, span.to - 2 * PI);
            if (isfinite(span.from)) {
                PUSH(arcs, span);
            }
        }
    }
    if (arcs.count > 0) {
        qsort(arcs.items, (size_t)arcs.count, sizeof(arc), by_start);
    }
    arc gap = {0, LEAST_GAP};
    for (int i = 0; i < arcs.count; i++) {
        if (arcs.items[i].from - reach > gap.to - gap.from) {
            gap = (arc){reach, arcs.items[i].from};
            def->sweep = 2 * PI - (gap.to - gap.from);
        }
        reach = greater(reach, arcs.items[i].to);
    }
    def->arc_middle = quat_rotate(quat_from_turn(vec_scale(def->axis, (gap.from + gap.to) / 2 + PI)),
                                  vec_perpendicular(def->axis));
    free(arcs.items);
}

// The least and greatest heights of the surface along its axis.
static arc heights_of(const joining_context *context, int leader, const cm_surface_def *def)
{
    const mesh *surface = &context->shape->mesh;
    arc heights = {INFINITY, -INFINITY};
    for (int face = leader; face >= 0; face = context->next_faces[face]) {
        for (int i = 0; i < surface->faces.items[face].vertex_count; i++) {
            double height =
                vec_dot(vec_sub(surface->vertices.items[surface->faces.items[face].first_vertex + i].position,
                                def->origin),
                        def->axis);
            heights = (arc){lesser(heights.from, height), greater(heights.to, height)};
        }
    }
    return heights;
}

static void measure_patch(const joining_context *context, int leader, cm_surface_def *def)
{
    const mesh *surface = &context->shape->mesh;
    vec3d facing = {0};
    for (int face = leader; face >= 0; face = context->next_faces[face]) {
        for (int i = 0; i < surface->faces.items[face].triangle_count; i++) {
            facing =
                vec_add(facing, mesh_area_vector(surface, surface->faces.items[face].first_triangle + i));
        }
    }
    if (vec_length(facing) > LEAST_CAP_AREA * def->radius * def->radius) {
        def->axis = vec_negate_if(vec_unit(facing), def->hollow);
        def->sweep = 2 * acos(clamped(heights_of(context, leader, def).from / def->radius, -1, 1));
    }
}

static cm_surface_def surface_of(const joining_context *context, int leader, const int *welds)
{
    cm_surface_def def = context->fits[leader];
    if (def.type == CM_PLANE) {
        outline_plane(context, leader, welds, &def);
    } else if (def.type == CM_SPHERE) {
        measure_patch(context, leader, &def);
    } else {
        measure_sweep(context, leader, &def);
        arc heights = heights_of(context, leader, &def);
        def.origin = vec_add_scaled(def.origin, def.axis, heights.from);
        def.radius = greater(def.radius + heights.from * tan(def.half_angle), 0);
        def.length = heights.to - heights.from;
    }
    def.user_data = (uint64_t)context->shape->surfaces.count;
    return def;
}

// A union-find over the seams between faces. Each set is led by its first face, so a leader has its surface
// before its members ask for it.
void surfaces_from_fits(cad_shape *shape, const cm_surface_def *fits)
{
    int count = shape->mesh.faces.count;
    joining_context context = {.shape = shape,
                               .fits = fits,
                               .leaders = NEW(int, count),
                               .next_faces = NEW(int, count),
                               .border_errors = NEW(double, count)};
    for (int face = 0; face < count; face++) {
        context.leaders[face] = face;
        context.next_faces[face] = -1;
    }
    int *welds = mesh_weld(&shape->mesh);
    find_seams(&context, welds);
    join_across_seams(&context);
    for (int face = 0; face < count; face++) {
        int leader = leader_of(&context, face);
        context.next_faces[face] = context.next_faces[leader];
        context.next_faces[leader] = leader == face ? -1 : face;
    }
    mesh_face *faces = shape->mesh.faces.items;
    for (int face = 0; face < count; face++) {
        int leader = leader_of(&context, face);
        assert(leader <= face);
        if (leader != face) {
            faces[face].surface = faces[leader].surface;
        } else if (fits[face].sweep > 0) {
            faces[face].surface = shape->surfaces.count;
            PUSH(shape->surfaces, surface_of(&context, face, welds));
        } else {
            faces[face].surface = -1;
        }
    }
    free(welds);
    free(context.seams.items);
    free(context.leaders);
    free(context.next_faces);
    free(context.border_errors);
}
