// What a mouse and a keyboard did, in the order that they did it.

#pragma once

#include "render/camera.h"

typedef enum input_type {
    POINTER_MOVED,
    BUTTON_PRESSED,
    BUTTON_RELEASED,
    WHEEL_TURNED,
    KEY_PRESSED,
    KEY_RELEASED,
    FILE_DROPPED,
    CLOSE_REQUESTED
} input_type;

enum {
    LEFT_BUTTON,
    RIGHT_BUTTON,
    MIDDLE_BUTTON
};

enum {
    WITH_SHIFT = 1,
    WITH_CONTROL = 2
};

// A letter is its capital, in the user's own layout, and a digit is itself.
enum {
    KEY_OTHER = 256,
    KEY_ESCAPE,
    KEY_F1,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_UP,
    KEY_DOWN
};

typedef struct input_event {
    input_type type;
    int code;           // the button or key
    unsigned modifiers; // held once this has happened
    pixel pointer;
    double notches; // away from the user
    char *path;
} input_event;

typedef ARRAY(input_event) input_list;
