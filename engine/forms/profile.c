#include "forms/profile.h"

#include <assert.h>

enum {
    WHOLE_SECTORS = 72, // fine enough to find the gap in a circlip
    LEVELS_IN_A_RADIUS = 24,
    FEWEST_LEVELS = 16,
    MOST_LEVELS = 600
};

// The error of rough_angle is less than this, in radians.
#define ANGLE_ERROR 0.005

// The quadratic term of the approximation to an arctangent.
#define ARCTANGENT_BEND 0.273

// These keep a point on the axis, and a shape with no size, from dividing by zero.
#define LEAST_DIVISOR 1e-300
#define LEAST_SIZE 1e-6

// A triangle may surround the axis if the product of its radii is under the first, or if it spans the second
// share of a turn.
#define ON_THE_AXIS 1e-9
#define NEARLY_HALF 0.49

typedef struct polar_vertex {
    vec3d position;
    float radius, sector;
} polar_vertex;

typedef struct profile_scan {
    profile *form;
    vec3d *rays;    // by sector
    float *nearest; // by cell: the first surface that its ray meets
} profile_scan;

// Rays lie half a sector off the x axis, where a mesh is likely to have a seam.
double profile_angle(const profile *form, int sector)
{
    return 2 * PI * (sector + 0.5) / form->sector_count;
}

// It only picks the rays that are worth an exact test, and is several times faster than atan2.
static double rough_angle(double x, double y)
{
    double ratio = lesser(fabs(x), fabs(y)) / greater(greater(fabs(x), fabs(y)), LEAST_DIVISOR);
    double angle = ratio * (PI / 4 + ARCTANGENT_BEND * (1 - ratio));
    if (fabs(y) > fabs(x)) {
        angle = PI / 2 - angle;
    }
    if (x < 0) {
        angle = PI - angle;
    }
    return y < 0 ? 2 * PI - angle : angle;
}

static int level_from(const profile *form, double height)
{
    return (int)ceil(clamped((height - form->low) / profile_step(form) - 0.5, 0, form->level_count));
}

// The half-plane of one sector cuts the triangle in a segment, which each level's ray crosses at most once.
static void cut_triangle(profile_scan *scan, const polar_vertex *const corners[3], int sector)
{
    profile *form = scan->form;
    vec3d ray = scan->rays[sector];
    double sides[3];
    for (int i = 0; i < 3; i++) {
        sides[i] = ray.x * corners[i]->position.y - ray.y * corners[i]->position.x;
    }
    vec3d ends[2] = {0};
    int crossing_count = 0;
    for (int i = 0; i < 3; i++) {
        int next = (i + 1) % 3;
        if ((sides[i] > 0) != (sides[next] > 0)) {
            ends[sides[i] > 0] =
                vec_lerp(corners[i]->position, corners[next]->position, sides[i] / (sides[i] - sides[next]));
            crossing_count++;
        }
    }
    if (crossing_count < 2) {
        return;
    }

    // By the triangle's winding, the segment runs upward where the surface faces away from the axis.
    bool faces_out = ends[0].z < ends[1].z;
    double radii[2] = {ray.x * ends[0].x + ray.y * ends[0].y, ray.x * ends[1].x + ray.y * ends[1].y};
    int end = level_from(form, greater(ends[0].z, ends[1].z));
    for (int level = level_from(form, lesser(ends[0].z, ends[1].z)); level < end; level++) {
        double share = (profile_height(form, level) - ends[0].z) / (ends[1].z - ends[0].z);
        float radius = (float)(radii[0] + share * (radii[1] - radii[0]));
        int cell = level * form->sector_count + sector;
        if (radius <= form->nearest || radius > form->farthest) {
            continue;
        }
        if (faces_out && radius > form->cells[cell].outer) {
            form->cells[cell].outer = radius;
        }
        if (scan->nearest[cell] == 0 || radius < scan->nearest[cell]) {
            scan->nearest[cell] = radius;
            form->cells[cell].inner = faces_out ? 0 : radius;
        }
    }
}

// Cuts a triangle only with the sectors that it spans. One that touches the axis, or spans nearly half a
// turn, may meet any.
static void add_triangle(profile_scan *scan, const polar_vertex *const corners[3])
{
    const profile *form = scan->form;
    int count = form->sector_count;
    double low = lesser(lesser(corners[0]->position.z, corners[1]->position.z), corners[2]->position.z);
    double high = greater(greater(corners[0]->position.z, corners[1]->position.z), corners[2]->position.z);
    if (high < form->low || low > form->high || high == low) {
        return;
    }
    double first = 0;
    double last = 0;
    for (int i = 1; i < 3; i++) {
        double turn = corners[i]->sector - corners[0]->sector;
        if (turn < -0.5 * count) {
            turn += count;
        } else if (turn > 0.5 * count) {
            turn -= count;
        }
        first = lesser(first, turn);
        last = greater(last, turn);
    }
    double margin = ANGLE_ERROR * count / (2 * PI);
    int from = (int)(corners[0]->sector + first - margin + count + 1);
    int to = (int)(corners[0]->sector + last + margin + count);
    bool touches_axis = corners[0]->radius * corners[1]->radius * corners[2]->radius < ON_THE_AXIS;
    if (touches_axis || last - first > NEARLY_HALF * count) {
        from = 0;
        to = count - 1;
    }
    for (int sector = from; sector <= to; sector++) {
        assert(sector >= 0);
        cut_triangle(scan, corners, sector % count);
    }
}

