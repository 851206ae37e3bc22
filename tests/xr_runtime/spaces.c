// Where things are, at any time.

#include "xr_runtime/runtime.h"

#define GRIP_BEHIND_AIM 60.0
#define FINGER_RADIUS 8.0

static const XrSpaceLocationFlags location_flags =
    XR_SPACE_LOCATION_ORIENTATION_VALID_BIT | XR_SPACE_LOCATION_POSITION_VALID_BIT |
    XR_SPACE_LOCATION_ORIENTATION_TRACKED_BIT | XR_SPACE_LOCATION_POSITION_TRACKED_BIT;

static XrPosef in_metres(pose3d pose)
{
    quatd q = pose.rotation;
    vec3d p = vec_scale(pose.position, 1e-3);
    return (XrPosef){{(float)q.x, (float)q.y, (float)q.z, (float)q.w}, {(float)p.x, (float)p.y, (float)p.z}};
}

XrPosef eye_pose(int eye, XrTime time)
{
    return in_metres(pose_mul(glide_at(&script.head, seconds_of(time)), script.eyes[eye].head_from_eye));
}

XrFovf eye_fov(int eye)
{
    const scripted_eye *scripted_view = &script.eyes[eye];
    return (XrFovf){(float)scripted_view->left, (float)scripted_view->right, (float)scripted_view->up,
                    (float)scripted_view->down};
}

static XrResult add_space(struct XrSpace_T space, XrSpace *out_space)
{
    INSIST(rt.space_count < MAX_SPACES, XR_ERROR_LIMIT_REACHED);
    *out_space = &rt.spaces[rt.space_count++];
    **out_space = space;
    return XR_SUCCESS;
}

XrResult xrEnumerateReferenceSpaces(XrSession session, uint32_t spaceCapacityInput,
                                    uint32_t *spaceCountOutput, XrReferenceSpaceType *spaces)
{
    const XrReferenceSpaceType all[] = {XR_REFERENCE_SPACE_TYPE_VIEW, XR_REFERENCE_SPACE_TYPE_LOCAL,
                                        XR_REFERENCE_SPACE_TYPE_STAGE};
    return give_list(all, sizeof *all, script.no_stage ? 2 : 3, spaceCapacityInput, spaceCountOutput, spaces);
}

XrResult xrCreateReferenceSpace(XrSession session, const XrReferenceSpaceCreateInfo *createInfo,
                                XrSpace *space)
{
    INSIST(!script.no_stage || createInfo->referenceSpaceType != XR_REFERENCE_SPACE_TYPE_STAGE,
           XR_ERROR_REFERENCE_SPACE_UNSUPPORTED);
    INSIST(createInfo->poseInReferenceSpace.orientation.w == 1, XR_ERROR_POSE_INVALID);
    return add_space((struct XrSpace_T){.type = createInfo->referenceSpaceType}, space);
}

XrResult xrCreateActionSpace(XrSession session, const XrActionSpaceCreateInfo *createInfo, XrSpace *space)
{
    INSIST(createInfo->action->type == XR_ACTION_TYPE_POSE_INPUT && hand_of(createInfo->subactionPath) >= 0,
           XR_ERROR_ACTION_TYPE_MISMATCH);
    return add_space(
        (struct XrSpace_T){.action = createInfo->action, .hand = hand_of(createInfo->subactionPath)}, space);
}

// A lost controller still has a pose that is flagged valid, and has drifted a long way.
XrResult xrLocateSpace(XrSpace space, XrSpace baseSpace, XrTime time, XrSpaceLocation *location)
{
    INSIST(time > FIRST_TIME - 1000000000 && baseSpace->type > XR_REFERENCE_SPACE_TYPE_VIEW,
           XR_ERROR_TIME_INVALID);
    if (!space->action) {
        location->locationFlags = location_flags;
        location->pose = in_metres(glide_at(&script.head, seconds_of(time)));
        return XR_SUCCESS;
    }
    const scripted_hand *hand = &script.hands[space->hand];
    const char *input = space->action->inputs[space->hand];
    vec3d offset = vec(hand->lost ? 90 : 0, 0, input && *input == 'g' ? GRIP_BEHIND_AIM : 0);
    location->pose = in_metres(pose_mul(glide_at(&hand->aim, seconds_of(time)), pose_at(offset)));
    location->locationFlags = location_flags;
    if (!input || hand->bare || rt.state != XR_SESSION_STATE_FOCUSED) {
        location->locationFlags = 0;
    } else if (hand->lost) {
        location->locationFlags &= ~XR_SPACE_LOCATION_POSITION_TRACKED_BIT;
    }
    return XR_SUCCESS;
}

XrResult xrLocateViews(XrSession session, const XrViewLocateInfo *viewLocateInfo, XrViewState *viewState,
                       uint32_t viewCapacityInput, uint32_t *viewCountOutput, XrView *views)
{
    INSIST(viewLocateInfo->displayTime == rt.display_time, XR_ERROR_TIME_INVALID);
    viewState->viewStateFlags = location_flags;
    const XrView eyes[2] = {{XR_TYPE_VIEW, NULL, eye_pose(0, rt.display_time), eye_fov(0)},
                            {XR_TYPE_VIEW, NULL, eye_pose(1, rt.display_time), eye_fov(1)}};
    return give_list(eyes, sizeof *eyes, 2, viewCapacityInput, viewCountOutput, views);
}

XrResult xrCreateHandTrackerEXT(XrSession session, const XrHandTrackerCreateInfoEXT *createInfo,
                                XrHandTrackerEXT *handTracker)
{
    INSIST(rt.hands_enabled, XR_ERROR_FUNCTION_UNSUPPORTED);
    int hand = createInfo->hand == XR_HAND_RIGHT_EXT;
    *handTracker = &rt.trackers[hand];
    rt.trackers[hand].hand = hand;
    return XR_SUCCESS;
}

// The fingers lie side by side behind the aim, and the tips of the thumb and forefinger close on it.
static vec3d joint_place(int joint, double pinch)
{
    if (joint == XR_HAND_JOINT_THUMB_TIP_EXT || joint == XR_HAND_JOINT_INDEX_TIP_EXT) {
        return vec(0, (joint == XR_HAND_JOINT_INDEX_TIP_EXT ? 1 : -1) * (FINGER_RADIUS + 25 * (1 - pinch)),
                   0);
    }
    int finger = (joint - 1) / 5;
    return joint <= XR_HAND_JOINT_WRIST_EXT ? vec(0, 0, GRIP_BEHIND_AIM + 70 * joint)
                                            : vec(18 * finger - 18, 0, 110 - 25 * ((joint - 1) % 5));
}

XrResult xrLocateHandJointsEXT(XrHandTrackerEXT handTracker, const XrHandJointsLocateInfoEXT *locateInfo,
                               XrHandJointLocationsEXT *locations)
{
    INSIST(locations->jointCount == XR_HAND_JOINT_COUNT_EXT, XR_ERROR_VALIDATION_FAILURE);
    const scripted_hand *hand = &script.hands[handTracker->hand];
    locations->isActive = hand->bare && !hand->lost && rt.state == XR_SESSION_STATE_FOCUSED;
    for (int i = 0; i < XR_HAND_JOINT_COUNT_EXT; i++) {
        pose3d pose = pose_mul(glide_at(&hand->aim, seconds_of(locateInfo->time)),
                               pose_at(joint_place(i, hand->trigger)));
        locations->jointLocations[i] = (XrHandJointLocationEXT){
            locations->isActive ? location_flags : 0, in_metres(pose), (float)(FINGER_RADIUS / 1000)};
    }
    return XR_SUCCESS;
}
