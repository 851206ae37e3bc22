// Where the head, the eyes, the controllers and bare hands are.

#include "display/xr/internal.h"

// Between the skin of the thumb and of the forefinger: a whole pinch, and none.
#define PINCHED 5.0
#define UNPINCHED 35.0

static const XrPosef no_offset = {.orientation.w = 1};

static bool create_reference(headset *worn, XrReferenceSpaceType type, XrSpace *out_space)
{
    XrReferenceSpaceCreateInfo info = {XR_TYPE_REFERENCE_SPACE_CREATE_INFO, NULL, type, no_offset};
    return XR_TRY(worn, xrCreateReferenceSpace, worn->session, &info, out_space);
}

static bool create_action_space(headset *worn, int hand, xr_action action, XrSpace *out_space)
{
    XrActionSpaceCreateInfo info = {XR_TYPE_ACTION_SPACE_CREATE_INFO, NULL, worn->actions[action],
                                    worn->hands[hand].path, no_offset};
    return XR_TRY(worn, xrCreateActionSpace, worn->session, &info, out_space);
}

static bool create_trackers(headset *worn)
{
    XR_LOAD(worn, xrCreateHandTrackerEXT);
    XR_LOAD(worn, xrLocateHandJointsEXT);
    worn->locate_joints = xrLocateHandJointsEXT;
    bool ok = xrCreateHandTrackerEXT && xrLocateHandJointsEXT;
    for (int hand = 0; hand < HAND_COUNT && ok; hand++) {
        XrHandTrackerCreateInfoEXT info = {XR_TYPE_HAND_TRACKER_CREATE_INFO_EXT, NULL,
                                           hand == LEFT_HAND ? XR_HAND_LEFT_EXT : XR_HAND_RIGHT_EXT,
                                           XR_HAND_JOINT_SET_DEFAULT_EXT};
        ok = XR_TRY(worn, xrCreateHandTrackerEXT, worn->session, &info, &worn->hands[hand].tracker);
    }
    return ok;
}

bool xr_create_spaces(headset *worn)
{
    XrReferenceSpaceType types[32];
    uint32_t count = 0;
    bool ok = XR_TRY(worn, xrEnumerateReferenceSpaces, worn->session, COUNT_OF(types), &count, types);
    worn->room_type = XR_REFERENCE_SPACE_TYPE_LOCAL;
    for (uint32_t i = 0; i < count && ok; i++) {
        worn->room_type = types[i] == XR_REFERENCE_SPACE_TYPE_STAGE ? types[i] : worn->room_type;
    }
    ok = ok && create_reference(worn, worn->room_type, &worn->room) &&
         create_reference(worn, XR_REFERENCE_SPACE_TYPE_VIEW, &worn->head);
    for (int hand = 0; hand < HAND_COUNT && ok; hand++) {
        ok = create_action_space(worn, hand, GRIP_POSE, &worn->hands[hand].grip) &&
             create_action_space(worn, hand, AIM_POSE, &worn->hands[hand].aim);
    }
    return ok && (!worn->has_hand_tracking || create_trackers(worn));
}

// A position that is valid but not tracked is a guess, and drifts. That will do for a head, not for a hand.
static bool is_usable(XrSpaceLocationFlags flags, XrPosef pose, bool must_be_tracked)
{
    XrSpaceLocationFlags needed = XR_SPACE_LOCATION_POSITION_VALID_BIT |
                                  XR_SPACE_LOCATION_ORIENTATION_VALID_BIT |
                                  (must_be_tracked ? XR_SPACE_LOCATION_POSITION_TRACKED_BIT : 0);
    return (flags & needed) == needed && pose_is_valid(xr_pose(pose));
}

static bool locate(headset *worn, XrSpace space, XrTime time, pose3d *out_pose)
{
    XrSpaceLocation location = {.type = XR_TYPE_SPACE_LOCATION};
    bool found = XR_TRY(worn, xrLocateSpace, space, worn->room, time, &location) &&
                 is_usable(location.locationFlags, location.pose, space != worn->head);
    *out_pose = found ? xr_pose(location.pose) : pose_identity();
    return found;
}

