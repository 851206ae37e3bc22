#include "render/camera.h"

// The tangent of half the vertical field of view: about 30 degrees in all.
#define HALF_HEIGHT 0.27

#define RADIANS_PER_SCREEN (1.5 * PI)
#define FIT_MARGIN 1.08
#define LEAST_DISTANCE 0.5
#define DISTANCE_OVER_NEAR_PLANE 200

// A point at or behind the eye counts as this far in front of it.
#define LEAST_DEPTH 1e-6

// A camera has arrived when the radians still to turn, plus the share of its distance still to go, are fewer.
#define ARRIVAL_DISTANCE 0.003

const char *const standard_view_names[STANDARD_VIEW_COUNT] = {"iso",   "front", "back",  "left",
                                                              "right", "top",   "bottom"};

pose3d camera_pose(const camera *eye)
{
    mat3d stage = stage_axes(eye->up_axis);
    quatd rotation =
        quat_mul(quat_from_mat(&stage), quat_mul(quat_from_turn(vec(0, 0, eye->yaw)),
                                                 quat_from_turn(vec(PI / 2 - eye->pitch, 0, 0))));
    return pose_make(rotation, vec_add(eye->target, quat_rotate(rotation, vec(0, 0, eye->distance))));
}

static double tangent_per_pixel(const camera *eye)
{
    return 2 * HALF_HEIGHT / eye->size.y;
}

render_view camera_view(const camera *eye)
{
    double half_width = HALF_HEIGHT * eye->size.x / eye->size.y;
    return (render_view){camera_pose(eye),
                         -half_width,
                         half_width,
                         -HALF_HEIGHT,
                         HALF_HEIGHT,
                         eye->distance / DISTANCE_OVER_NEAR_PLANE,
                         0};
}

ray camera_ray(const camera *eye, pixel place)
{
    pose3d pose = camera_pose(eye);
    vec3d direction = vec((place.x - eye->size.x / 2) * tangent_per_pixel(eye),
                          (eye->size.y / 2 - place.y) * tangent_per_pixel(eye), -1);
    return (ray){pose.position, vec_unit(quat_rotate(pose.rotation, direction))};
}

bool camera_project(const camera *eye, vec3d point, pixel *out_place)
{
    vec3d offset = pose_unapply(camera_pose(eye), point);
    double size = camera_pixel_size(eye, point);
    *out_place = (pixel){eye->size.x / 2 + offset.x / size, eye->size.y / 2 - offset.y / size};
    return offset.z < 0;
}

double camera_pixel_size(const camera *eye, vec3d point)
{
    return greater(-pose_unapply(camera_pose(eye), point).z, LEAST_DEPTH) * tangent_per_pixel(eye);
}

void camera_face(camera *eye, standard_view side)
{
    static const double degrees[STANDARD_VIEW_COUNT][2] = {
        [VIEW_ISO] = {32, 24},  [VIEW_BACK] = {180, 0}, [VIEW_LEFT] = {-90, 0},
        [VIEW_RIGHT] = {90, 0}, [VIEW_TOP] = {0, 90},   [VIEW_BOTTOM] = {0, -90}};
    eye->yaw = radians_from(degrees[side][0]);
    eye->pitch = radians_from(degrees[side][1]);
}

void camera_fit(camera *eye, box3d box)
{
    render_view view = camera_view(eye);
    eye->target = box_centre(box);
    eye->distance = LEAST_DISTANCE;
    for (unsigned corner = 0; corner < BOX_CORNERS; corner++) {
        vec3d offset =
            quat_unrotate(view.world_from_eye.rotation, vec_sub(box_corner(box, corner), eye->target));
        eye->distance = greater(eye->distance, offset.z + FIT_MARGIN * greater(fabs(offset.x) / view.right,
                                                                               fabs(offset.y) / view.up));
    }
}

void camera_orbit(camera *eye, vec3d pivot, pixel drag)
{
    vec3d offset = quat_unrotate(camera_pose(eye).rotation, vec_sub(eye->target, pivot));
    eye->yaw -= drag.x / eye->size.y * RADIANS_PER_SCREEN;
    eye->pitch = clamped(eye->pitch + drag.y / eye->size.y * RADIANS_PER_SCREEN, -PI / 2, PI / 2);
    eye->target = vec_add(pivot, quat_rotate(camera_pose(eye).rotation, offset));
}

void camera_pan(camera *eye, vec3d point, pixel drag)
{
    eye->target = vec_add_scaled(eye->target, quat_rotate(camera_pose(eye).rotation, vec(-drag.x, drag.y, 0)),
                                 camera_pixel_size(eye, point));
}

void camera_zoom(camera *eye, vec3d point, double factor)
{
    // The target moves to the point's depth, so that zooming never stalls short of a surface.
    pose3d pose = camera_pose(eye);
    double depth = greater(-pose_unapply(pose, point).z, LEAST_DISTANCE);
    factor = clamped(depth * factor, LEAST_DISTANCE, FARTHEST) / depth;
    eye->target = vec_lerp(point, pose_apply(pose, vec(0, 0, -depth)), factor);
    eye->distance = depth * factor;
}

bool camera_approach(camera *eye, const camera *goal, double share)
{
    double yaw = remainder(goal->yaw - eye->yaw, 2 * PI);
    double left =
        fabs(yaw) + fabs(goal->pitch - eye->pitch) +
        (vec_distance(eye->target, goal->target) + fabs(goal->distance - eye->distance)) / goal->distance;
    if (left < ARRIVAL_DISTANCE) {
        share = 1;
    }
    eye->yaw += yaw * share;
    eye->pitch += (goal->pitch - eye->pitch) * share;
    eye->distance += (goal->distance - eye->distance) * share;
    eye->target = vec_lerp(eye->target, goal->target, share);
    return share >= 1;
}
