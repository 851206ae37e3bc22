// The life of the runtime's instance and session.

#include "display/xr/internal.h"

#include "system/system.h"

#include <string.h>

#define SECONDS_BETWEEN_LOOKS 0.5

bool xr_check(headset *worn, XrResult result, const char *call)
{
    bool lost = result == XR_ERROR_INSTANCE_LOST || result == XR_ERROR_SESSION_LOST ||
                result == XR_SESSION_LOSS_PENDING;
    if ((XR_SUCCEEDED(result) && !lost) || worn->state >= DISPLAY_LOST) {
        return XR_SUCCEEDED(result);
    }
    char name[XR_MAX_RESULT_STRING_SIZE] = "an error";
    if (!lost && worn->instance) {
        xrResultToString(worn->instance, result, name);
    }
    worn->state = lost ? DISPLAY_LOST : DISPLAY_FAILED;
    error_set(&worn->card.failure, "the OpenXR runtime answered %s with %s; restart it and try again", call,
              name);
    return XR_SUCCEEDED(result);
}

PFN_xrVoidFunction xr_function(headset *worn, const char *name)
{
    PFN_xrVoidFunction found = NULL;
    return xr_check(worn, xrGetInstanceProcAddr(worn->instance, name, &found), name) ? found : NULL;
}

// Leaves the names that the runtime offers at the front, and returns how many, or -1 if there is no runtime.
static int keep_offered(const char **names, int count)
{
    uint32_t offered = 0;
    if (XR_FAILED(xrEnumerateInstanceExtensionProperties(NULL, 0, &offered, NULL))) {
        return -1;
    }
    XrExtensionProperties *all = NEW(XrExtensionProperties, offered);
    for (uint32_t i = 0; i < offered; i++) {
        all[i].type = XR_TYPE_EXTENSION_PROPERTIES;
    }
    offered =
        XR_SUCCEEDED(xrEnumerateInstanceExtensionProperties(NULL, offered, &offered, all)) ? offered : 0;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        bool found = false;
        for (uint32_t k = 0; k < offered; k++) {
            found |= strcmp(all[k].extensionName, names[i]) == 0;
        }
        names[kept] = names[i];
        kept += found;
    }
    free(all);
    return kept;
}

static bool create_instance(headset *worn, error *out_error)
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
    worn->has_depth = text_find(XR_KHR_COMPOSITION_LAYER_DEPTH_EXTENSION_NAME, names, count) >= 0;
    worn->has_hand_tracking = text_find(XR_EXT_HAND_TRACKING_EXTENSION_NAME, names, count) >= 0;
    XrInstanceCreateInfo info = {
        .type = XR_TYPE_INSTANCE_CREATE_INFO,
        .applicationInfo = {.applicationName = "Fitter", .apiVersion = XR_MAKE_VERSION(1, 0, 0)},
        .enabledExtensionCount = (uint32_t)count,
        .enabledExtensionNames = names};
    XrResult result = xrCreateInstance(&info, &worn->instance);
    return XR_SUCCEEDED(result) ||
           FAIL(out_error,
                "the OpenXR runtime did not answer (result %d); start SteamVR, Monado or WiVRn first",
                result);
}

// A session takes its spaces and trackers with it, and an instance its actions.
static void xr_close(display_backend *self)
{
    headset *worn = (headset *)self;
    xr_destroy_targets(worn);
    if (worn->session) {
        xrDestroySession(worn->session);
    }
    xrDestroyInstance(worn->instance);
    gpu_destroy(&worn->card);
    free(worn);
}

static bool read_system(headset *worn)
{
    XrSystemHandTrackingPropertiesEXT hands = {.type = XR_TYPE_SYSTEM_HAND_TRACKING_PROPERTIES_EXT};
    XrSystemProperties properties = {.type = XR_TYPE_SYSTEM_PROPERTIES,
                                     .next = worn->has_hand_tracking ? &hands : NULL};
    XrEnvironmentBlendMode modes[8] = {0};
    uint32_t count = 0;
    bool ok = XR_TRY(worn, xrGetSystemProperties, worn->instance, worn->system, &properties) &&
              XR_TRY(worn, xrEnumerateEnvironmentBlendModes, worn->instance, worn->system,
                     XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO, COUNT_OF(modes), &count, modes);
    worn->has_hand_tracking = hands.supportsHandTracking;
    worn->blend = modes[0];
    return ok;
}

