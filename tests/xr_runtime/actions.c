// Paths, actions and haptics. An action reads the script through whatever it was bound to.

#include "xr_runtime/runtime.h"

#include <stdio.h>

// What each controller has, besides poses and haptics. A name that starts with l: or r: is on one hand only.
static const char *const controllers[][2] = {
    {"khr/simple_controller", " select/click menu/click "},
    {"oculus/touch_controller", " l:x/click l:y/click l:menu/click r:a/click r:b/click squeeze/value "
                                "trigger/value thumbstick thumbstick/click "},
    {"valve/index_controller", " a/click b/click squeeze/value squeeze/force trigger/click trigger/value "
                               "thumbstick thumbstick/click trackpad "},
    {"htc/vive_controller", " squeeze/click menu/click trigger/click trigger/value trackpad trackpad/click "},
    {"microsoft/motion_controller",
     " menu/click squeeze/click trigger/value thumbstick thumbstick/click trackpad trackpad/click "},
};

static const char *text_of(XrPath path)
{
    return path > 0 && path <= (XrPath)rt.path_count ? rt.paths[path - 1] : "";
}

static const char *after(const char *text, const char *start)
{
    return text && strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

int hand_of(XrPath path)
{
    return after(text_of(path), "/user/hand/left") ? 0 : after(text_of(path), "/user/hand/right") ? 1 : -1;
}

// Returns what follows /input/ or /output/, or NULL if the controller has no such thing.
static const char *input_of(const char *known_inputs, XrPath path)
{
    int hand = hand_of(path);
    const char *rest = after(text_of(path), hand ? "/user/hand/right" : "/user/hand/left");
    const char *input = after(rest, "/input/");
    if (!input) {
        return rest && strcmp(rest, "/output/haptic") == 0 ? "haptic" : NULL;
    }
    char words[2][XR_MAX_PATH_LENGTH];
    snprintf(words[0], sizeof words[0], " %.64s ", input);
    snprintf(words[1], sizeof words[1], " %c:%.64s ", hand ? 'r' : 'l', input);
    return strstr(" grip/pose aim/pose ", words[0]) || strstr(known_inputs, words[0]) ||
                   strstr(known_inputs, words[1])
               ? input
               : NULL;
}

XrResult xrStringToPath(XrInstance instance, const char *pathString, XrPath *path)
{
    INSIST(*pathString == '/' && !strstr(pathString, "//") && rt.path_count < MAX_PATHS,
           XR_ERROR_PATH_FORMAT_INVALID);
    for (*path = 1; *path <= (XrPath)rt.path_count; ++*path) {
        if (strcmp(text_of(*path), pathString) == 0) {
            return XR_SUCCESS;
        }
    }
    snprintf(rt.paths[rt.path_count++], XR_MAX_PATH_LENGTH, "%s", pathString);
    return XR_SUCCESS;
}

static bool is_name(const char *name)
{
    return *name && !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_-.")];
}

XrResult xrCreateActionSet(XrInstance instance, const XrActionSetCreateInfo *createInfo,
                           XrActionSet *actionSet)
{
    INSIST(is_name(createInfo->actionSetName) && *createInfo->localizedActionSetName, XR_ERROR_NAME_INVALID);
    *actionSet = (XrActionSet)&rt.attached;
    return XR_SUCCESS;
}

XrResult xrCreateAction(XrActionSet actionSet, const XrActionCreateInfo *createInfo, XrAction *action)
{
    INSIST(!rt.attached && rt.action_count < MAX_ACTIONS, XR_ERROR_ACTIONSETS_ALREADY_ATTACHED);
    INSIST(is_name(createInfo->actionName) && *createInfo->localizedActionName, XR_ERROR_NAME_INVALID);
    *action = &rt.actions[rt.action_count++];
    (*action)->type = createInfo->actionType;
    return XR_SUCCESS;
}

XrResult xrSuggestInteractionProfileBindings(XrInstance instance,
                                             const XrInteractionProfileSuggestedBinding *suggestedBindings)
{
    const char *name = after(text_of(suggestedBindings->interactionProfile), "/interaction_profiles/");
    const char *known_inputs = NULL;
    for (int i = 0; i < COUNT_OF(controllers) && name; i++) {
        known_inputs = strcmp(name, controllers[i][0]) == 0 ? controllers[i][1] : known_inputs;
    }
    INSIST(!rt.attached, XR_ERROR_ACTIONSETS_ALREADY_ATTACHED);
    INSIST(known_inputs, XR_ERROR_PATH_UNSUPPORTED);
    for (uint32_t i = 0; i < suggestedBindings->countSuggestedBindings; i++) {
        const XrActionSuggestedBinding *bound = &suggestedBindings->suggestedBindings[i];
        const char *input = input_of(known_inputs, bound->binding);
        INSIST(input, XR_ERROR_PATH_UNSUPPORTED);
        if (strcmp(name, script.profile) == 0) {
            bound->action->inputs[hand_of(bound->binding) == 1] = input;
        }
    }
    script.profiles++;
    return XR_SUCCESS;
}

XrResult xrAttachSessionActionSets(XrSession session, const XrSessionActionSetsAttachInfo *attachInfo)
{
    INSIST(!rt.attached, XR_ERROR_ACTIONSETS_ALREADY_ATTACHED);
    rt.attached = true;
    return XR_SUCCESS;
}

XrResult xrSyncActions(XrSession session, const XrActionsSyncInfo *syncInfo)
{
    INSIST(rt.attached, XR_ERROR_ACTIONSET_NOT_ATTACHED);
    rt.synced = true;
    return rt.state == XR_SESSION_STATE_FOCUSED ? XR_SUCCESS : XR_SESSION_NOT_FOCUSED;
}

// An inactive action's value is rubbish, which must not be read.
static XrResult read_action(const XrActionStateGetInfo *info, XrActionType type, XrBool32 *out_active,
                            XrVector2f *out_value)
{
    int hand = hand_of(info->subactionPath);
    INSIST(rt.synced && hand >= 0, XR_ERROR_PATH_UNSUPPORTED);
    INSIST(info->action->type == type, XR_ERROR_ACTION_TYPE_MISMATCH);
    const scripted_hand *scripted_input = &script.hands[hand];
    const char *input = info->action->inputs[hand];
    *out_active = input && rt.state == XR_SESSION_STATE_FOCUSED && !scripted_input->bare;
    double value = scripted_input->upper_button;
    if (!*out_active) {
        value = 1;
    } else if (after(input, "trigger") || after(input, "select")) {
        value = scripted_input->trigger;
    } else if (after(input, "squeeze")) {
        value = scripted_input->squeeze;
    } else if (type == XR_ACTION_TYPE_VECTOR2F_INPUT) {
        value = scripted_input->stick[0];
    } else if (after(input, "a/") || after(input, "x/") || after(input, "trackpad")) {
        value = scripted_input->lower_button;
    }
    *out_value = (XrVector2f){(float)value, (float)scripted_input->stick[1]};
    return XR_SUCCESS;
}

XrResult xrGetActionStateBoolean(XrSession session, const XrActionStateGetInfo *getInfo,
                                 XrActionStateBoolean *state)
{
    XrVector2f value = {0};
    XrResult result = read_action(getInfo, XR_ACTION_TYPE_BOOLEAN_INPUT, &state->isActive, &value);
    state->currentState = value.x > 0.5F;
    return result;
}

XrResult xrGetActionStateFloat(XrSession session, const XrActionStateGetInfo *getInfo,
                               XrActionStateFloat *state)
{
    XrVector2f value = {0};
    XrResult result = read_action(getInfo, XR_ACTION_TYPE_FLOAT_INPUT, &state->isActive, &value);
    state->currentState = value.x;
    return result;
}

XrResult xrGetActionStateVector2f(XrSession session, const XrActionStateGetInfo *getInfo,
                                  XrActionStateVector2f *state)
{
    return read_action(getInfo, XR_ACTION_TYPE_VECTOR2F_INPUT, &state->isActive, &state->currentState);
}

XrResult xrApplyHapticFeedback(XrSession session, const XrHapticActionInfo *hapticActionInfo,
                               const XrHapticBaseHeader *hapticFeedback)
{
    const XrHapticVibration *pulse = (const XrHapticVibration *)hapticFeedback;
    int hand = hand_of(hapticActionInfo->subactionPath);
    INSIST(hand >= 0 && hapticActionInfo->action->type == XR_ACTION_TYPE_VIBRATION_OUTPUT,
           XR_ERROR_ACTION_TYPE_MISMATCH);
    if (hapticActionInfo->action->inputs[hand] && script.pulse_count < MAX_SCRIPT_PULSES) {
        script.pulses[script.pulse_count++] =
            (scripted_pulse){hand, (double)pulse->duration * 1e-9, pulse->frequency, pulse->amplitude};
    }
    return XR_SUCCESS;
}
