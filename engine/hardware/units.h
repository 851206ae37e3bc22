// Units: parts that a technician handles as one thing.
//
// A table of units gives each part the node that names its unit. All members of a unit have the same node,
// and at least one of them is under that node. A part that stands alone has its own node. Each function here
// keeps all that true, and gives a unit another name if it must.

#pragma once

#include "assembly/assembly.h"

// Why a part was found to belong with others.
typedef enum unit_bond {
    BOND_NONE,
    BOND_INSERT,
    BOND_RIVET,
    BOND_BEARING,
    BOND_SOLDERED,
    BOND_BOUGHT_IN,
    BOND_BODY,
    BOND_EMBEDDED,
    BOND_COUNT
} unit_bond;

// Every member of the unit that the node names stands alone.
void units_open(const assembly *model, int *units, int node);

// The parts under the node become one unit, with all members of the units that are named under it.
void units_make(const assembly *model, int *units, int node);

// The same parts join the unit of the host instead.
void units_join(const assembly *model, int *units, int node, int host_part);

void units_leave(const assembly *model, int *units, int part);

// Renames the units that a change to the table has left with one member, or with none under their node.
void units_settle(const assembly *model, int *units);

int units_member_count(const assembly *model, const int *units, int node);
