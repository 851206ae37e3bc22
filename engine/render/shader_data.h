// What the shaders read. The layouts match shaders/frame.glsl.

#pragma once

#include "render/picture.h"

#include <cglm/types.h>

typedef struct gpu_vertex {
    float position[3];
    int16_t normal[4];
    colour colour;
} gpu_vertex;

typedef struct gpu_view {
    mat4 clip_from_world, ray_from_clip;
    vec4 eye;
} gpu_view;

typedef struct gpu_frame {
    gpu_view views[MAX_VIEWS];
    vec4 section, floor_x, floor_y, up, grid, viewport;
} gpu_frame;

typedef struct gpu_instance {
    mat4 world_from_shape;
    vec4 colour, tint, bounds;
} gpu_instance;

typedef struct gpu_line {
    vec4 from, to, colour;
} gpu_line;

_Static_assert(sizeof(gpu_view) == 144 && sizeof(gpu_instance) == 112, "cglm must not pad its matrices");
