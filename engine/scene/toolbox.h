// Tools and hands, which are made and added to a scene's assembly when they are first wanted.
//
// A tool's origin is at its tip, on the fastener's axis, with z away from the fastener and x along its
// handle. A hand's is at its fingertips, with z toward the elbow.

#pragma once

#include "scene/scene.h"

enum {
    STOCK_TOOLS = 27,
    HAND_KINDS = 2 * GLOVE_COUNT
};

// Tools are numbered: the stock ones, which come in any size, and then the scene's own.
int toolbox_count(const fitter_scene *scene);
const char *toolbox_name(const fitter_scene *scene, int tool);
bool toolbox_fits(const fitter_scene *scene, int tool, const fastener *target);

// With its size, as a technician asks for it: "Torx key T20" or "7/16 in ring spanner". The caller frees it.
char *toolbox_label(const fitter_scene *scene, int tool, const fastener *target);

// For a hex key or driver and a Torx screw, the Torx tool of the same kind. Otherwise it is the same tool.
int toolbox_counterpart(int tool, const fastener *target);

bool toolbox_tip_fits(const tool_tip *tip, const fastener *target);

// A tool that fits a fastener can also hold it still, and so can pliers, which turn only a plain round head.
bool toolbox_holds(const fitter_scene *scene, int tool, const fastener *target);

// What library 1.1.0 called the part that is made for a stock tool. The caller frees it.
char *toolbox_first_label(int tool, const fastener *target);

// In degrees.
double toolbox_least_swing(const fitter_scene *scene, int tool);

// In radians: how far a tool's shaft is from the fastener's axis, and how far round from the flats it goes.
typedef struct tool_lean {
    double angle, toward;
} tool_lean;

typedef struct fitted_tool {
    int tip, handle; // the same part, unless it is a ratchet
    double reach;    // how far it goes over a head, or into one
    vec3d grip;
    bool from_the_side;  // whether it can go on that way too
    bool is_round;       // whether it takes the same room at every angle
    double shaft_length; // of a tool that goes into a recess, or zero
    double most_lean;
    tool_lean lean; // none, until the caller sets it
} fitted_tool;

bool toolbox_take(fitter_scene *scene, int tool, const fastener *target, fitted_tool *out_tool,
                  error *out_error);

// Where a tool sits, turned by an angle from the flats. A nut and a ring have two ends, and `end` chooses.
pose3d toolbox_seat(const fitted_tool *tool, const fastener *target, pose3d fastener_pose, int end,
                    double angle);

// The nearest angle at which a tool lines up with the drive. The tool may be -1, for any bit.
double toolbox_nearest_angle(int tool, const fastener *target, double angle);

// From the smallest up: "small bare", "large bare", "small gloved" and so on.
extern const char *const hand_kind_names[HAND_KINDS];

// Returns the part, or -1. Each of a person's two hands is a part of its own.
int toolbox_take_hand(fitter_scene *scene, int kind, int hand_index, error *out_error);
