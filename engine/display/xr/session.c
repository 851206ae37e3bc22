// The life of the runtime's instance and session.

#include "display/xr/internal.h"

#include "system/system.h"

#include <string.h>

// While there is no headset, the runtime is asked for one this often.
#define SECONDS_BETWEEN_LOOKS 0.5

enum {
    MOST_BLEND_MODES = 8
};

bool xr_check(xr_headset *headset, XrResult result, const char *call)
{
    bool lost = result == XR_ERROR_INSTANCE_LOST || result == XR_ERROR_SESSION_LOST ||
                result == XR_SESSION_LOSS_PENDING;
    if (XR_SUCCEEDED(result) && !lost) {
        return true;
    }

    // Only the first failure is told of, since the later ones follow from it.
    if (xr_has_failed(headset)) {
        return XR_SUCCEEDED(result);
    }
    char name[XR_MAX_RESULT_STRING_SIZE] = "an error";
    if (!lost && headset->instance) {
        xrResultToString(headset->instance, result, name);
    }
    headset->state = lost ? DISPLAY_LOST : DISPLAY_FAILED;
    error_set(&headset->gpu.failure, "the OpenXR runtime answered %s with %s; restart it and try again", call,
              name);
    return XR_SUCCEEDED(result);
}

PFN_xrVoidFunction xr_function(xr_headset *headset, const char *name)
{
    PFN_xrVoidFunction function = NULL;
    if (!xr_check(headset, xrGetInstanceProcAddr(headset->instance, name, &function), name)) {
        return NULL;
    }
    return function;
}

static bool is_offered(const char *name, const XrExtensionProperties *extensions, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(extensions[i].extensionName, name) == 0) {
            return true;
        }
    }
    return false;
}

// Leaves the names that the runtime offers at the front, and returns how many, or -1 if there is no runtime.
static int keep_offered(const char **names, int count)
{
    uint32_t offered_count = 0;
    if (XR_FAILED(xrEnumerateInstanceExtensionProperties(NULL, 0, &offered_count, NULL))) {
        return -1;
    }
    XrExtensionProperties *all = NEW(XrExtensionProperties, offered_count);
    for (uint32_t i = 0; i < offered_count; i++) {
        all[i].type = XR_TYPE_EXTENSION_PROPERTIES;
    }
    if (XR_FAILED(xrEnumerateInstanceExtensionProperties(NULL, offered_count, &offered_count, all))) {
        offered_count = 0;
    }
    int kept_count = 0;
    for (int i = 0; i < count; i++) {
        if (is_offered(names[i], all, offered_count)) {
            names[kept_count++] = names[i];
        }
    }
    free(all);
    return kept_count;
}

static bool create_instance(xr_headset *headset, error *out_error)
{
    const char *names[] = {XR_KHR_VULKAN_ENABLE2_EXTENSION_NAME,
                           XR_KHR_COMPOSITION_LAYER_DEPTH_EXTENSION_NAME,
                           XR_EXT_HAND_TRACKING_EXTENSION_NAME};
    int count = keep_offered(names, COUNT_OF(names));
    if (count < 0) {
        return FAIL(out_error, "no OpenXR runtime was found; start SteamVR, Monado or WiVRn and make it the "
                               "active runtime, or name its manifest in XR_RUNTIME_JSON");
    }
    if (text_find(XR_KHR_VULKAN_ENABLE2_EXTENSION_NAME, names, count) < 0) {
        return FAIL(out_error, "the OpenXR runtime lacks XR_KHR_vulkan_enable2; update it");
    }
    headset->has_depth = text_find(XR_KHR_COMPOSITION_LAYER_DEPTH_EXTENSION_NAME, names, count) >= 0;
    headset->has_hand_tracking = text_find(XR_EXT_HAND_TRACKING_EXTENSION_NAME, names, count) >= 0;
    XrInstanceCreateInfo info = {
        .type = XR_TYPE_INSTANCE_CREATE_INFO,
        .applicationInfo = {.applicationName = "Fitter", .apiVersion = XR_MAKE_VERSION(1, 0, 0)},
        .enabledExtensionCount = (uint32_t)count,
        .enabledExtensionNames = names};
    XrResult result = xrCreateInstance(&info, &headset->instance);
    return XR_SUCCEEDED(result) ||
           FAIL(out_error,
                "the OpenXR runtime did not answer (result %d); start SteamVR, Monado or WiVRn first",
                result);
}

// A session takes its spaces and trackers with it, and an instance its actions.
static void xr_close(display_backend *self)
{
    xr_headset *headset = (xr_headset *)self;
    xr_destroy_targets(headset);
    if (headset->session) {
        xrDestroySession(headset->session);
    }
    xrDestroyInstance(headset->instance);
    gpu_destroy(&headset->gpu);
    free(headset);
}

static bool read_system(xr_headset *headset)
{
    XrSystemHandTrackingPropertiesEXT hands = {.type = XR_TYPE_SYSTEM_HAND_TRACKING_PROPERTIES_EXT};
    XrSystemProperties properties = {.type = XR_TYPE_SYSTEM_PROPERTIES,
                                     .next = headset->has_hand_tracking ? &hands : NULL};
    XrEnvironmentBlendMode modes[MOST_BLEND_MODES] = {0};
    uint32_t count = 0;
    bool ok = XR_TRY(headset, xrGetSystemProperties, headset->instance, headset->system, &properties) &&
              XR_TRY(headset, xrEnumerateEnvironmentBlendModes, headset->instance, headset->system,
                     XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO, COUNT_OF(modes), &count, modes);
    headset->has_hand_tracking = hands.supportsHandTracking;
    headset->blend = modes[0]; // the runtime lists its favourite first
    return ok;
}

