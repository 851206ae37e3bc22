#include "cad/fitting/surfaces.h"

#include "cad/fitting/surface_fit.h"

// A border edge, under the welded vertices at its ends.
typedef struct seam {
    int low, high, face;
    mesh_edge edge;
} seam;

typedef struct survey {
    cad_shape *shape;
    const cm_surface_def *fits;
    ARRAY(seam) seams;
    int *leaders;          // by face: union-find over the faces of one surface
    int *next_faces;       // by face: the next with the same leader, or -1
    double *border_errors; // by face: the largest error of its neighbours
} survey;

static int leader_of(survey *job, int face)
{
    while (job->leaders[face] != face) {
        face = job->leaders[face] = job->leaders[job->leaders[face]];
    }
    return face;
}

static int by_place(const void *a, const void *b)
{
    const seam *first = a;
    const seam *second = b;
    int order = first->low != second->low ? first->low - second->low : first->high - second->high;
    return order ? order : first->face - second->face;
}

static bool same_place(const seam *a, const seam *b)
{
    return a->low == b->low && a->high == b->high;
}

static bool lie_on_one_surface(const survey *job, int a, int b)
{
    const cm_surface_def *first = &job->fits[a];
    const cm_surface_def *second = &job->fits[b];
    if (first->sweep == 0 || second->sweep == 0 || first->type != second->type || first->type == CM_PLANE ||
        first->hollow != second->hollow) {
        return false;
    }
    const mesh *surface = &job->shape->mesh;
    const mesh_face *face = &surface->faces.items[b];
    for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
        if (fabs(surface_offset(first, surface->vertices.items[i].position)) > 2 * surface_tolerance(first)) {
            return false;
        }
    }
    return fabs(first->half_angle - second->half_angle) < 0.01 &&
           (first->type == CM_CONE || fabs(first->radius - second->radius) < 4 * surface_tolerance(first));
}

static void find_seams(survey *job, const int *welded)
{
    const mesh *surface = &job->shape->mesh;
    mesh_edge_list border = {0};
    for (int face = 0; face < surface->faces.count; face++) {
        border.count = 0;
        mesh_face_border(surface, &surface->faces.items[face], welded, &border);
        for (int i = 0; i < border.count; i++) {
            int from = welded[border.items[i].ends[0]];
            int to = welded[border.items[i].ends[1]];
            PUSH(job->seams, (seam){from < to ? from : to, from < to ? to : from, face, border.items[i]});
        }
    }
    free(border.items);
    if (job->seams.count > 0) {
        qsort(job->seams.items, (size_t)job->seams.count, sizeof(seam), by_place);
    }
}

// A seam inside one surface is an accident of the exporter, and is not drawn.
static void join_across_seams(survey *job)
{
    const mesh_face *faces = job->shape->mesh.faces.items;
    for (const seam *at = job->seams.items; at && at < job->seams.items + job->seams.count; at++) {
        bool paired = at + 1 < job->seams.items + job->seams.count && same_place(at, at + 1);
        int a = at->face;
        int b = paired ? at[1].face : a;
        job->border_errors[a] = greater(job->border_errors[a], faces[b].error);
        job->border_errors[b] = greater(job->border_errors[b], faces[a].error);
        bool joined = paired && (leader_of(job, a) == leader_of(job, b) || lie_on_one_surface(job, a, b));
        if (joined) {
            int low = leader_of(job, a) < leader_of(job, b) ? leader_of(job, a) : leader_of(job, b);
            job->leaders[leader_of(job, a)] = job->leaders[leader_of(job, b)] = low;
        } else {
            PUSH(job->shape->edges, at->edge);
        }
        at += paired;
    }
}

static void outline_plane(const survey *job, int face, const int *welded, cm_surface_def *def)
{
    const mesh *surface = &job->shape->mesh;
    mesh_edge_list border = {0};
    mesh_face_border(surface, &surface->faces.items[face], welded, &border);
    vec3d *points = NEW(vec3d, 2 * border.count);
    for (int i = 0; i < 2 * border.count; i++) {
        points[i] = surface->vertices.items[border.items[i / 2].ends[i % 2]].position;
    }
    def->outline = points;
    def->edge_count = border.count;
    def->outline_error = job->border_errors[face];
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
    arc covered = {INFINITY, -INFINITY};
    for (int corner = 0; corner < 3; corner++) {
        vec3d offset = vec_across(vec_sub(mesh_corner(surface, triangle, corner), def->origin), def->axis);
        double angle = atan2(vec_dot(offset, y), vec_dot(offset, x));
        angle = isinf(covered.from) ? angle : covered.from + remainder(angle - covered.from, 2 * PI);
        if (vec_length(offset) > surface_tolerance(def)) {
            covered = (arc){lesser(covered.from, angle), greater(covered.to, angle)};
        }
    }
    double shift = covered.from < -PI ? 2 * PI : 0;
    return (arc){covered.from + shift, covered.to + shift};
}

