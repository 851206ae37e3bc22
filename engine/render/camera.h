// A camera that orbits like a turntable, for a flat screen. Places on the screen are in pixels from its
// top left corner.

#pragma once

#include "base/ray.h"
#include "render/picture.h"

typedef struct pixel {
    double x, y;
} pixel;

typedef struct camera {
    vec3d target;
    double distance;
    double yaw, pitch; // both zero from the front
    int up_axis;
    pixel size;
} camera;

typedef enum standard_view {
    VIEW_ISO,
    VIEW_FRONT,
    VIEW_BACK,
    VIEW_LEFT,
    VIEW_RIGHT,
    VIEW_TOP,
    VIEW_BOTTOM,
    STANDARD_VIEW_COUNT
} standard_view;

extern const char *const standard_view_names[STANDARD_VIEW_COUNT];

render_view camera_view(const camera *eye);
pose3d camera_pose(const camera *eye);

ray camera_ray(const camera *eye, pixel place);

// Returns false for a point behind the eye.
bool camera_project(const camera *eye, vec3d point, pixel *out_place);

// How much a pixel spans, as far away as a point is.
double camera_pixel_size(const camera *eye, vec3d point);

void camera_face(camera *eye, standard_view side);
void camera_fit(camera *eye, box3d box);

// Each keeps a point of the model under the pointer.
void camera_orbit(camera *eye, vec3d pivot, pixel drag);
void camera_pan(camera *eye, vec3d point, pixel drag);
void camera_zoom(camera *eye, vec3d point, double factor);

// Goes a share of the way to a goal. Returns whether it has arrived.
bool camera_approach(camera *eye, const camera *goal, double share);
