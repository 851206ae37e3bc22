// Meeting the loader; the instance, its system and its events.

#include "xr_runtime/runtime.h"

#include <stdio.h>

xr_script script;
runtime_state rt;

XrResult fault(XrResult result, const char *call, const char *rule)
{
    fprintf(stderr, "scripted runtime: %s needs %s\n", call, rule);
    script.faults++;
    return result;
}

XrResult give_list(const void *items, size_t size, uint32_t count, uint32_t capacity, uint32_t *out_count,
                   void *out_items)
{
    *out_count = count;
    INSIST(capacity == 0 || capacity >= count, XR_ERROR_SIZE_INSUFFICIENT);
    if (capacity > 0) {
        memcpy(out_items, items, size * count);
    }
    return XR_SUCCESS;
}

XrResult xrEnumerateInstanceExtensionProperties(const char *layerName, uint32_t propertyCapacityInput,
                                                uint32_t *propertyCountOutput,
                                                XrExtensionProperties *properties)
{
    const XrExtensionProperties all[] = {
        {XR_TYPE_EXTENSION_PROPERTIES, NULL, XR_KHR_VULKAN_ENABLE2_EXTENSION_NAME, 1},
        {XR_TYPE_EXTENSION_PROPERTIES, NULL, XR_EXT_HAND_TRACKING_EXTENSION_NAME, 1},
        {XR_TYPE_EXTENSION_PROPERTIES, NULL, XR_KHR_COMPOSITION_LAYER_DEPTH_EXTENSION_NAME, 1}};
    return give_list(all, sizeof *all, script.no_depth ? 2 : 3, propertyCapacityInput, propertyCountOutput,
                     properties);
}

XrResult xrCreateInstance(const XrInstanceCreateInfo *createInfo, XrInstance *instance)
{
    INSIST(!rt.has_instance, XR_ERROR_LIMIT_REACHED);
    INSIST(createInfo->applicationInfo.apiVersion >> 32U == XR_MAKE_VERSION(1, 0, 0) >> 32U,
           XR_ERROR_API_VERSION_UNSUPPORTED);
    for (uint32_t i = 0; i < createInfo->enabledExtensionCount; i++) {
        rt.depth_enabled |=
            strcmp(createInfo->enabledExtensionNames[i], XR_KHR_COMPOSITION_LAYER_DEPTH_EXTENSION_NAME) == 0;
        rt.hands_enabled |=
            strcmp(createInfo->enabledExtensionNames[i], XR_EXT_HAND_TRACKING_EXTENSION_NAME) == 0;
    }
    rt.has_instance = true;
    *instance = (XrInstance)&rt.has_instance;
    return XR_SUCCESS;
}

XrResult xrDestroyInstance(XrInstance instance)
{
    memset(&rt, 0, sizeof rt);
    return XR_SUCCESS;
}

XrResult xrResultToString(XrInstance instance, XrResult value, char buffer[XR_MAX_RESULT_STRING_SIZE])
{
    snprintf(buffer, XR_MAX_RESULT_STRING_SIZE, "XR_RESULT_%d", value);
    return XR_SUCCESS;
}

XrResult xrGetSystem(XrInstance instance, const XrSystemGetInfo *getInfo, XrSystemId *systemId)
{
    INSIST(getInfo->formFactor == XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY, XR_ERROR_FORM_FACTOR_UNSUPPORTED);
    *systemId = script.no_headset ? XR_NULL_SYSTEM_ID : 1;
    return script.no_headset ? XR_ERROR_FORM_FACTOR_UNAVAILABLE : XR_SUCCESS;
}

XrResult xrGetSystemProperties(XrInstance instance, XrSystemId systemId, XrSystemProperties *properties)
{
    XrSystemHandTrackingPropertiesEXT *hands = properties->next;
    INSIST(systemId == 1 && (!hands || rt.hands_enabled), XR_ERROR_SYSTEM_INVALID);
    if (hands) {
        hands->supportsHandTracking = true;
    }
    return XR_SUCCESS;
}

