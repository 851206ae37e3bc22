// Units: parts that a technician handles as one thing.
//
// A table of units gives each part the node that names its unit. All members of a unit have the same node,
// and every part under that node is a member. A part that stands alone has its own node. Each function here
// keeps all that true, and gives a unit another name if it must.

#pragma once

#include "assembly/assembly.h"
#include "forms/roles.h"

// Why a part was found to belong with another.
typedef enum unit_bond {
    BOND_INSERT,
    BOND_RIVET,
    BOND_BEARING,
    BOND_SOLDERED,
    BOND_BOUGHT_IN,
    BOND_BODY,
    BOND_COUNT
} unit_bond;

// The link of an insert, a rivet or a piece of a bearing holds only while the part has that role.
typedef struct unit_link {
    int part, host;
    unit_bond bond;
} unit_link;

typedef ARRAY(unit_link) unit_link_list;

typedef struct jointed_pair {
    int parts[2];
} jointed_pair;

typedef ARRAY(jointed_pair) jointed_pair_list;

// Fills in the table for the loaded parts. A link that would join a pair that must stay apart is passed over.
void units_from_links(const cad_assembly *assembly, const unit_link_list *links, const hardware_role *roles,
                      const jointed_pair_list *jointed_pairs, int *out_units);

// Such as "4 inserts are set in it", or NULL if the links do not hold all of the unit together. The caller
// frees it.
char *units_reason(const cad_assembly *assembly, const unit_link_list *links, const hardware_role *roles,
                   const int *units, int node);

// Every member of the unit that the node names stands alone.
void units_open(const cad_assembly *assembly, int *units, int node);

// The parts under the node become one unit, with all members of the units that are named under it.
void units_make(const cad_assembly *assembly, int *units, int node);

// The same parts join the unit of the host instead.
void units_join(const cad_assembly *assembly, int *units, int node, int host_part);

// The node and each of a list of others become one unit, which has the node's name if it can.
void units_gather(const cad_assembly *assembly, int *units, int node, const int_list *others);

// Every part under the node stands alone, as do all members of the units that are named under it.
void units_break_up(const cad_assembly *assembly, int *units, int node);

void units_leave(const cad_assembly *assembly, int *units, int part);

// Renames the units that a change to the table has left with one member, or without a part that is under
// their node.
void units_settle(const cad_assembly *assembly, int *units);

int units_member_count(const cad_assembly *assembly, const int *units, int node);
