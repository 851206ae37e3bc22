// The scripted runtime's state. It has one instance and one session at most.

#pragma once

#include "render/gpu.h"
#include "xr_runtime/script.h"

// Its functions have OpenXR's names and types, but are not exported, so calls reach them only by the loader.
#define XR_USE_GRAPHICS_API_VULKAN
#define XR_EXTENSION_PROTOTYPES
#include <openxr/openxr.h>
#include <openxr/openxr_platform.h>

#include <string.h>

enum {
    IMAGES = 3,
    MAX_PATHS = 160,
    MAX_ACTIONS = 16,
    MAX_SPACES = 16,
    MAX_EVENTS = 16
};

// The clock does not start at zero.
#define FIRST_TIME INT64_C(4000000000000)

struct XrSwapchain_T {
    VkFormat format;
    gpu_image images[IMAGES];
    int acquired, released; // or -1
    int next;
    bool waited, timed_out;
};

struct XrAction_T {
    XrActionType type;
    const char *inputs[2]; // by hand, in the script's profile, or NULL
};

struct XrSpace_T {
    XrReferenceSpaceType type; // or zero for an action's
    XrAction action;
    int hand;
};

struct XrHandTrackerEXT_T {
    int hand;
};

typedef struct runtime_state {
    bool has_instance, lost;
    bool depth_enabled, hands_enabled, asked_requirements;
    char paths[MAX_PATHS][XR_MAX_PATH_LENGTH];
    int path_count;
    XrEventDataBuffer events[MAX_EVENTS];
    int event_count;

    gpu_device gpu;
    bool has_session, running, attached, synced;
    XrSessionState state;
    bool waited, begun;
    XrTime display_time;

    struct XrSwapchain_T chains[2];
    int chain_count;
    struct XrAction_T actions[MAX_ACTIONS];
    int action_count;
    struct XrSpace_T spaces[MAX_SPACES];
    int space_count;
    struct XrHandTrackerEXT_T trackers[2];
} runtime_state;

extern runtime_state rt;

// Counts and prints what an application did wrong.
XrResult fault(XrResult result, const char *call, const char *rule);

// Returns from a call whose rule is broken, or whose runtime has been lost.
#define INSIST(rule, result)                                                                                 \
    do {                                                                                                     \
        if (rt.lost) {                                                                                       \
            return XR_ERROR_INSTANCE_LOST;                                                                   \
        }                                                                                                    \
        if (!(rule)) {                                                                                       \
            return fault((result), __func__, #rule);                                                         \
        }                                                                                                    \
    } while (0)

static inline double seconds_of(XrTime time)
{
    return (double)(time - FIRST_TIME) * 1e-9;
}

// OpenXR's way of returning a list in two calls.
XrResult give_list(const void *items, size_t size, uint32_t count, uint32_t capacity, uint32_t *out_count,
                   void *out_items);

void change_state(XrSessionState state);
void *add_event(XrStructureType type);
XrPosef eye_pose(int eye, XrTime time);
int hand_of(XrPath path);
XrFovf eye_fov(int eye);
bool keep_images(const XrCompositionLayerProjectionView *views);