static bool create_session(headset *worn)
{
    const gpu *card = &worn->card;
    XrGraphicsBindingVulkan2KHR binding = {XR_TYPE_GRAPHICS_BINDING_VULKAN2_KHR,
                                           NULL,
                                           card->instance,
                                           card->physical,
                                           card->device,
                                           card->family,
                                           0};
    XrSessionCreateInfo info = {
        .type = XR_TYPE_SESSION_CREATE_INFO, .next = &binding, .systemId = worn->system};
    return XR_TRY(worn, xrCreateSession, worn->instance, &info, &worn->session);
}

static void look_for_headset(headset *worn)
{
    worn->last_look = clock_seconds();
    XrSystemGetInfo wanted = {.type = XR_TYPE_SYSTEM_GET_INFO,
                              .formFactor = XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY};
    XrResult result = xrGetSystem(worn->instance, &wanted, &worn->system);
    if (result == XR_ERROR_FORM_FACTOR_UNAVAILABLE) {
        return;
    }
    bool ok = xr_check(worn, result, "xrGetSystem") && read_system(worn) && xr_create_device(worn) &&
              xr_create_actions(worn) && create_session(worn) && xr_attach_actions(worn) &&
              xr_create_spaces(worn) && xr_create_targets(worn);
    worn->state = worn->state != DISPLAY_ABSENT ? worn->state : ok ? DISPLAY_IDLE : DISPLAY_FAILED;
}

static void change_state(headset *worn, XrSessionState state)
{
    XrSessionBeginInfo begin = {.type = XR_TYPE_SESSION_BEGIN_INFO,
                                .primaryViewConfigurationType = XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO};
    worn->session_state = state;
    if (state == XR_SESSION_STATE_READY) {
        worn->state = DISPLAY_RUNNING;
        XR_TRY(worn, xrBeginSession, worn->session, &begin);
    }
    if (state == XR_SESSION_STATE_STOPPING) {
        worn->state = DISPLAY_IDLE;
        XR_TRY(worn, xrEndSession, worn->session);
    }
    worn->state = state == XR_SESSION_STATE_EXITING        ? DISPLAY_LEFT
                  : state == XR_SESSION_STATE_LOSS_PENDING ? DISPLAY_LOST
                                                           : worn->state;
}

// Returns false when there are no more.
static bool take_event(headset *worn)
{
    union {
        XrEventDataBuffer any;
        XrEventDataSessionStateChanged session;
        XrEventDataReferenceSpaceChangePending space;
    } event = {.any.type = XR_TYPE_EVENT_DATA_BUFFER};

    XrResult result = xrPollEvent(worn->instance, &event.any);
    if (result == XR_EVENT_UNAVAILABLE || !xr_check(worn, result, "xrPollEvent")) {
        return false;
    }
    if (event.any.type == XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED) {
        change_state(worn, event.session.state);
    }
    if (event.any.type == XR_TYPE_EVENT_DATA_REFERENCE_SPACE_CHANGE_PENDING &&
        event.space.referenceSpaceType == worn->room_type) {
        worn->recentrings++;
        worn->recentring_time = event.space.changeTime;
    }
    worn->state = event.any.type == XR_TYPE_EVENT_DATA_INSTANCE_LOSS_PENDING ? DISPLAY_LOST : worn->state;
    return true;
}

static display_state xr_poll(display_backend *self, error *out_message)
{
    headset *worn = (headset *)self;
    if (worn->state == DISPLAY_ABSENT && clock_seconds() > worn->last_look + SECONDS_BETWEEN_LOOKS) {
        look_for_headset(worn);
    }
    while (!display_has_ended(worn->state) && take_event(worn)) {
    }
    const char *const messages[] = {
        [DISPLAY_ABSENT] = "no headset was found; connect it and switch it on, and Fitter will join it",
        [DISPLAY_LEFT] = "the headset was left",
        [DISPLAY_LOST] = "the headset or its runtime was lost",
        [DISPLAY_FAILED] = worn->card.failure.message};
    if (messages[worn->state]) {
        error_set(out_message, "%s", messages[worn->state]);
    }
    return worn->state;
}

display_backend *xr_open(error *out_error)
{ // The loader would print several lines of its own for each of our one.
    setenv("XR_LOADER_DEBUG", "none", false);
    headset *worn = NEW(headset, 1);
    worn->last_look = -INFINITY;
    worn->backend = (display_backend){.poll = xr_poll,
                                      .begin_frame = xr_begin_frame,
                                      .locate = xr_locate,
                                      .wants_picture = xr_locate_eyes,
                                      .end_frame = xr_end_frame,
                                      .pulse = xr_pulse,
                                      .close = xr_close};
    if (!create_instance(worn, out_error)) {
        free(worn);
        return NULL;
    }
    return &worn->backend;
}