// The surface is all but the widest angle that no triangle covers.
static void measure_sweep(const survey *job, int leader, cm_surface_def *def)
{
    const mesh *surface = &job->shape->mesh;
    ARRAY(arc) arcs = {0};
    double reached = -INFINITY;
    for (int face = leader; face >= 0; face = job->next_faces[face]) {
        for (int i = 0; i < surface->faces.items[face].triangle_count; i++) {
            arc covered = arc_of(surface, surface->faces.items[face].first_triangle + i, def);
            reached = greater(reached, covered.to - 2 * PI);
            if (isfinite(covered.from)) {
                PUSH(arcs, covered);
            }
        }
    }
    if (arcs.count > 0) {
        qsort(arcs.items, (size_t)arcs.count, sizeof(arc), by_start);
    }
    arc gap = {0, 1e-3};
    for (int i = 0; i < arcs.count; i++) {
        if (arcs.items[i].from - reached > gap.to - gap.from) {
            gap = (arc){reached, arcs.items[i].from};
            def->sweep = 2 * PI - (gap.to - gap.from);
        }
        reached = greater(reached, arcs.items[i].to);
    }
    def->arc_middle = quat_rotate(quat_from_turn(vec_scale(def->axis, (gap.from + gap.to) / 2 + PI)),
                                  vec_perpendicular(def->axis));
    free(arcs.items);
}

// The least and greatest heights of the surface along its axis.
static arc heights_of(const survey *job, int leader, const cm_surface_def *def)
{
    const mesh *surface = &job->shape->mesh;
    arc heights = {INFINITY, -INFINITY};
    for (int face = leader; face >= 0; face = job->next_faces[face]) {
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

static void measure_patch(const survey *job, int leader, cm_surface_def *def)
{
    const mesh *surface = &job->shape->mesh;
    vec3d facing = {0};
    for (int face = leader; face >= 0; face = job->next_faces[face]) {
        for (int i = 0; i < surface->faces.items[face].triangle_count; i++) {
            facing =
                vec_add(facing, mesh_area_vector(surface, surface->faces.items[face].first_triangle + i));
        }
    }
    if (vec_length(facing) > 0.01 * def->radius * def->radius) {
        def->axis = vec_scale(vec_unit(facing), def->hollow ? -1 : 1);
        def->sweep = 2 * acos(clamped(heights_of(job, leader, def).from / def->radius, -1, 1));
    }
}

static cm_surface_def surface_of(const survey *job, int leader, const int *welded)
{
    cm_surface_def def = job->fits[leader];
    if (def.type == CM_PLANE) {
        outline_plane(job, leader, welded, &def);
    } else if (def.type == CM_SPHERE) {
        measure_patch(job, leader, &def);
    } else {
        measure_sweep(job, leader, &def);
        arc heights = heights_of(job, leader, &def);
        def.origin = vec_add_scaled(def.origin, def.axis, heights.from);
        def.radius = greater(def.radius + heights.from * tan(def.half_angle), 0);
        def.length = heights.to - heights.from;
    }
    def.user_data = (uint64_t)job->shape->surfaces.count;
    return def;
}

void surfaces_from_fits(cad_shape *shape, const cm_surface_def *fits)
{
    int count = shape->mesh.faces.count;
    survey job = {.shape = shape,
                  .fits = fits,
                  .leaders = NEW(int, count),
                  .next_faces = NEW(int, count),
                  .border_errors = NEW(double, count)};
    for (int face = 0; face < count; face++) {
        job.leaders[face] = face;
        job.next_faces[face] = -1;
    }
    int *welded = mesh_weld(&shape->mesh);
    find_seams(&job, welded);
    join_across_seams(&job);
    for (int face = 0; face < count; face++) {
        int leader = leader_of(&job, face);
        job.next_faces[face] = job.next_faces[leader];
        job.next_faces[leader] = leader == face ? -1 : face;
    }
    mesh_face *faces = shape->mesh.faces.items;
    for (int face = 0; face < count; face++) {
        int leader = leader_of(&job, face);
        faces[face].surface = leader != face         ? faces[leader].surface
                              : fits[face].sweep > 0 ? shape->surfaces.count
                                                     : -1;
        if (leader == face && fits[face].sweep > 0) {
            PUSH(shape->surfaces, surface_of(&job, face, welded));
        }
    }
    free(welded);
    free(job.seams.items);
    free(job.leaders);
    free(job.next_faces);
    free(job.border_errors);
}
