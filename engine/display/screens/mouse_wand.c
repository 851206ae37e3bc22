#include "display/screens/mouse_wand.h"

#include <string.h>

#define WALKING_SPEED 800.0
#define DEPTH_PER_NOTCH 0.02

// The wand's tip is this far from the eye, so that the ray is seen end on.
#define TIP_DISTANCE 150.0

// A ray that grazes a screen counts as meeting it at this cosine, so that the depth stays finite.
#define LEAST_FACING 0.05

// With Control held, the grip turns this many times as far as the ray does.
#define TURN_GAIN 8

static void on_wheel(GLFWwindow *handle, double across, double along)
{
    (void)across;
    ((mouse_wand *)glfwGetWindowUserPointer(handle))->notches += along;
}

void mouse_wand_attach(mouse_wand *mouse, const screen_wall *wall)
{
    mouse->wand.grip = mouse->wand.aim = pose_identity();
    for (int i = 0; i < wall->windows.count; i++) {
        glfwSetWindowUserPointer(wall->windows.items[i].handle, mouse);
        glfwSetScrollCallback(wall->windows.items[i].handle, on_wheel);
    }
}

static bool is_down(const screen_wall *wall, int (*ask)(GLFWwindow *, int), int code)
{
    bool down = false;
    for (int i = 0; i < wall->windows.count; i++) {
        if (ask(wall->windows.items[i].handle, code) == GLFW_PRESS) {
            down = true;
        }
    }
    return down;
}

bool wall_key_is_down(const screen_wall *wall, int key)
{
    return is_down(wall, glfwGetKey, key);
}

static double axis_of_keys(const screen_wall *wall, int negative_key, int positive_key)
{
    return wall_key_is_down(wall, positive_key) - wall_key_is_down(wall, negative_key);
}

// Where two eyes share a rectangle, each half of it is the whole screen.
static const projection_screen *find_pointer(const screen_wall *wall, vec3d *out_point)
{
    for (int i = 0; i < wall->windows.count * wall->screens.count; i++) {
        const wall_window *window = &wall->windows.items[i / wall->screens.count];
        const projection_screen *screen = &wall->screens.items[i % wall->screens.count].screen;
        double place[2];
        glfwGetCursorPos(window->handle, &place[0], &place[1]);
        bool inside = strcmp(screen->outputs[0].window, window->output.window) == 0 &&
                      glfwGetWindowAttrib(window->handle, GLFW_HOVERED);
        for (int axis = 0; axis < 2; axis++) {
            place[axis] = (place[axis] + 0.5 - screen->outputs[0].at[axis]) / screen->pixels[axis];
            inside = inside && place[axis] >= 0 && place[axis] < 1;
            stereo_mode halving_mode = axis == 0 ? STEREO_SIDE_BY_SIDE : STEREO_TOP_AND_BOTTOM;
            if (screen->stereo == halving_mode) {
                place[axis] = fmod(2 * place[axis], 1);
            }
        }
        if (inside) {
            *out_point = screen_point(screen, place[0], 1 - place[1]);
            return screen;
        }
    }
    return NULL;
}

// The grip stays at the depth of what was pointed at, so that the part follows the pointer. With Control it
// turns instead.
static void point(mouse_wand *mouse, const screen_wall *wall, double reach)
{
    tracked_hand *wand = &mouse->wand;
    vec3d target;
    const projection_screen *screen = find_pointer(wall, &target);
    wand->tracked = screen;
    if (!screen) {
        return;
    }
    vec3d direction = vec_unit(vec_sub(target, mouse->eye));
    double facing = greater(-vec_dot(direction, screen_normal(screen)), LEAST_FACING);
    bool holds = wand->trigger > 0 || wand->squeeze > 0;
    if (holds) {
        mouse->depth *= exp(DEPTH_PER_NOTCH * mouse->notches);
    } else {
        mouse->depth = (reach + TIP_DISTANCE) * facing;
    }
    pose3d aim = pose_along(vec_add_scaled(mouse->eye, direction, TIP_DISTANCE), vec_negate(direction));
    if (holds && wall_key_is_down(wall, GLFW_KEY_LEFT_CONTROL)) {
        wand->grip.rotation = quat_unit(
            quat_mul(quat_from_turn(vec_scale(pose_turn(wand->aim, aim), -TURN_GAIN)), wand->grip.rotation));
    } else {
        wand->grip.position = vec_add_scaled(mouse->eye, direction, mouse->depth / facing);
    }
    wand->aim = aim;
}

void mouse_wand_update(mouse_wand *mouse, const screen_wall *wall, double reach, double seconds)
{
    tracked_hand *wand = &mouse->wand;
    mouse->eye = vec_add_scaled(mouse->eye,
                                vec(axis_of_keys(wall, GLFW_KEY_A, GLFW_KEY_D),
                                    axis_of_keys(wall, GLFW_KEY_S, GLFW_KEY_W),
                                    axis_of_keys(wall, GLFW_KEY_Q, GLFW_KEY_E)),
                                WALKING_SPEED * seconds);
    point(mouse, wall, reach);
    mouse->notches = 0;
    wand->trigger = is_down(wall, glfwGetMouseButton, GLFW_MOUSE_BUTTON_LEFT);
    wand->squeeze = is_down(wall, glfwGetMouseButton, GLFW_MOUSE_BUTTON_RIGHT);
    wand->fine = wall_key_is_down(wall, GLFW_KEY_LEFT_SHIFT);
    wand->menu = wall_key_is_down(wall, GLFW_KEY_TAB);
    wand->stick[0] = axis_of_keys(wall, GLFW_KEY_LEFT, GLFW_KEY_RIGHT);
    wand->stick[1] = axis_of_keys(wall, GLFW_KEY_DOWN, GLFW_KEY_UP);
}
