#include "forms/axes.h"

enum {
    MOST_SAMPLES = 600, // of one face; the noise of a coarse mesh averages out over this many
    FEWEST_TRIANGLES = 6,
    SQUARINGS = 8
};

// A free form is taken to turn about an axis if its normals miss that motion by less than this, in radians.
// The normals of a mesh file are estimates, so it is generous.
#define LOOSEST_FIT 0.12

// Two faces share an axis within these: the cosine of an angle, and a share of the face's radius. An axis
// that is fitted to a free form is given more room.
#define EXACT_COSINE 0.99995
#define EXACT_OFFSET 0.02
#define FITTED_COSINE 0.997
#define FITTED_OFFSET 0.12

// An exact surface names the axis of a cluster unless a free form has this many times its area.
#define EXACT_PREFERENCE 30.0

// The open side of an E-clip moves its centre off its axis by up to this share of its size.
#define FARTHEST_OFF_CENTRE 0.3

// Divisors are kept above these, for a face or a shape with no area.
#define LEAST_TRACE 1e-150
#define LEAST_AREA 1e-12

// The fractional part of the golden ratio.
#define GOLDEN_FRACTION 0.6180339887498949

// This share of a face's weight is added to the diagonal, so that the normals of a flat face still give an
// inverse.
#define REGULARISATION 1e-9

typedef struct face_axis {
    vec3d point, direction;
    double radius, area;
    bool is_exact;
    int face;
} face_axis;

static void add_outer_product(mat3d *sum, vec3d a, vec3d b, double weight)
{
    sum->x = vec_add_scaled(sum->x, a, weight * b.x);
    sum->y = vec_add_scaled(sum->y, a, weight * b.y);
    sum->z = vec_add_scaled(sum->z, a, weight * b.z);
}

static mat3d symmetric_adjugate(const mat3d *m)
{
    return (mat3d){vec_cross(m->y, m->z), vec_cross(m->z, m->x), vec_cross(m->x, m->y)};
}

// The least eigenvector of a matrix is the greatest of its adjugate, which repeated squaring brings out.
static vec3d least_eigenvector(const mat3d *symmetric_matrix)
{
    mat3d power = symmetric_adjugate(symmetric_matrix);
    for (int i = 0; i < SQUARINGS; i++) {
        double scale = 1 / greater(fabs(power.x.x + power.y.y + power.z.z), LEAST_TRACE);
        mat3d unit = {vec_scale(power.x, scale), vec_scale(power.y, scale), vec_scale(power.z, scale)};
        power = (mat3d){mat_apply(&unit, unit.x), mat_apply(&unit, unit.y), mat_apply(&unit, unit.z)};
    }
    return vec_unit(mat_apply(&power, vec_axis(vec_largest_axis(vec(power.x.x, power.y.y, power.z.z)))));
}

// Sums of products of a face's normals and their moments about its centre, weighted by area.
typedef struct normal_moments {
    mat3d moments, mixed, normals;
    double weight;
} normal_moments;

static normal_moments sum_moments(const mesh *surface, const mesh_face *face)
{
    normal_moments sums = {0};
    vec3d centre = box_centre(face->box);
    int count = lesser_int(face->triangle_count, MOST_SAMPLES);
    for (int i = 0; i < count; i++) {
        // A stride of the golden ratio cannot fall in step with the rows of a regular mesh.
        int index = i;
        if (count < face->triangle_count) {
            index = (int)(fmod(i * GOLDEN_FRACTION, 1) * face->triangle_count);
        }
        index += face->first_triangle;
        double weight = vec_length(mesh_area_vector(surface, index));
        for (int corner = 0; corner < 3; corner++) {
            const mesh_vertex *vertex =
                &surface->vertices.items[surface->triangles.items[index].corners[corner]];
            vec3d moment = vec_cross(vec_sub(vertex->position, centre), vertex->normal);
            add_outer_product(&sums.moments, moment, moment, weight);
            add_outer_product(&sums.mixed, moment, vertex->normal, weight);
            add_outer_product(&sums.normals, vertex->normal, vertex->normal, weight);
            sums.weight += weight;
        }
    }
    return sums;
}

