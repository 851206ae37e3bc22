// The equations of joints. Each type of joint, and of mate, is a choice among the same few rows.

#pragma once

#include "island.h"

// They compare the second frame with the first.
enum {
    ROW_X = 1, // no offset along the first frame's axis
    ROW_Y = 2,
    ROW_Z = 4,
    ROW_TILT = 8,     // two rows: the z axes are parallel
    ROW_TURN = 16,    // no turn about them
    ROW_CROSS = 32,   // the first x axis is square to the second y axis
    ROW_LENGTH = 64,  // the origins are `length` apart
    ROW_THREAD = 128, // the travel is in step with the turn
    ROW_GEAR = 256,
};

enum {
    MAX_JOINT_ROWS = 6,
    MAX_LIMIT_ROWS = 4
};

unsigned cm_rows_of(const cm_joint_def *def);

// Whether the motions that a joint allows form a group, so that it can be part of a link.
bool cm_can_link(const constraint *joint);

bool cm_has_limits(const cm_joint_def *def);

// These return how many rows they wrote. They keep the joints' working angles up to date.
int cm_joint_rows(cm_manager *manager, const solver_island *island, int slot, row *out_rows);
int cm_limit_rows(cm_manager *manager, const solver_island *island, int slot, row *out_rows);

// The same for a joint that is in no island and is no gear. Its frames are given in the world.
int cm_rows_between(const cm_joint_def *def, double scale, row *out_rows);

// The largest errors of rows that need nothing but the second frame in the first: all up to ROW_CROSS.
typedef struct joint_error {
    double distance, angle;
} joint_error;

joint_error cm_joint_error(unsigned rows, pose3d offset);

// For a constraint that is in force.
static inline bool cm_error_is_tolerated(joint_error error, double slop)
{
    return error.distance <= PLAY * slop && error.angle <= PLAY * RANK_THRESHOLD;
}

// Whether a constraint holds where its objects lie, to within the error that a redundant row may have.
bool cm_joint_holds(cm_manager *manager, int slot, double scale);

// The second frame as the first sees it, by the objects' own poses.
pose3d cm_joint_offset(const cm_manager *manager, const constraint *joint);

// The turn about z that is nearest to `reference`, whole turns included.
double cm_unwrapped_turn(quatd rotation, double reference);
