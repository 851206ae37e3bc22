// How far thin walls pass through each other.
//
// A tube that runs through a duct is nowhere deep in the duct's material, since there is so little of it. So
// from a point where two surfaces cross, each is followed both ways, for as long as it gets farther from the
// other part. The shortest of those four reaches is how far the parts would have to move to stop crossing
// there.

#include "proximity/proximity.h"

// Surfaces that cross at a smaller sine than this only graze.
#define LEAST_CROSSING_SINE 0.05

// A wall's far side faces against its near side by at least this cosine.
#define OPPOSITE_FACING (-0.5)

// Each step is this share of the way so far. One that gains less than the second share of its length has met
// an edge, and so has one that swerves by more than the third.
#define STEP_GROWTH 0.25
#define LEAST_HEADWAY 0.5
#define MOST_SWERVE 0.25
#define LEAST_STEP (LINEAR_SLOP / 5)

enum {
    MOST_CROSSINGS = 48,
    MOST_STEPS = 96
};

// A path on one surface, away from where it crosses another.
typedef struct trail {
    const collision_mesh *surface, *wall;
    pose3d wall_from_surface;
    vec3d start, heading; // in the surface's frame
    vec3d entry_normal;   // of the wall where the trail enters it, in the wall's frame; zero if it leaves it
    int64_t *work;
} trail;

static vec3d normal_at(const collision_mesh *collider, int index)
{
    triangle facet = collision_mesh_triangle(collider, index);
    return triangle_normal(&facet);
}

// The farthest from the wall that the trail gets on the side to which it is heading. That is zero if it ends
// in the wall's material, or comes out on the side where it went in.
static double follow(trail path)
{
    vec3d point = path.start;
    bool is_through = vec_length(path.entry_normal) == 0;
    double length = 0;
    double farthest = 0;
    double step = MESH_MARGIN;
    bool at_edge = false;
    for (int i = 0; i < MOST_STEPS && step > LEAST_STEP; i++) {
        point_query ahead = {vec_add_scaled(point, path.heading, step), -1, false, 0};
        surface_point next = proximity_nearest(path.surface, ahead, path.work);
        vec3d stride = vec_sub(next.point, point);
        if (vec_dot(stride, path.heading) < LEAST_HEADWAY * step || next.distance > MOST_SWERVE * step) {
            at_edge = true;
            step /= 2;
            continue;
        }
        point = next.point;
        path.heading = vec_unit(stride);
        length += vec_length(stride);
        if (!at_edge) {
            step = greater(step, STEP_GROWTH * length);
        }
        point_query query = {pose_apply(path.wall_from_surface, point), -1, false, 0};
        surface_point wall = proximity_nearest(path.wall, query, path.work);
        bool is_inside = wall.is_behind && !collision_mesh_is_sheet(path.wall, wall.face);
        if (!is_through && !is_inside) {
            if (vec_dot(normal_at(path.wall, wall.triangle), path.entry_normal) > OPPOSITE_FACING) {
                return 0;
            }
            is_through = true;
        }
        if (is_through && (is_inside || wall.distance < farthest)) {
            break;
        }
        if (is_through) {
            farthest = wall.distance;
        }
    }
    return farthest;
}

// `normals` and `point` are in the second mesh's frame.
static double reach_at(const traversal *search, pose3d pose, const triangle_pair *leaves,
                       const vec3d normals[2], vec3d point)
{
    double reach = INFINITY;
    for (int i = 0; i < 4 && reach > 0; i++) {
        int side = i % 2;
        bool inward = i < 2;
        const collision_mesh *wall = search->pair.meshes[1 - side];
        pose3d frame = side == 0 ? pose : pose_identity();
        vec3d outward = vec_unit(vec_across(normals[1 - side], normals[side]));
        vec3d heading = inward ? vec_negate(outward) : outward;
        trail path = {.surface = search->pair.meshes[side],
                      .wall = wall,
                      .wall_from_surface = pose_from_side(pose, side),
                      .start = pose_unapply(frame, point),
                      .heading = quat_unrotate(frame.rotation, heading),
                      .work = search->work};
        if (inward && !collision_mesh_is_sheet(wall, leaves->faces[1 - side])) {
            path.entry_normal = normal_at(wall, leaves->triangles[1 - side]);
        }
        reach = lesser(reach, follow(path));
    }
    return reach;
}

// Crossings are taken at ever wider intervals, so that a few of them come from all over.
penetration proximity_piercing(const collision_mesh *const meshes[2], pose3d pose, int64_t *work)
{
    penetration farthest = {0, meshes[1]->centre};
    affine map = affine_from(pose);
    traversal search;
    traversal_begin(&search, &(mesh_pair){.meshes = {meshes[0], meshes[1]}}, &map, 0, work);
    int seen_count = 0;
    int taken_count = 0;
    for (triangle_pair leaves; taken_count < MOST_CROSSINGS && traversal_next(&search, &leaves);) {
        triangle first =
            affine_apply_to_triangle(&map, collision_mesh_triangle(meshes[0], leaves.triangles[0]));
        triangle second = collision_mesh_triangle(meshes[1], leaves.triangles[1]);
        const vec3d normals[2] = {triangle_normal(&first), triangle_normal(&second)};
        vec3d point;
        if (vec_length(vec_cross(normals[0], normals[1])) < LEAST_CROSSING_SINE ||
            !triangles_cross_at(&first, &second, &point)) {
            continue;
        }
        seen_count++;
        if (seen_count <= taken_count * taken_count / 2) {
            continue;
        }
        taken_count++;
        double reach = reach_at(&search, pose, &leaves, normals, point);
        if (reach > farthest.depth) {
            farthest = (penetration){reach, point};
        }
    }
    return farthest;
}