// The normals of a helical surface or a surface of revolution lie in a linear line complex: there is a screw
// motion whose velocity is square to them all (Pottmann and Randrup). Least squares finds that motion. Its
// translation is eliminated first, which leaves an eigenproblem for its direction.
static bool fit_free_form(const mesh *surface, const mesh_face *face, face_axis *out_axis)
{
    normal_moments sums = sum_moments(surface, face);
    for (int k = 0; k < 3; k++) {
        add_outer_product(&sums.normals, vec_axis(k), vec_axis(k), REGULARISATION * sums.weight);
    }
    mat3d inverse = symmetric_adjugate(&sums.normals);
    double determinant = vec_dot(inverse.x, sums.normals.x);
    if (!(determinant > 0)) {
        return false;
    }
    vec3d shifts[3];
    vec3d columns[3];
    for (int k = 0; k < 3; k++) {
        shifts[k] = vec_scale(mat_apply(&inverse, mat_unapply(&sums.mixed, vec_axis(k))), -1 / determinant);
        columns[k] = vec_add(mat_apply(&sums.moments, vec_axis(k)), mat_apply(&sums.mixed, shifts[k]));
    }
    mat3d shifted_matrix = {columns[0], columns[1], columns[2]};
    vec3d direction = least_eigenvector(&shifted_matrix);
    vec3d shift = mat_apply(&(mat3d){shifts[0], shifts[1], shifts[2]}, direction);
    out_axis->direction = direction;
    out_axis->point = vec_add(box_centre(face->box), vec_cross(direction, shift));
    vec3d sample = surface->vertices.items[face->first_vertex].position;
    out_axis->radius = vec_length(vec_across(vec_sub(sample, out_axis->point), direction));
    out_axis->radius = greater(out_axis->radius, lesser(box_radius(face->box), 1) / 2);
    double miss = sqrt(fabs(vec_dot(direction, mat_apply(&shifted_matrix, direction))) / sums.weight);
    return vec_length(direction) > 0.5 && miss < LOOSEST_FIT * out_axis->radius;
}

static bool find_face_axis(const cad_shape *shape, const mesh_face *face, face_axis *out_axis)
{
    if (face->surface < 0) {
        return face->triangle_count >= FEWEST_TRIANGLES && fit_free_form(&shape->mesh, face, out_axis);
    }
    const cm_surface_def *surface = &shape->surfaces.items[face->surface];
    out_axis->point = surface->origin;
    out_axis->direction = surface->axis;
    out_axis->radius = greater(surface->radius, surface->length * surface->half_angle);
    out_axis->is_exact = true;
    return surface->type == CM_CYLINDER || surface->type == CM_CONE;
}

static int most_trusted_first(const void *a, const void *b)
{
    const face_axis *first = a;
    const face_axis *second = b;
    double first_weight = first->is_exact ? EXACT_PREFERENCE * first->area : first->area;
    double second_weight = second->is_exact ? EXACT_PREFERENCE * second->area : second->area;
    if (first_weight != second_weight) {
        return compare_numbers(second_weight, first_weight);
    }
    return first->face - second->face;
}

static bool lies_on(const round_axis *axis, const face_axis *candidate, vec3d face_centre)
{
    bool is_exact = axis->is_exact && candidate->is_exact;
    double least_cosine = is_exact ? EXACT_COSINE : FITTED_COSINE;
    if (fabs(vec_dot(axis->direction, candidate->direction)) < least_cosine) {
        return false;
    }
    double along = vec_dot(vec_sub(face_centre, candidate->point), candidate->direction);
    vec3d beside_face = vec_add_scaled(candidate->point, candidate->direction, along);
    double offset = vec_length(vec_across(vec_sub(beside_face, axis->point), axis->direction));
    return offset < candidate->radius * (is_exact ? EXACT_OFFSET : FITTED_OFFSET);
}