// A ray from the shoulder through the knuckle stays still as the fingers close.
static pose3d aim_of_bare(const tracked_hand *bare, int hand, pose3d head)
{
    vec3d right = vec_unit(vec_across(quat_rotate(head.rotation, vec_axis(0)), vec_axis(1)));
    vec3d shoulder =
        vec_add_scaled(vec_add(head.position, vec(0, -180, 0)), right, hand == LEFT_HAND ? -160 : 160);
    return pose_along(vec_lerp(bare->joints[THUMB_TIP], bare->joints[INDEX_TIP], 0.5),
                      vec_unit(vec_sub(shoulder, bare->joints[INDEX_KNUCKLE])));
}

static void locate_bare(headset *worn, int hand, XrTime time, tracking *now)
{
    XrHandJointLocationEXT joints[JOINT_COUNT] = {0};
    XrHandJointLocationsEXT found = {
        .type = XR_TYPE_HAND_JOINT_LOCATIONS_EXT, .jointCount = JOINT_COUNT, .jointLocations = joints};
    XrHandJointsLocateInfoEXT info = {XR_TYPE_HAND_JOINTS_LOCATE_INFO_EXT, NULL, worn->room, time};
    tracked_hand bare = {.is_bare = true};
    bare.tracked = xr_check(worn, worn->locate_joints(worn->hands[hand].tracker, &info, &found),
                            "xrLocateHandJointsEXT") &&
                   found.isActive;
    for (int i = 0; i < JOINT_COUNT && bare.tracked; i++) {
        bare.tracked = is_usable(joints[i].locationFlags, joints[i].pose, i == PALM_JOINT);
        bare.joints[i] = xr_pose(joints[i].pose).position;
        bare.radii[i] = 1000.0 * joints[i].radius;
    }
    if (bare.tracked) {
        double gap = vec_distance(bare.joints[THUMB_TIP], bare.joints[INDEX_TIP]) - bare.radii[THUMB_TIP] -
                     bare.radii[INDEX_TIP];
        bare.grip = xr_pose(joints[PALM_JOINT].pose);
        bare.aim = aim_of_bare(&bare, hand, now->head);
        bare.trigger = clamped((UNPINCHED - gap) / (UNPINCHED - PINCHED), 0, 1);
        now->hands[hand] = bare;
    }
}

tracking xr_locate(display_backend *self, double time)
{
    headset *worn = (headset *)self;
    XrTime when = worn->epoch + llround(time * 1e9);
    tracking now = {.has_floor = worn->room_type == XR_REFERENCE_SPACE_TYPE_STAGE,
                    .focused = worn->focused,
                    .recentrings = worn->recentrings - (when < worn->recentring_time)};
    now.has_head = locate(worn, worn->head, when, &now.head);
    for (int hand = 0; hand < HAND_COUNT; hand++) {
        const xr_hand *own = &worn->hands[hand];
        tracked_hand *held = &now.hands[hand];
        *held = own->buttons;
        held->tracked =
            locate(worn, own->grip, when, &held->grip) && locate(worn, own->aim, when, &held->aim);
        if (!held->tracked && own->tracker && now.has_head) {
            locate_bare(worn, hand, when, &now);
        }
    }
    return now;
}

bool xr_locate_eyes(display_backend *self)
{
    headset *worn = (headset *)self;
    XrViewLocateInfo info = {XR_TYPE_VIEW_LOCATE_INFO, NULL, XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO,
                             worn->frame.predictedDisplayTime, worn->room};
    XrViewState state = {.type = XR_TYPE_VIEW_STATE};
    uint32_t count = 0;
    worn->eyes[0] = worn->eyes[1] = (XrView){.type = XR_TYPE_VIEW};
    const XrViewStateFlags needed = XR_VIEW_STATE_POSITION_VALID_BIT | XR_VIEW_STATE_ORIENTATION_VALID_BIT;
    return worn->frame.shouldRender &&
           XR_TRY(worn, xrLocateViews, worn->session, &info, &state, EYE_COUNT, &count, worn->eyes) &&
           (state.viewStateFlags & needed) == needed;
}
