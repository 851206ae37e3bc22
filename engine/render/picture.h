// What the renderer draws: a list of instances and lines, for a list of views.

#pragma once

#include "scene/scene.h"

enum {
    MAX_VIEWS = 6
};

// A window, a headset's eye or a wall of a CAVE. The eye looks along its -z, with y up, and the frustum is
// given by the tangents of the angles to its four sides, so it can be off axis.
typedef struct render_view {
    pose3d world_from_eye;
    double left, right, down, up;
    double nearest;
} render_view;

typedef struct render_instance {
    int shape;
    pose3d pose;
    colour colour; // for faces with none of their own; its alpha is the opacity
    colour tint;   // mixed in by its alpha
} render_instance;

// One face, drawn again over itself in a colour. It shows faintly through what hides it.
typedef struct render_highlight {
    int shape, face;
    pose3d pose;
    colour colour;
} render_highlight;

// Drawn over everything. A line of no length is a dot.
typedef struct render_line {
    vec3d from, to;
    colour colour;
    double width;
} render_line;

typedef struct picture {
    render_view views[MAX_VIEWS];
    ARRAY(render_instance) instances;
    ARRAY(render_highlight) highlights;
    ARRAY(render_line) lines;
    double pixels_per_point; // for the widths of lines

    int up_axis;
    box3d stage; // the floor lies under this box

    bool has_section;
    vec3d section_point, section_normal; // what lies on the normal's side is cut away
} picture;

// Empties the lists, keeping their memory, and sets the stage for a scene.
void picture_begin(picture *drawn, const scene *opened);

// Returns the instance, for the caller to change.
render_instance *picture_add_part(picture *drawn, const assembly *whole, int part, pose3d pose);

void picture_free(picture *drawn);

// The directions right, back and up, for a model whose up axis is given. Its front faces away from back.
mat3d stage_axes(int up_axis);
