// The view of a flat screen from an eye.

#include "display/screens/config.h"

// In real millimetres.
#define NEAREST 20.0

const screen *display_config_screen_behind(const display_config *room, vec3d eye)
{
    for (int i = 0; i < room->screens.count; i++) {
        const screen *flat = &room->screens.items[i];
        if (vec_dot(vec_sub(eye, flat->corner), screen_normal(flat)) < 1) {
            return flat;
        }
    }
    return NULL;
}

// Level with the first screen's lower edge, so that its stereo is right.
pose3d display_config_head_at(const display_config *room, vec3d place)
{
    vec3d right = room->screens.items[0].across;
    return pose_mul(pose_make(quat_from_turn(vec(0, 0, atan2(right.y, right.x))), place), LOOKING_AHEAD);
}

// The frustum's axis is the screen's normal. An eye that strays behind the screen is kept just in front of
// it.
render_view screen_view(const screen *flat, int image, pose3d head, double separation,
                        const room_place *place)
{
    double side = flat->stereo == STEREO_OFF ? 0 : (image == 1) != flat->swaps_eyes ? 0.5 : -0.5;
    vec3d eye = pose_apply(head, vec(side * separation, 0, 0));
    mat3d axes = {.x = vec_unit(flat->across), .z = screen_normal(flat)};
    axes.y = vec_cross(axes.z, axes.x);
    eye = vec_add_scaled(eye, axes.z, greater(1 - vec_dot(vec_sub(eye, flat->corner), axes.z), 0));
    vec3d corner = mat_unapply(&axes, vec_sub(flat->corner, eye));
    vec3d up = mat_unapply(&axes, flat->up);
    double skew = up.x / up.y;
    double left = corner.x - skew * corner.y;
    double distance = -corner.z;
    return (render_view){room_pose(place, pose_make(quat_from_mat(&axes), eye)),
                         left / distance,
                         (left + vec_length(flat->across)) / distance,
                         corner.y / distance,
                         (corner.y + up.y) / distance,
                         lesser(NEAREST, distance / 2) * place->scale,
                         skew};
}
