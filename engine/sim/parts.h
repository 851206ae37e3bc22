// The parts, as the manager, the collision world and the view all know them.

#pragma once

#include "sim/common.h"

typedef struct part_table {
    cm_shape_id *shapes;      // by shape, or null until it is needed
    cm_object_id *objects;    // by part, or null until it has been present
    cm_constraint_id *joints; // by the scene's joint
    int *welded_units;        // by part: the unit into which the manager has welded it, or -1
    int_list stilled;         // the parts that are held still for now, though they are not fixed
    int64_t brought_at;       // the frame after the last in which a part was brought
} part_table;

typedef struct part_record {
    int part;
    pose3d pose;
    bool fixed, present;
    hardware_role role;
    int unit;
} part_record;

// ---- parts.c ----

void parts_add(sim *simulation);
void parts_free(part_table *table);
int parts_of_object(sim *simulation, cm_object_id object);
pose3d parts_solved_pose(sim *simulation, int part);

// Its mates and joints. The list is the manager's, and lasts until the next one is asked for.
cm_constraint_list parts_constraints(sim *simulation, int part);

// Takes a pose as final, in the view and in the contact world.
void parts_accept_pose(sim *simulation, int part, pose3d pose);

// A part that goes takes its constraints with it.
void parts_set_present(sim *simulation, int part, bool present);
void parts_place(sim *simulation, int part, pose3d pose);

void parts_set_role(sim *simulation, int part, hardware_role role);
void parts_set_fixed(sim *simulation, int part, bool fixed);

// Tells the manager whether a part can move now.
void parts_tell_fixing(sim *simulation, int part);

void parts_restore(sim *simulation, const part_record *record);

// Adds those of the scene's joints that are missing, and whose parts are present.
bool parts_restore_joints(sim *simulation, const double *angles, error *out_error);

// Removes all constraints, puts the parts in a state, and makes the joints and mates that hold there.
bool parts_arrange(sim *simulation, const scene_state *state, error *out_error);

void parts_read_joint_angles(sim *simulation);

// ---- stilling.c ----

// Holds still the neighbours of a hand that works alone, and a fastener whose ratchet is coasting.
void parts_update_stilled(sim *simulation);

// ---- bringing.c ----

void parts_bring(sim *simulation, int part, pose3d pose);
void parts_put_away(sim *simulation, int node);

// ---- units.c ----

// Lists the present parts that a hand takes with a node. The first is under the node.
void units_list_taken(const sim_view *view, int node, int_list *out_parts);

// The parts under the node leave the units that are named elsewhere.
void units_release_members(sim *simulation, int node);

// Carries out a command that sets a role, or opens, makes or joins a unit.
void units_apply_command(sim *simulation, const sim_command *command);

// Brings the manager's welds up to date with the units of the present parts.
void units_weld(sim *simulation);