static profile_level sum_up_level(const profile *form, int level)
{
    profile_level sum = {INFINITY, 0, INFINITY, 0, 0};
    for (int sector = 0; sector < form->sector_count; sector++) {
        profile_cell cell = profile_at(form, level, sector);
        if (cell.outer > 0) {
            sum.least_inner = lesser(sum.least_inner, cell.inner);
            sum.greatest_inner = greater(sum.greatest_inner, cell.inner);
            sum.least_outer = lesser(sum.least_outer, cell.outer);
            sum.greatest_outer = greater(sum.greatest_outer, cell.outer);
            sum.rays_met++;
        }
    }
    return sum.rays_met > 0 ? sum : (profile_level){0};
}

static bool may_be_seen(const profile *form, const mesh_face *face)
{
    vec3d centre = pose_unapply(form->frame, box_centre(face->box));
    double reach = box_radius(face->box);
    return centre.z + reach >= form->low && centre.z - reach <= form->high &&
           sqrt(centre.x * centre.x + centre.y * centre.y) - reach <= form->farthest;
}

// The triangles are scan-converted into cells of height and angle. That visits each once, where casting a ray
// for each cell would need a tree.
void profile_measure(profile *form, const mesh *surface)
{
    assert(form->high > form->low && form->level_count > 0);
    int cell_count = form->level_count * form->sector_count;
    form->cells = NEW(profile_cell, cell_count);
    form->levels = NEW(profile_level, form->level_count);
    profile_scan scan = {form, NEW(vec3d, form->sector_count), NEW(float, cell_count)};
    for (int sector = 0; sector < form->sector_count; sector++) {
        scan.rays[sector] = vec(cos(profile_angle(form, sector)), sin(profile_angle(form, sector)), 0);
    }
    mat3d axes = mat_from_quat(form->frame.rotation);
    ARRAY(polar_vertex) polar = {0};
    for (const mesh_face *face = surface->faces.items; face < surface->faces.items + surface->faces.count;
         face++) {
        if (!may_be_seen(form, face)) {
            continue;
        }
        RESIZE(polar, face->vertex_count);
        for (int i = 0; i < face->vertex_count; i++) {
            vec3d point = mat_unapply(&axes, vec_sub(surface->vertices.items[face->first_vertex + i].position,
                                                     form->frame.position));
            double sector = rough_angle(point.x, point.y) * form->sector_count / (2 * PI) - 0.5;
            polar.items[i] = (polar_vertex){point, (float)(fabs(point.x) + fabs(point.y)), (float)sector};
        }
        for (int t = face->first_triangle; t < face->first_triangle + face->triangle_count; t++) {
            const polar_vertex *corners[3];
            for (int i = 0; i < 3; i++) {
                corners[i] = &polar.items[surface->triangles.items[t].corners[i] - face->first_vertex];
            }
            add_triangle(&scan, corners);
        }
    }
    for (int level = 0; level < form->level_count; level++) {
        form->levels[level] = sum_up_level(form, level);
    }
    free(polar.items);
    free(scan.rays);
    free(scan.nearest);
}

profile profile_of_whole(const mesh *surface, pose3d frame)
{
    box3d box = mesh_box(surface, pose_inverse(frame));
    profile form = {frame, box.min.z, greater(box.max.z, box.min.z + LEAST_SIZE),
                    0,     INFINITY,  .sector_count = WHOLE_SECTORS};
    double radius = greater(greater(box_size(box).x, box_size(box).y) / 2, LEAST_SIZE);
    form.level_count =
        (int)clamped(LEVELS_IN_A_RADIUS * box_size(box).z / radius, FEWEST_LEVELS, MOST_LEVELS);
    profile_measure(&form, surface);
    return form;
}

void profile_turn_over(profile *form, const mesh *surface)
{
    pose3d frame = pose_along(form->frame.position, quat_rotate(form->frame.rotation, vec(0, 0, -1)));
    profile_free(form);
    *form = profile_of_whole(surface, frame);
}

void profile_free(profile *form)
{
    free(form->cells);
    free(form->levels);
    *form = (profile){0};
}

double profile_corner_toward(const profile *form, const mesh *surface, const double heights[2],
                             const double radii[2])
{
    vec3d axis = quat_rotate(form->frame.rotation, vec_axis(2));
    double best = heights[0];
    for (int i = 0; i < surface->vertices.count; i++) {
        vec3d offset = vec_sub(surface->vertices.items[i].position, form->frame.position);
        double height = vec_dot(offset, axis);
        if ((height - best) * (heights[1] - height) > 0) {
            double radius = vec_length(vec_across(offset, axis));
            if (radius >= radii[0] && radius <= radii[1]) {
                best = height;
            }
        }
    }
    return best;
}

static int ascending(const void *a, const void *b)
{
    double difference = *(const double *)a - *(const double *)b;
    return (difference > 0) - (difference < 0);
}

double profile_median(double *values, int count)
{
    if (count == 0) {
        return 0;
    }
    qsort(values, (size_t)count, sizeof *values, ascending);
    return values[count / 2];
}
