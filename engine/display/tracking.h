// A person in a tracked room. Its y is up and its lengths are real millimetres.

#pragma once

#include "pose.h"

enum {
    LEFT_HAND,
    RIGHT_HAND,
    HAND_COUNT
};

// In OpenXR's order: the palm, the wrist, four for the thumb, and five for each finger.
enum {
    PALM_JOINT = 0,
    WRIST_JOINT = 1,
    THUMB_TIP = 5,
    INDEX_KNUCKLE = 7,
    INDEX_TIP = 10,
    JOINT_COUNT = 26
};

typedef struct tracked_hand {
    bool tracked;
    pose3d grip; // in the fist or the palm
    pose3d aim;  // at the tip, which touches things; its ray runs along -z

    double trigger, squeeze; // from 0 to 1; a pinch is a trigger
    double stick[2];         // right and forward
    bool fine, menu;

    bool is_bare;
    vec3d joints[JOINT_COUNT];
    double radii[JOINT_COUNT];
} tracked_hand;

typedef struct tracking {
    bool has_head;
    bool has_floor;  // whether y = 0 is the floor
    bool focused;    // whether the buttons are ours
    int recentrings; // how often the room's origin has jumped
    pose3d head;
    tracked_hand hands[HAND_COUNT];
} tracking;

typedef struct haptic_pulse {
    double seconds, hertz, strength;
} haptic_pulse;

typedef struct room_place {
    pose3d model_from_room;
    double scale; // the model's millimetres in a real one
} room_place;

static inline vec3d room_point(const room_place *place, vec3d point)
{
    return pose_apply(place->model_from_room, vec_scale(point, place->scale));
}

static inline pose3d room_pose(const room_place *place, pose3d pose)
{
    return pose_make(quat_mul(place->model_from_room.rotation, pose.rotation),
                     room_point(place, pose.position));
}

// What a room with screens decides, and a headset leaves to the head.
typedef struct room_fixtures {
    bool present;
    pose3d head;      // where the user is expected
    bool shows_floor; // if not, a model at life size stands behind the first screen, where it can be seen
    vec3d showcase;
    double showcase_radius; // where the model is fitted, or zero for life size on the floor
    pose3d panel;
    double panel_width;
} room_fixtures;
