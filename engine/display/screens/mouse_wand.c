#include "display/screens/mouse_wand.h"

#include <string.h>

#define WALKING_SPEED 800.0
#define DEPTH_PER_NOTCH 0.02

// The wand's tip is this far from the eye, so that the ray is seen end on.
#define TIP_DISTANCE 150.0

static void on_wheel(GLFWwindow *handle, double across, double along)
{
    (void)across;
    ((mouse_wand *)glfwGetWindowUserPointer(handle))->notches += along;
}

void mouse_wand_attach(mouse_wand *mouse, const wall *own)
{
    mouse->wand.grip = mouse->wand.aim = pose_identity();
    for (int i = 0; i < own->windows.count; i++) {
        glfwSetWindowUserPointer(own->windows.items[i].handle, mouse);
        glfwSetScrollCallback(own->windows.items[i].handle, on_wheel);
    }
}

static bool is_down(const wall *own, int (*ask)(GLFWwindow *, int), int code)
{
    bool down = false;
    for (int i = 0; i < own->windows.count; i++) {
        down |= ask(own->windows.items[i].handle, code) == GLFW_PRESS;
    }
    return down;
}

bool wall_key_is_down(const wall *own, int key)
{
    return is_down(own, glfwGetKey, key);
}

static double axis_of_keys(const wall *own, int less, int more)
{
    return wall_key_is_down(own, more) - wall_key_is_down(own, less);
}

// Where two eyes share a rectangle, each half of it is the whole screen.
static const screen *find_pointer(const wall *own, vec3d *out_point)
{
    for (int i = 0; i < own->windows.count * own->screens.count; i++) {
        const wall_window *shown = &own->windows.items[i / own->screens.count];
        const screen *flat = &own->screens.items[i % own->screens.count].flat;
        double place[2];
        glfwGetCursorPos(shown->handle, &place[0], &place[1]);
        bool inside = strcmp(flat->outputs[0].window, shown->output.window) == 0 &&
                      glfwGetWindowAttrib(shown->handle, GLFW_HOVERED);
        for (int axis = 0; axis < 2; axis++) {
            place[axis] = (place[axis] + 0.5 - flat->outputs[0].at[axis]) / flat->pixels[axis];
            inside &= place[axis] >= 0 && place[axis] < 1;
            place[axis] = flat->stereo == (axis ? STEREO_TOP_AND_BOTTOM : STEREO_SIDE_BY_SIDE)
                              ? fmod(2 * place[axis], 1)
                              : place[axis];
        }
        if (inside) {
            *out_point = screen_point(flat, place[0], 1 - place[1]);
            return flat;
        }
    }
    return NULL;
}

// The grip stays at the depth of what was pointed at, so that follows the pointer. With Control it turns
// instead.
static void point(mouse_wand *mouse, const wall *own, double reach)
{
    tracked_hand *wand = &mouse->wand;
    vec3d target;
    const screen *flat = find_pointer(own, &target);
    wand->tracked = flat;
    if (!flat) {
        return;
    }
    vec3d way = vec_unit(vec_sub(target, mouse->eye));
    double facing = greater(-vec_dot(way, screen_normal(flat)), 0.05);
    bool holds = wand->trigger > 0 || wand->squeeze > 0;
    mouse->depth =
        holds ? mouse->depth * exp(DEPTH_PER_NOTCH * mouse->notches) : (reach + TIP_DISTANCE) * facing;
    pose3d aim = pose_along(vec_add_scaled(mouse->eye, way, TIP_DISTANCE), vec_negate(way));
    if (holds && wall_key_is_down(own, GLFW_KEY_LEFT_CONTROL)) {
        wand->grip.rotation = quat_unit(
            quat_mul(quat_from_turn(vec_scale(pose_turn(wand->aim, aim), -8)), wand->grip.rotation));
    } else {
        wand->grip.position = vec_add_scaled(mouse->eye, way, mouse->depth / facing);
    }
    wand->aim = aim;
}

void mouse_wand_update(mouse_wand *mouse, const wall *own, double reach, double seconds)
{
    tracked_hand *wand = &mouse->wand;
    mouse->eye = vec_add_scaled(mouse->eye,
                                vec(axis_of_keys(own, GLFW_KEY_A, GLFW_KEY_D),
                                    axis_of_keys(own, GLFW_KEY_S, GLFW_KEY_W),
                                    axis_of_keys(own, GLFW_KEY_Q, GLFW_KEY_E)),
                                WALKING_SPEED * seconds);
    point(mouse, own, reach);
    mouse->notches = 0;
    wand->trigger = is_down(own, glfwGetMouseButton, GLFW_MOUSE_BUTTON_LEFT);
    wand->squeeze = is_down(own, glfwGetMouseButton, GLFW_MOUSE_BUTTON_RIGHT);
    wand->fine = wall_key_is_down(own, GLFW_KEY_LEFT_SHIFT);
    wand->menu = wall_key_is_down(own, GLFW_KEY_TAB);
    wand->stick[0] = axis_of_keys(own, GLFW_KEY_LEFT, GLFW_KEY_RIGHT);
    wand->stick[1] = axis_of_keys(own, GLFW_KEY_DOWN, GLFW_KEY_UP);
}
