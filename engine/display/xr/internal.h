// The headset's state, shared by this folder's files.

#pragma once

#include "base/measures.h"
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

typedef struct xr_headset {
    display_backend backend;
    gpu_device gpu; // holds every failure, the runtime's too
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
    gpu_renderer *renderer;
    gpu_frames frames;

    XrTime epoch;
    XrFrameState frame;
    XrView eyes[EYE_COUNT];
} xr_headset;

// Only the first failure is reported, since later ones follow from it.
static inline bool xr_has_failed(const xr_headset *headset)
{
    return headset->state == DISPLAY_LOST || headset->state == DISPLAY_FAILED;
}

// Some results above zero are successes too. A failure sets the state.
bool xr_check(xr_headset *headset, XrResult result, const char *call);
#define XR_TRY(headset, function, ...) xr_check((headset), function(__VA_ARGS__), #function)

// Declares a pointer to an extension's function, under the function's own name. It is null on failure.
#define XR_LOAD(headset, name) PFN_##name name = (PFN_##name)xr_function((headset), #name)
PFN_xrVoidFunction xr_function(xr_headset *headset, const char *name);

static inline pose3d xr_pose(XrPosef pose)
{
    quatd rotation = {pose.orientation.w, pose.orientation.x, pose.orientation.y, pose.orientation.z};
    return pose_make(quat_unit(rotation), vec_scale(vec(pose.position.x, pose.position.y, pose.position.z),
                                                    MILLIMETRES_PER_METRE));
}

// ---- graphics.c ----

bool xr_create_device(xr_headset *headset);
bool xr_create_targets(xr_headset *headset);
void xr_destroy_targets(xr_headset *headset);
bool xr_begin_frame(display_backend *self, double *out_time);
void xr_end_frame(display_backend *self, picture *drawing, const room_place *place);

// ---- input.c ----

bool xr_create_actions(xr_headset *headset);
bool xr_attach_actions(xr_headset *headset);
bool xr_read_buttons(xr_headset *headset);
void xr_pulse(display_backend *self, int hand, haptic_pulse pulse);

// ---- tracking.c ----

bool xr_create_spaces(xr_headset *headset);
tracking xr_locate(display_backend *self, double time);
bool xr_locate_eyes(display_backend *self);
