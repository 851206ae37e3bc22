// Collects a GLFW window's input, and passes it on to the panels.

#pragma once

#include "display/input.h"

struct GLFWwindow;

typedef struct window_input {
    struct GLFWwindow *handle;
    input_list events;
    pixel pointer;
    unsigned modifiers;
    int_list released_keys;
} window_input;

void window_input_attach(window_input *input, struct GLFWwindow *handle);
void window_input_collect(window_input *input, double patience);
void window_input_free(window_input *input);
