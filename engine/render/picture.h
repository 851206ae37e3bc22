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
    double skew; // for a screen that is not quite square: left and right bound x less this times y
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

// A rod with round ends, from which hands, heads and controllers are made. No section cuts it.
typedef struct render_limb {
    vec3d from, to;
    double radius;
    colour colour;
} render_limb;

// A piece of the renderer's atlas, on a rectangle in space that faces its z. It covers the parts.
typedef struct render_sign {
    pose3d pose;
    double half_width, half_height;
    double piece[4]; // left, top, right and bottom, from 0 to 1
} render_sign;

// Words that float by a point. Each kind of display draws these in its own way.
typedef struct picture_tag {
    vec3d point;
    colour paper;
    char text[48];
} picture_tag;

// An assembly's shapes, packed for any device. Packing is slow, and can be done on any thread.
typedef struct render_geometry render_geometry;

render_geometry *geometry_pack(const cad_assembly *assembly);

// Packs the shapes that have been added since. If there are any, it gets a new id.
void geometry_extend(render_geometry *geometry, const cad_assembly *assembly);
void geometry_free(render_geometry *geometry);

// The coarsest level of a shape that strays by no more than a distance. The caller frees its lists.
mesh_detail geometry_detail(const render_geometry *geometry, int shape, double distance);

// For sending it to another process. No two geometries in one process have the same id.
enum {
    GEOMETRY_ARRAYS = 4
};

uint64_t geometry_id(const render_geometry *geometry);
void geometry_arrays(render_geometry *geometry, any_array out_arrays[GEOMETRY_ARRAYS]);

typedef struct picture_setting {
    double pixels_per_point; // for the widths of lines
    int up_axis;
    box3d stage;        // the floor lies under this box
    double least_floor; // the radius that it has at least
    bool is_mask;       // parts white on black, and nothing else
    bool is_on_paper;   // white behind the parts, with no floor

    bool has_section;
    vec3d section_point, section_normal; // what lies on the normal's side is cut away
} picture_setting;

typedef struct picture {
    render_view views[MAX_VIEWS];
    const render_geometry *geometry;
    ARRAY(render_instance) instances;
    ARRAY(render_highlight) highlights;
    ARRAY(render_line) lines;
    ARRAY(render_limb) limbs;
    ARRAY(render_sign) signs;
    ARRAY(picture_tag) tags;

    picture_setting setting;
} picture;

// Empties the lists, keeping their memory, and sets the stage for a scene.
void picture_begin(picture *drawing, const fitter_scene *scene, const render_geometry *geometry);

// Returns the instance, for the caller to change.
render_instance *picture_add_part(picture *drawing, const cad_assembly *assembly, int part, pose3d pose);

// Every part that is present.
void picture_add_state(picture *drawing, const cad_assembly *assembly, const scene_state *state);
void picture_free(picture *drawing);