// An end face or a seat gives a truer direction than a fit to estimated normals.
static vec3d square_to_a_plane(const cad_shape *shape, vec3d direction)
{
    vec3d best_direction = direction;
    double largest = 0;
    for (int i = 0; i < shape->mesh.faces.count; i++) {
        const mesh_face *face = &shape->mesh.faces.items[i];
        const cm_surface_def *plane = face->surface < 0 ? NULL : &shape->surfaces.items[face->surface];
        if (plane && plane->type == CM_PLANE && fabs(vec_dot(plane->axis, direction)) > FITTED_COSINE &&
            box_radius(face->box) > largest) {
            largest = box_radius(face->box);
            best_direction = plane->axis;
        }
    }
    return best_direction;
}

static void add_to_cluster(const cad_shape *shape, round_axis_list *clusters, const face_axis *candidate)
{
    vec3d centre = box_centre(shape->mesh.faces.items[candidate->face].box);
    int index = 0;
    while (index < clusters->count && !lies_on(&clusters->items[index], candidate, centre)) {
        index++;
    }
    if (index == clusters->count) {
        PUSH(*clusters,
             (round_axis){candidate->point, candidate->direction, .is_exact = candidate->is_exact});
    }
    clusters->items[index].area += candidate->area;
    PUSH(clusters->items[index].faces, candidate->face);
}

// Greedy clustering of the faces' own axes. The most trusted go first, so that each cluster starts from the
// best line that it will have.
shape_axes axes_of_shape(const cad_shape *shape)
{
    const mesh *surface = &shape->mesh;
    shape_axes axes = {0};
    ARRAY(face_axis) found = {0};
    for (int i = 0; i < surface->faces.count; i++) {
        const mesh_face *face = &surface->faces.items[i];
        face_axis candidate = {.face = i};
        for (int t = face->first_triangle; t < face->first_triangle + face->triangle_count; t++) {
            double area = vec_length(mesh_area_vector(surface, t)) / 2;
            vec3d corners = vec_add(vec_add(mesh_corner(surface, t, 0), mesh_corner(surface, t, 1)),
                                    mesh_corner(surface, t, 2));
            axes.centre = vec_add_scaled(axes.centre, corners, area / 3);
            candidate.area += area;
        }
        axes.area += candidate.area;
        if (candidate.area > 0 && find_face_axis(shape, face, &candidate)) {
            PUSH(found, candidate);
        }
    }
    axes.centre = vec_scale(axes.centre, 1 / greater(axes.area, LEAST_AREA));
    if (found.count > 0) {
        qsort(found.items, (size_t)found.count, sizeof *found.items, most_trusted_first);
    }
    for (int i = 0; i < found.count; i++) {
        add_to_cluster(shape, &axes.all, &found.items[i]);
    }
    for (int i = 0; i < axes.all.count; i++) {
        round_axis *axis = &axes.all.items[i];
        if (!axis->is_exact && axis->area > axes.area / axes.all.count / 2) {
            axis->direction = square_to_a_plane(shape, axis->direction);
        }
    }
    free(found.items);
    return axes;
}

void axes_free(shape_axes *axes)
{
    for (int i = 0; i < axes->all.count; i++) {
        free(axes->all.items[i].faces.items);
    }
    free(axes->all.items);
    *axes = (shape_axes){0};
}

const round_axis *axes_main(const shape_axes *axes, const cad_shape *shape)
{
    const round_axis *best = NULL;
    for (int i = 0; i < axes->all.count; i++) {
        const round_axis *axis = &axes->all.items[i];
        double offset = vec_length(vec_across(vec_sub(axes->centre, axis->point), axis->direction));
        if (offset < FARTHEST_OFF_CENTRE * box_radius(shape->box) && (!best || axis->area > best->area)) {
            best = axis;
        }
    }
    return best;
}
