// Where the head, the eyes, the controllers and bare hands are.

#include "display/xr/internal.h"

// Between the skin of the thumb and of the forefinger: a whole pinch, and none.
#define PINCHED 5.0
#define UNPINCHED 35.0

static const XrPosef no_offset = {.orientation.w = 1};

static bool create_reference(xr_headset *headset, XrReferenceSpaceType type, XrSpace *out_space)
{
    XrReferenceSpaceCreateInfo info = {.type = XR_TYPE_REFERENCE_SPACE_CREATE_INFO,
                                       .referenceSpaceType = type,
                                       .poseInReferenceSpace = no_offset};
    return XR_TRY(headset, xrCreateReferenceSpace, headset->session, &info, out_space);
}

static bool create_action_space(xr_headset *headset, int hand, xr_action action, XrSpace *out_space)
{
    XrActionSpaceCreateInfo info = {.type = XR_TYPE_ACTION_SPACE_CREATE_INFO,
                                    .action = headset->actions[action],
                                    .subactionPath = headset->hands[hand].path,
                                    .poseInActionSpace = no_offset};
    return XR_TRY(headset, xrCreateActionSpace, headset->session, &info, out_space);
}

static bool create_trackers(xr_headset *headset)
{
    XR_LOAD(headset, xrCreateHandTrackerEXT);
    XR_LOAD(headset, xrLocateHandJointsEXT);
    headset->locate_joints = xrLocateHandJointsEXT;
    bool ok = xrCreateHandTrackerEXT && xrLocateHandJointsEXT;
    for (int hand = 0; hand < HAND_COUNT && ok; hand++) {
        XrHandTrackerCreateInfoEXT info = {.type = XR_TYPE_HAND_TRACKER_CREATE_INFO_EXT,
                                           .hand = hand == LEFT_HAND ? XR_HAND_LEFT_EXT : XR_HAND_RIGHT_EXT,
                                           .handJointSet = XR_HAND_JOINT_SET_DEFAULT_EXT};
        ok = XR_TRY(headset, xrCreateHandTrackerEXT, headset->session, &info, &headset->hands[hand].tracker);
    }
    return ok;
}

bool xr_create_spaces(xr_headset *headset)
{
    XrReferenceSpaceType types[32];
    uint32_t count = 0;
    bool ok = XR_TRY(headset, xrEnumerateReferenceSpaces, headset->session, COUNT_OF(types), &count, types);
    headset->room_type = XR_REFERENCE_SPACE_TYPE_LOCAL;
    for (uint32_t i = 0; i < count && ok; i++) {
        if (types[i] == XR_REFERENCE_SPACE_TYPE_STAGE) {
            headset->room_type = types[i];
        }
    }
    ok = ok && create_reference(headset, headset->room_type, &headset->room) &&
         create_reference(headset, XR_REFERENCE_SPACE_TYPE_VIEW, &headset->head);
    for (int hand = 0; hand < HAND_COUNT && ok; hand++) {
        ok = create_action_space(headset, hand, GRIP_POSE, &headset->hands[hand].grip) &&
             create_action_space(headset, hand, AIM_POSE, &headset->hands[hand].aim);
    }
    return ok && (!headset->has_hand_tracking || create_trackers(headset));
}

// A position that is valid but not tracked is a guess, and drifts. That will do for a head, not for a hand.
static bool is_usable(XrSpaceLocationFlags flags, XrPosef pose, bool must_be_tracked)
{
    XrSpaceLocationFlags needed_flags = XR_SPACE_LOCATION_POSITION_VALID_BIT |
                                        XR_SPACE_LOCATION_ORIENTATION_VALID_BIT |
                                        (must_be_tracked ? XR_SPACE_LOCATION_POSITION_TRACKED_BIT : 0);
    return (flags & needed_flags) == needed_flags && pose_is_valid(xr_pose(pose));
}

static bool locate(xr_headset *headset, XrSpace space, XrTime time, pose3d *out_pose)
{
    XrSpaceLocation location = {.type = XR_TYPE_SPACE_LOCATION};
    bool found = XR_TRY(headset, xrLocateSpace, space, headset->room, time, &location) &&
                 is_usable(location.locationFlags, location.pose, space != headset->head);
    *out_pose = found ? xr_pose(location.pose) : pose_identity();
    return found;
}

// Where a shoulder is taken to be, below the eyes and to one side of them.
#define SHOULDER_DROP 180.0
#define SHOULDER_OFFSET 160.0

