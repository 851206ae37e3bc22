// The headset's state, shared by this folder's files.

#pragma once

#include "display/xr/xr.h"
#include "render/renderer.h"

#define XR_USE_GRAPHICS_API_VULKAN
#include <openxr/openxr.h>
#include <openxr/openxr_platform.h>

// The near plane, in real millimetres.
#define XR_NEAREST 30.0

enum {
    EYE_COUNT = 2,
    MAX_XR_IMAGES = 16
};

typedef struct xr_swapchain {
    XrSwapchain handle;
    VkImageView views[MAX_XR_IMAGES];
} xr_swapchain;

typedef enum xr_action {
    GRIP_POSE,
    AIM_POSE,
    TRIGGER,
    SQUEEZE,
    STICK,
    PAD,
    FINE_BUTTON,
    MENU_BUTTON,
    VIBRATION,
    XR_ACTION_COUNT
} xr_action;

typedef struct xr_hand {
    XrPath path;
    XrSpace grip, aim;
    XrHandTrackerEXT tracker; // or null
    tracked_hand buttons;
} xr_hand;

typedef struct headset {
    display_backend backend;
    gpu card; // holds every failure, the runtime's too
    display_state state;

    XrInstance instance;
    XrSystemId system;
    double last_look; // for a system
    bool has_depth, has_hand_tracking;
    XrEnvironmentBlendMode blend;

    XrSession session;
    XrSessionState session_state;
    XrReferenceSpaceType room_type;
    XrSpace room, head;
    int recentrings;
    XrTime recentring_time; // of the last

    XrActionSet action_set;
    XrAction actions[XR_ACTION_COUNT];
    xr_hand hands[HAND_COUNT];
    bool focused;
    PFN_xrLocateHandJointsEXT locate_joints;

    VkExtent2D size;
    xr_swapchain colour, depth;
    renderer *painter;
    gpu_frames frames;

    XrTime epoch;
    XrFrameState frame;
    XrView eyes[EYE_COUNT];
} headset;

// Some results above zero are successes too. A failure sets the state.
bool xr_check(headset *worn, XrResult result, const char *call);
#define XR_TRY(worn, function, ...) xr_check((worn), function(__VA_ARGS__), #function)

// Declares a pointer to an extension's function, under the function's own name. It is null on failure.
#define XR_LOAD(worn, name) PFN_##name name = (PFN_##name)xr_function((worn), #name)
PFN_xrVoidFunction xr_function(headset *worn, const char *name);

static inline pose3d xr_pose(XrPosef pose)
{
    quatd rotation = {pose.orientation.w, pose.orientation.x, pose.orientation.y, pose.orientation.z};
    return pose_make(quat_unit(rotation),
                     vec_scale(vec(pose.position.x, pose.position.y, pose.position.z), 1000));
}

// ---- graphics.c ----

bool xr_create_device(headset *worn);
bool xr_create_targets(headset *worn);
void xr_destroy_targets(headset *worn);
bool xr_begin_frame(display_backend *self, double *out_time);
void xr_end_frame(display_backend *self, picture *drawn, const room_place *place);

// ---- input.c ----

bool xr_create_actions(headset *worn);
bool xr_attach_actions(headset *worn);
bool xr_read_buttons(headset *worn);
void xr_pulse(display_backend *self, int hand, haptic_pulse pulse);

// ---- tracking.c ----

bool xr_create_spaces(headset *worn);
tracking xr_locate(display_backend *self, double time);
bool xr_locate_eyes(display_backend *self);
