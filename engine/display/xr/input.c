// Actions, their bindings for each kind of controller, and haptics.

#include "display/xr/internal.h"

#include <stdio.h>

static const char *const hand_paths[HAND_COUNT] = {"/user/hand/left", "/user/hand/right"};

static const struct {
    const char *name, *title;
    XrActionType type;
} action_kinds[XR_ACTION_COUNT] = {
    [GRIP_POSE] = {"grip", "Hand", XR_ACTION_TYPE_POSE_INPUT},
    [AIM_POSE] = {"aim", "Ray", XR_ACTION_TYPE_POSE_INPUT},
    [TRIGGER] = {"grab", "Grab or click", XR_ACTION_TYPE_FLOAT_INPUT},
    [SQUEEZE] = {"grab_world", "Grab the world", XR_ACTION_TYPE_FLOAT_INPUT},
    [STICK] = {"travel", "Teleport and turn", XR_ACTION_TYPE_VECTOR2F_INPUT},
    [PAD] = {"travel_by_pad", "Teleport and turn, by pressing the pad", XR_ACTION_TYPE_VECTOR2F_INPUT},
    [FINE_BUTTON] = {"precision", "Precision", XR_ACTION_TYPE_BOOLEAN_INPUT},
    [MENU_BUTTON] = {"panel", "Show the panel", XR_ACTION_TYPE_BOOLEAN_INPUT},
    [VIBRATION] = {"pulse", "Pulse", XR_ACTION_TYPE_VIBRATION_OUTPUT},
};

// One path that a controller lacks would void all its bindings. Only Touch differs between hands.
typedef struct profile {
    const char *name;
    const char *trigger, *squeeze, *stick, *pad;
    const char *fine[HAND_COUNT], *menu[HAND_COUNT];
} profile;

static const profile profiles[] = {
    {"khr/simple_controller", "select/click", NULL, NULL, NULL, {NULL, NULL}, {"menu/click", "menu/click"}},
    {"oculus/touch_controller",
     "trigger/value",
     "squeeze/value",
     "thumbstick",
     NULL,
     {"x/click", "a/click"},
     {"y/click", "b/click"}},
    {"valve/index_controller",
     "trigger/value",
     "squeeze/force",
     "thumbstick",
     NULL,
     {"a/click", "a/click"},
     {"b/click", "b/click"}},
    {"htc/vive_controller",
     "trigger/value",
     "squeeze/click",
     NULL,
     "trackpad",
     {"trackpad/click", "trackpad/click"},
     {"menu/click", "menu/click"}},
    {"microsoft/motion_controller",
     "trigger/value",
     "squeeze/click",
     "thumbstick",
     NULL,
     {"trackpad/click", "trackpad/click"},
     {"menu/click", "menu/click"}},
};

static XrPath path_of(xr_headset *headset, const char *start, const char *middle, const char *end)
{
    char text[XR_MAX_PATH_LENGTH];
    XrPath path = XR_NULL_PATH;
    snprintf(text, sizeof text, "%s%s%s", start, middle, end);
    XR_TRY(headset, xrStringToPath, headset->instance, text, &path);
    return path;
}

static bool suggest(xr_headset *headset, const profile *kind)
{
    XrActionSuggestedBinding bindings[HAND_COUNT * XR_ACTION_COUNT];
    uint32_t count = 0;
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        const char *const parts[XR_ACTION_COUNT] = {"grip/pose",      "aim/pose",       kind->trigger,
                                                    kind->squeeze,    kind->stick,      kind->pad,
                                                    kind->fine[hand], kind->menu[hand], "haptic"};
        for (int action = 0; action < XR_ACTION_COUNT; action++) {
            if (parts[action]) {
                bindings[count++] = (XrActionSuggestedBinding){
                    headset->actions[action],
                    path_of(headset, hand_paths[hand], action == VIBRATION ? "/output/" : "/input/",
                            parts[action])};
            }
        }
    }
    XrInteractionProfileSuggestedBinding suggestion = {
        .type = XR_TYPE_INTERACTION_PROFILE_SUGGESTED_BINDING,
        .interactionProfile = path_of(headset, "/interaction_profiles/", kind->name, ""),
        .countSuggestedBindings = count,
        .suggestedBindings = bindings};
    return XR_TRY(headset, xrSuggestInteractionProfileBindings, headset->instance, &suggestion);
}