XrResult xrEnumerateEnvironmentBlendModes(XrInstance instance, XrSystemId systemId,
                                          XrViewConfigurationType viewConfigurationType,
                                          uint32_t environmentBlendModeCapacityInput,
                                          uint32_t *environmentBlendModeCountOutput,
                                          XrEnvironmentBlendMode *environmentBlendModes)
{
    const XrEnvironmentBlendMode mode = XR_ENVIRONMENT_BLEND_MODE_OPAQUE;
    return give_list(&mode, sizeof mode, 1, environmentBlendModeCapacityInput,
                     environmentBlendModeCountOutput, environmentBlendModes);
}

XrResult xrEnumerateViewConfigurationViews(XrInstance instance, XrSystemId systemId,
                                           XrViewConfigurationType viewConfigurationType,
                                           uint32_t viewCapacityInput, uint32_t *viewCountOutput,
                                           XrViewConfigurationView *views)
{
    INSIST(viewConfigurationType == XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO,
           XR_ERROR_VIEW_CONFIGURATION_TYPE_UNSUPPORTED);
    const XrViewConfigurationView view = {.type = XR_TYPE_VIEW_CONFIGURATION_VIEW,
                                          .recommendedImageRectWidth = SCRIPT_WIDTH,
                                          .maxImageRectWidth = SCRIPT_WIDTH,
                                          .recommendedImageRectHeight = SCRIPT_HEIGHT,
                                          .maxImageRectHeight = SCRIPT_HEIGHT,
                                          .recommendedSwapchainSampleCount = 1,
                                          .maxSwapchainSampleCount = 1};
    return give_list((XrViewConfigurationView[]){view, view}, sizeof view, 2, viewCapacityInput,
                     viewCountOutput, views);
}

void *add_event(XrStructureType type)
{
    rt.events[rt.event_count] = (XrEventDataBuffer){.type = type};
    return &rt.events[rt.event_count++];
}

void change_state(XrSessionState state)
{
    XrEventDataSessionStateChanged event = {.type = XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED,
                                            .session = (XrSession)&rt.has_session,
                                            .state = state,
                                            .time = FIRST_TIME};
    memcpy(add_event(event.type), &event, sizeof event);
    rt.state = state;
}

static void play_upset(void)
{
    if (script.upset == LOSE_SESSION) {
        change_state(XR_SESSION_STATE_LOSS_PENDING);
    }
    if (script.upset == USER_QUITS) {
        change_state(XR_SESSION_STATE_STOPPING);
    }
    if (script.upset == RECENTRE) {
        XrEventDataReferenceSpaceChangePending event = {
            .type = XR_TYPE_EVENT_DATA_REFERENCE_SPACE_CHANGE_PENDING,
            .session = (XrSession)&rt.has_session,
            .referenceSpaceType =
                script.no_stage ? XR_REFERENCE_SPACE_TYPE_LOCAL : XR_REFERENCE_SPACE_TYPE_STAGE,
            .changeTime = rt.display_time + 1};
        memcpy(add_event(event.type), &event, sizeof event);
    }
    script.upset = script.upset == LOSE_INSTANCE ? LOSE_INSTANCE : NO_UPSET;
    bool is_shown = rt.state == XR_SESSION_STATE_VISIBLE || rt.state == XR_SESSION_STATE_FOCUSED;
    if (is_shown && script.unfocused == (rt.state == XR_SESSION_STATE_FOCUSED)) {
        change_state(script.unfocused ? XR_SESSION_STATE_VISIBLE : XR_SESSION_STATE_FOCUSED);
    }
}

