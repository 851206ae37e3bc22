// The view of a flat screen from an eye.

#include "display/screens/config.h"

// In real millimetres.
#define NEAREST 20.0
#define LEAST_EYE_DISTANCE 1.0

const projection_screen *display_config_screen_behind(const display_config *config, vec3d eye)
{
    for (int i = 0; i < config->screens.count; i++) {
        const projection_screen *screen = &config->screens.items[i];
        if (vec_dot(vec_sub(eye, screen->corner), screen_normal(screen)) < LEAST_EYE_DISTANCE) {
            return screen;
        }
    }
    return NULL;
}

// Level with the first screen's lower edge, so that its stereo is right.
pose3d display_config_head_at(const display_config *config, vec3d place)
{
    vec3d right = config->screens.items[0].across;
    return pose_mul(pose_make(quat_from_turn(vec(0, 0, atan2(right.y, right.x))), place), LOOKING_AHEAD);
}

// An off-axis projection: the frustum's axis is the screen's normal, and its sides pass through the screen's
// edges. That is what makes neighbouring screens join up. An eye that strays behind the screen is kept just
// in front of it.
render_view screen_view(const projection_screen *screen, int image, pose3d head, double separation,
                        const room_place *place)
{
    double side = 0;
    if (screen->stereo != STEREO_OFF) {
        bool is_right_eye = (image == 1) != screen->swaps_eyes;
        side = is_right_eye ? 0.5 : -0.5;
    }
    vec3d eye = pose_apply(head, vec(side * separation, 0, 0));
    mat3d axes = {.x = vec_unit(screen->across), .z = screen_normal(screen)};
    axes.y = vec_cross(axes.z, axes.x);
    eye = vec_add_scaled(eye, axes.z,
                         greater(LEAST_EYE_DISTANCE - vec_dot(vec_sub(eye, screen->corner), axes.z), 0));
    vec3d corner = mat_unapply(&axes, vec_sub(screen->corner, eye));
    vec3d up = mat_unapply(&axes, screen->up);
    double skew = up.x / up.y;
    double left = corner.x - skew * corner.y;
    double distance = -corner.z;

    // The sides are given as tangents: their offsets, divided by the distance to the screen.
    return (render_view){room_pose(place, pose_make(quat_from_mat(&axes), eye)),
                         left / distance,
                         (left + vec_length(screen->across)) / distance,
                         corner.y / distance,
                         (corner.y + up.y) / distance,
                         lesser(NEAREST, distance / 2) * place->scale,
                         skew};
}