bool xr_create_actions(xr_headset *headset)
{
    XrPath hands[HAND_COUNT];
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        hands[hand] = headset->hands[hand].path = path_of(headset, hand_paths[hand], "", "");
    }
    XrActionSetCreateInfo set = {
        .type = XR_TYPE_ACTION_SET_CREATE_INFO, .actionSetName = "work", .localizedActionSetName = "Work"};
    bool ok = XR_TRY(headset, xrCreateActionSet, headset->instance, &set, &headset->action_set);
    for (int i = 0; i < XR_ACTION_COUNT && ok; i++) {
        XrActionCreateInfo info = {.type = XR_TYPE_ACTION_CREATE_INFO,
                                   .actionType = action_kinds[i].type,
                                   .countSubactionPaths = HAND_COUNT,
                                   .subactionPaths = hands};
        snprintf(info.actionName, sizeof info.actionName, "%s", action_kinds[i].name);
        snprintf(info.localizedActionName, sizeof info.localizedActionName, "%s", action_kinds[i].title);
        ok = XR_TRY(headset, xrCreateAction, headset->action_set, &info, &headset->actions[i]);
    }
    for (int i = 0; i < COUNT_OF(profiles) && ok; i++) {
        ok = suggest(headset, &profiles[i]);
    }
    return ok;
}

bool xr_attach_actions(xr_headset *headset)
{
    XrSessionActionSetsAttachInfo info = {.type = XR_TYPE_SESSION_ACTION_SETS_ATTACH_INFO,
                                          .countActionSets = 1,
                                          .actionSets = &headset->action_set};
    return XR_TRY(headset, xrAttachSessionActionSets, headset->session, &info);
}

static XrActionStateGetInfo asking(const xr_headset *headset, int hand, xr_action action)
{
    return (XrActionStateGetInfo){.type = XR_TYPE_ACTION_STATE_GET_INFO,
                                  .action = headset->actions[action],
                                  .subactionPath = headset->hands[hand].path};
}

static double read_value(xr_headset *headset, int hand, xr_action action)
{
    XrActionStateGetInfo info = asking(headset, hand, action);
    XrActionStateFloat state = {.type = XR_TYPE_ACTION_STATE_FLOAT};
    if (!XR_TRY(headset, xrGetActionStateFloat, headset->session, &info, &state) || !state.isActive) {
        return 0;
    }
    return state.currentState;
}

static bool read_button(xr_headset *headset, int hand, xr_action action)
{
    XrActionStateGetInfo info = asking(headset, hand, action);
    XrActionStateBoolean state = {.type = XR_TYPE_ACTION_STATE_BOOLEAN};
    return XR_TRY(headset, xrGetActionStateBoolean, headset->session, &info, &state) && state.isActive &&
           state.currentState;
}

static XrVector2f read_stick(xr_headset *headset, int hand, xr_action action)
{
    XrActionStateGetInfo info = asking(headset, hand, action);
    XrActionStateVector2f state = {.type = XR_TYPE_ACTION_STATE_VECTOR2F};
    if (!XR_TRY(headset, xrGetActionStateVector2f, headset->session, &info, &state) || !state.isActive) {
        return (XrVector2f){0};
    }
    return state.currentState;
}

// A thumb rests on a pad, so that is a stick only while its rim is pressed. Its middle is a button.
static tracked_hand read_hand(xr_headset *headset, int hand)
{
    XrVector2f pad = read_stick(headset, hand, PAD);
    bool pressed = read_button(headset, hand, FINE_BUTTON);
    float reach = hypotf(pad.x, pad.y);
    bool on_rim = pressed && reach > 0.5F;
    XrVector2f stick = on_rim ? (XrVector2f){pad.x / reach, pad.y / reach} : read_stick(headset, hand, STICK);
    return (tracked_hand){.trigger = read_value(headset, hand, TRIGGER),
                          .squeeze = read_value(headset, hand, SQUEEZE),
                          .stick = {stick.x, stick.y},
                          .fine = pressed && !on_rim,
                          .menu = read_button(headset, hand, MENU_BUTTON)};
}

bool xr_read_buttons(xr_headset *headset)
{
    XrActiveActionSet active_set = {headset->action_set, XR_NULL_PATH};
    XrActionsSyncInfo info = {
        .type = XR_TYPE_ACTIONS_SYNC_INFO, .countActiveActionSets = 1, .activeActionSets = &active_set};
    XrResult result = xrSyncActions(headset->session, &info);
    headset->focused = result == XR_SUCCESS && headset->session_state == XR_SESSION_STATE_FOCUSED;
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        headset->hands[hand].buttons = headset->focused ? read_hand(headset, hand) : (tracked_hand){0};
    }
    return xr_check(headset, result, "xrSyncActions");
}

void xr_pulse(display_backend *self, int hand, haptic_pulse pulse)
{
    xr_headset *headset = (xr_headset *)self;
    XrHapticActionInfo info = {.type = XR_TYPE_HAPTIC_ACTION_INFO,
                               .action = headset->actions[VIBRATION],
                               .subactionPath = headset->hands[hand].path};
    XrHapticVibration vibration = {.type = XR_TYPE_HAPTIC_VIBRATION,
                                   .duration = (XrDuration)(pulse.seconds * NANOSECONDS_PER_SECOND),
                                   .frequency = (float)pulse.hertz,
                                   .amplitude = (float)pulse.strength};
    XR_TRY(headset, xrApplyHapticFeedback, headset->session, &info, (const XrHapticBaseHeader *)&vibration);
}