XrResult xrPollEvent(XrInstance instance, XrEventDataBuffer *eventData)
{
    INSIST(eventData->type == XR_TYPE_EVENT_DATA_BUFFER, XR_ERROR_VALIDATION_FAILURE);
    play_upset();
    if (rt.event_count == 0) {
        return XR_EVENT_UNAVAILABLE;
    }
    *eventData = rt.events[0];
    memmove(rt.events, rt.events + 1, (size_t)--rt.event_count * sizeof *rt.events);
    return XR_SUCCESS;
}

#define ENTRY(name)                                                                                          \
    {                                                                                                        \
#name, (PFN_xrVoidFunction)(name)                                                                    \
    }

static const struct {
    const char *name;
    PFN_xrVoidFunction function;
} entries[] = {
    ENTRY(xrAcquireSwapchainImage),
    ENTRY(xrApplyHapticFeedback),
    ENTRY(xrAttachSessionActionSets),
    ENTRY(xrBeginFrame),
    ENTRY(xrBeginSession),
    ENTRY(xrCreateAction),
    ENTRY(xrCreateActionSet),
    ENTRY(xrCreateActionSpace),
    ENTRY(xrCreateHandTrackerEXT),
    ENTRY(xrCreateInstance),
    ENTRY(xrCreateReferenceSpace),
    ENTRY(xrCreateSession),
    ENTRY(xrCreateSwapchain),
    ENTRY(xrCreateVulkanDeviceKHR),
    ENTRY(xrCreateVulkanInstanceKHR),
    ENTRY(xrDestroyInstance),
    ENTRY(xrDestroySession),
    ENTRY(xrEndFrame),
    ENTRY(xrEndSession),
    ENTRY(xrEnumerateEnvironmentBlendModes),
    ENTRY(xrEnumerateInstanceExtensionProperties),
    ENTRY(xrEnumerateReferenceSpaces),
    ENTRY(xrEnumerateSwapchainFormats),
    ENTRY(xrEnumerateSwapchainImages),
    ENTRY(xrEnumerateViewConfigurationViews),
    ENTRY(xrGetActionStateBoolean),
    ENTRY(xrGetActionStateFloat),
    ENTRY(xrGetActionStateVector2f),
    ENTRY(xrGetInstanceProcAddr),
    ENTRY(xrGetSystem),
    ENTRY(xrGetSystemProperties),
    ENTRY(xrGetVulkanGraphicsDevice2KHR),
    ENTRY(xrGetVulkanGraphicsRequirements2KHR),
    ENTRY(xrLocateHandJointsEXT),
    ENTRY(xrLocateSpace),
    ENTRY(xrLocateViews),
    ENTRY(xrPollEvent),
    ENTRY(xrReleaseSwapchainImage),
    ENTRY(xrResultToString),
    ENTRY(xrStringToPath),
    ENTRY(xrSuggestInteractionProfileBindings),
    ENTRY(xrSyncActions),
    ENTRY(xrWaitFrame),
    ENTRY(xrWaitSwapchainImage),
};

XrResult xrGetInstanceProcAddr(XrInstance instance, const char *name, PFN_xrVoidFunction *function)
{
    *function = NULL;
    for (int i = 0; i < COUNT_OF(entries); i++) {
        *function = strcmp(name, entries[i].name) == 0 ? entries[i].function : *function;
    }
    return *function ? XR_SUCCESS : XR_ERROR_FUNCTION_UNSUPPORTED;
}

// As the loader's specification lays it out. Debian's headers leave it out.
typedef struct runtime_request {
    uint32_t type, version;
    size_t size;
    uint32_t interface_version;
    XrVersion api_version;
    PFN_xrGetInstanceProcAddr get_function;
} runtime_request;

__attribute__((visibility("default"))) XrResult xrNegotiateLoaderRuntimeInterface(const void *loader,
                                                                                  runtime_request *request);

XrResult xrNegotiateLoaderRuntimeInterface(const void *loader, runtime_request *request)
{
    request->interface_version = 1;
    request->api_version = XR_MAKE_VERSION(1, 0, 0);
    request->get_function = xrGetInstanceProcAddr;
    return XR_SUCCESS;
}