static bool create_session(xr_headset *headset)
{
    const gpu_device *gpu = &headset->gpu;
    XrGraphicsBindingVulkan2KHR binding = {.type = XR_TYPE_GRAPHICS_BINDING_VULKAN2_KHR,
                                           .instance = gpu->instance,
                                           .physicalDevice = gpu->physical,
                                           .device = gpu->device,
                                           .queueFamilyIndex = gpu->family};
    XrSessionCreateInfo info = {
        .type = XR_TYPE_SESSION_CREATE_INFO, .next = &binding, .systemId = headset->system};
    return XR_TRY(headset, xrCreateSession, headset->instance, &info, &headset->session);
}

static void look_for_headset(xr_headset *headset)
{
    headset->last_look = clock_seconds();
    XrSystemGetInfo request = {.type = XR_TYPE_SYSTEM_GET_INFO,
                               .formFactor = XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY};
    XrResult result = xrGetSystem(headset->instance, &request, &headset->system);
    if (result == XR_ERROR_FORM_FACTOR_UNAVAILABLE) {
        return;
    }
    bool ok = xr_check(headset, result, "xrGetSystem") && read_system(headset) && xr_create_device(headset) &&
              xr_create_actions(headset) && create_session(headset) && xr_attach_actions(headset) &&
              xr_create_spaces(headset) && xr_create_targets(headset);
    if (headset->state == DISPLAY_ABSENT) {
        headset->state = ok ? DISPLAY_IDLE : DISPLAY_FAILED;
    }
}

static void change_state(xr_headset *headset, XrSessionState state)
{
    XrSessionBeginInfo begin = {.type = XR_TYPE_SESSION_BEGIN_INFO,
                                .primaryViewConfigurationType = XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO};
    headset->session_state = state;
    if (state == XR_SESSION_STATE_READY) {
        headset->state = DISPLAY_RUNNING;
        XR_TRY(headset, xrBeginSession, headset->session, &begin);
    }
    if (state == XR_SESSION_STATE_STOPPING) {
        headset->state = DISPLAY_IDLE;
        XR_TRY(headset, xrEndSession, headset->session);
    }
    if (state == XR_SESSION_STATE_EXITING) {
        headset->state = DISPLAY_LEFT;
    }
    if (state == XR_SESSION_STATE_LOSS_PENDING) {
        headset->state = DISPLAY_LOST;
    }
}

// Returns false when there are no more.
static bool take_event(xr_headset *headset)
{
    union {
        XrEventDataBuffer any;
        XrEventDataSessionStateChanged session;
        XrEventDataReferenceSpaceChangePending space;
    } event = {.any.type = XR_TYPE_EVENT_DATA_BUFFER};

    XrResult result = xrPollEvent(headset->instance, &event.any);
    if (result == XR_EVENT_UNAVAILABLE || !xr_check(headset, result, "xrPollEvent")) {
        return false;
    }
    if (event.any.type == XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED) {
        change_state(headset, event.session.state);
    }
    if (event.any.type == XR_TYPE_EVENT_DATA_REFERENCE_SPACE_CHANGE_PENDING &&
        event.space.referenceSpaceType == headset->room_type) {
        headset->recentrings++;
        headset->recentring_time = event.space.changeTime;
    }
    if (event.any.type == XR_TYPE_EVENT_DATA_INSTANCE_LOSS_PENDING) {
        headset->state = DISPLAY_LOST;
    }
    return true;
}

static display_state xr_poll(display_backend *self, error *out_message)
{
    xr_headset *headset = (xr_headset *)self;
    if (headset->state == DISPLAY_ABSENT && clock_seconds() > headset->last_look + SECONDS_BETWEEN_LOOKS) {
        look_for_headset(headset);
    }
    while (!display_has_ended(headset->state) && take_event(headset)) {
    }
    const char *const messages[] = {
        [DISPLAY_ABSENT] = "no headset was found; connect it and switch it on, and Fitter will join it",
        [DISPLAY_LEFT] = "the headset was left",
        [DISPLAY_LOST] = "the headset or its runtime was lost",
        [DISPLAY_FAILED] = headset->gpu.failure.message};
    if (messages[headset->state]) {
        error_set(out_message, "%s", messages[headset->state]);
    }
    return headset->state;
}

display_backend *xr_open(error *out_error)
{
    // The loader would print several lines of its own for each of our one.
    setenv("XR_LOADER_DEBUG", "none", false);
    xr_headset *headset = NEW(xr_headset, 1);
    headset->last_look = -INFINITY;
    headset->backend = (display_backend){.poll = xr_poll,
                                         .begin_frame = xr_begin_frame,
                                         .locate = xr_locate,
                                         .wants_picture = xr_locate_eyes,
                                         .end_frame = xr_end_frame,
                                         .pulse = xr_pulse,
                                         .close = xr_close};
    if (!create_instance(headset, out_error)) {
        free(headset);
        return NULL;
    }
    return &headset->backend;
}
