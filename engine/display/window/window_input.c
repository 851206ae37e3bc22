#include "display/window/window_input.h"

#include "display/ui_backend.h"

static input_event *add_event(GLFWwindow *handle, input_type type, int code)
{
    window_input *input = glfwGetWindowUserPointer(handle);
    PUSH(input->events,
         (input_event){.type = type, .code = code, .modifiers = input->modifiers, .pointer = input->pointer});
    return &LAST(input->events);
}

static unsigned modifiers_from(int mods)
{
    return (mods & GLFW_MOD_SHIFT ? WITH_SHIFT : 0U) | (mods & GLFW_MOD_CONTROL ? WITH_CONTROL : 0U);
}

static void on_move(GLFWwindow *handle, double x, double y)
{
    window_input *input = glfwGetWindowUserPointer(handle);
    input->pointer = (pixel){x, y};
    add_event(handle, POINTER_MOVED, 0);
}

static void on_button(GLFWwindow *handle, int button, int action, int mods)
{
    window_input *input = glfwGetWindowUserPointer(handle);
    input->modifiers = modifiers_from(mods);
    add_event(handle, action == GLFW_PRESS ? BUTTON_PRESSED : BUTTON_RELEASED, button);
    ui_backend_button(handle, button, action);
}

static void on_wheel(GLFWwindow *handle, double across, double along)
{
    add_event(handle, WHEEL_TURNED, 0)->notches = along;
    ui_backend_wheel(handle, across, along);
}

// GLFW names keys by their place on an American keyboard.
static int code_of(int key, int scancode)
{
    static const int special_keys[][2] = {{GLFW_KEY_ESCAPE, KEY_ESCAPE}, {GLFW_KEY_F1, KEY_F1},
                                          {GLFW_KEY_LEFT, KEY_LEFT},     {GLFW_KEY_RIGHT, KEY_RIGHT},
                                          {GLFW_KEY_UP, KEY_UP},         {GLFW_KEY_DOWN, KEY_DOWN}};
    for (int i = 0; i < COUNT_OF(special_keys); i++) {
        if (key == special_keys[i][0]) {
            return special_keys[i][1];
        }
    }
    const char *name = key == GLFW_KEY_UNKNOWN ? NULL : glfwGetKeyName(key, scancode);
    if (name && name[0] >= 'a' && name[0] <= 'z') {
        return name[0] - 'a' + 'A';
    }
    return key > 0 && key <= GLFW_KEY_Z ? key : KEY_OTHER;
}

// The modifier that a key itself is, or zero.
static unsigned modifier_of(int key)
{
    if (key == GLFW_KEY_LEFT_SHIFT || key == GLFW_KEY_RIGHT_SHIFT) {
        return WITH_SHIFT;
    }
    if (key == GLFW_KEY_LEFT_CONTROL || key == GLFW_KEY_RIGHT_CONTROL) {
        return WITH_CONTROL;
    }
    return 0;
}

// The panels look at keys once a frame, so a release waits for the next, or a quick tap would be lost.
static void on_key(GLFWwindow *handle, int key, int scancode, int action, int mods)
{
    window_input *input = glfwGetWindowUserPointer(handle);
    if (action == GLFW_REPEAT) {
        return;
    }
    if (action == GLFW_PRESS) {
        input->modifiers = modifiers_from(mods) | modifier_of(key);
    } else {
        input->modifiers = modifiers_from(mods) & ~modifier_of(key);
    }
    add_event(handle, action == GLFW_PRESS ? KEY_PRESSED : KEY_RELEASED, code_of(key, scancode));
    if (action == GLFW_PRESS) {
        ui_backend_key(handle, key, action);
    } else {
        PUSH(input->released_keys, key);
    }
}

static void on_drop(GLFWwindow *handle, int count, const char **paths)
{
    if (count > 0) {
        add_event(handle, FILE_DROPPED, 0)->path = text_copy(paths[0]);
    }
}

static void on_close(GLFWwindow *handle)
{
    add_event(handle, CLOSE_REQUESTED, 0);
}

void window_input_attach(window_input *input, GLFWwindow *handle)
{
    input->handle = handle;
    glfwSetWindowUserPointer(handle, input);
    glfwSetCursorPosCallback(handle, on_move);
    glfwSetMouseButtonCallback(handle, on_button);
    glfwSetScrollCallback(handle, on_wheel);
    glfwSetKeyCallback(handle, on_key);
    glfwSetDropCallback(handle, on_drop);
    glfwSetWindowCloseCallback(handle, on_close);
}

static void forget_events(window_input *input)
{
    for (int i = 0; i < input->events.count; i++) {
        free(input->events.items[i].path);
    }
    input->events.count = 0;
}

void window_input_collect(window_input *input, double patience)
{
    forget_events(input);
    for (int i = 0; i < input->released_keys.count; i++) {
        ui_backend_key(input->handle, input->released_keys.items[i], GLFW_RELEASE);
    }
    input->released_keys.count = 0;
    if (patience > 0) {
        glfwWaitEventsTimeout(patience);
    } else {
        glfwPollEvents();
    }
}

void window_input_free(window_input *input)
{
    forget_events(input);
    free(input->events.items);
    free(input->released_keys.items);
}