// A ray from the shoulder through the knuckle stays still as the fingers close.
static pose3d aim_of_bare(const tracked_hand *bare_hand, int hand, pose3d head)
{
    vec3d right = vec_unit(vec_across(quat_rotate(head.rotation, vec_axis(0)), vec_axis(1)));
    double side = hand == LEFT_HAND ? -SHOULDER_OFFSET : SHOULDER_OFFSET;
    vec3d shoulder = vec_add_scaled(vec_add(head.position, vec(0, -SHOULDER_DROP, 0)), right, side);
    return pose_along(vec_lerp(bare_hand->joints[THUMB_TIP], bare_hand->joints[INDEX_TIP], 0.5),
                      vec_unit(vec_sub(shoulder, bare_hand->joints[INDEX_KNUCKLE])));
}

static void locate_bare(xr_headset *headset, int hand, XrTime time, tracking *now)
{
    XrHandJointLocationEXT joints[JOINT_COUNT] = {0};
    XrHandJointLocationsEXT locations = {
        .type = XR_TYPE_HAND_JOINT_LOCATIONS_EXT, .jointCount = JOINT_COUNT, .jointLocations = joints};
    XrHandJointsLocateInfoEXT info = {
        .type = XR_TYPE_HAND_JOINTS_LOCATE_INFO_EXT, .baseSpace = headset->room, .time = time};
    tracked_hand bare_hand = {.is_bare = true};
    bare_hand.tracked =
        xr_check(headset, headset->locate_joints(headset->hands[hand].tracker, &info, &locations),
                 "xrLocateHandJointsEXT") &&
        locations.isActive;
    for (int i = 0; i < JOINT_COUNT && bare_hand.tracked; i++) {
        bare_hand.tracked = is_usable(joints[i].locationFlags, joints[i].pose, i == PALM_JOINT);
        bare_hand.joints[i] = xr_pose(joints[i].pose).position;
        bare_hand.radii[i] = MILLIMETRES_PER_METRE * joints[i].radius;
    }
    if (bare_hand.tracked) {
        double gap = vec_distance(bare_hand.joints[THUMB_TIP], bare_hand.joints[INDEX_TIP]) -
                     bare_hand.radii[THUMB_TIP] - bare_hand.radii[INDEX_TIP];
        bare_hand.grip = xr_pose(joints[PALM_JOINT].pose);
        bare_hand.aim = aim_of_bare(&bare_hand, hand, now->head);
        bare_hand.trigger = clamped((UNPINCHED - gap) / (UNPINCHED - PINCHED), 0, 1);
        now->hands[hand] = bare_hand;
    }
}

tracking xr_locate(display_backend *self, double time)
{
    xr_headset *headset = (xr_headset *)self;
    XrTime xr_time = headset->epoch + llround(time * NANOSECONDS_PER_SECOND);
    tracking now = {.has_floor = headset->room_type == XR_REFERENCE_SPACE_TYPE_STAGE,
                    .focused = headset->focused,
                    .recentrings = headset->recentrings - (xr_time < headset->recentring_time)};
    now.has_head = locate(headset, headset->head, xr_time, &now.head);
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        const xr_hand *source = &headset->hands[hand];
        tracked_hand *result = &now.hands[hand];
        *result = source->buttons;
        result->tracked = locate(headset, source->grip, xr_time, &result->grip) &&
                          locate(headset, source->aim, xr_time, &result->aim);
        if (!result->tracked && source->tracker && now.has_head) {
            locate_bare(headset, hand, xr_time, &now);
        }
    }
    return now;
}

bool xr_locate_eyes(display_backend *self)
{
    xr_headset *headset = (xr_headset *)self;
    XrViewLocateInfo info = {.type = XR_TYPE_VIEW_LOCATE_INFO,
                             .viewConfigurationType = XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO,
                             .displayTime = headset->frame.predictedDisplayTime,
                             .space = headset->room};
    XrViewState state = {.type = XR_TYPE_VIEW_STATE};
    uint32_t count = 0;
    headset->eyes[0] = headset->eyes[1] = (XrView){.type = XR_TYPE_VIEW};
    const XrViewStateFlags needed_flags =
        XR_VIEW_STATE_POSITION_VALID_BIT | XR_VIEW_STATE_ORIENTATION_VALID_BIT;
    return headset->frame.shouldRender &&
           XR_TRY(headset, xrLocateViews, headset->session, &info, &state, EYE_COUNT, &count,
                  headset->eyes) &&
           (state.viewStateFlags & needed_flags) == needed_flags;
}
