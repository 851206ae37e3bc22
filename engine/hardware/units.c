#include "hardware/units.h"

#include <assert.h>

// What the table says of the unit that one node names.
typedef struct unit_tally {
    int member_count;
    int largest_member;
    int count_under_node;
} unit_tally;

// A unit that loses its name takes that of its largest member. No other unit can have that name, since a
// part's node names only a unit that the part is in.
void units_settle(const cad_assembly *assembly, int *units)
{
    unit_tally *tallies = NEW(unit_tally, assembly->nodes.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        assert(units[part] >= 0 && units[part] < assembly->nodes.count);
        unit_tally *tally = &tallies[units[part]];
        if (tally->member_count == 0 ||
            part_shape(assembly, part)->volume > part_shape(assembly, tally->largest_member)->volume) {
            tally->largest_member = part;
        }
        tally->member_count++;
        tally->count_under_node += node_has_part(&assembly->nodes.items[units[part]], part);
    }
    for (int part = 0; part < assembly->parts.count; part++) {
        const unit_tally *tally = &tallies[units[part]];
        if (tally->member_count == 1 ||
            tally->count_under_node < assembly->nodes.items[units[part]].part_count) {
            units[part] = assembly->parts.items[tally->largest_member].node;
        }
    }
    free(tallies);
}

void units_open(const cad_assembly *assembly, int *units, int node)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        if (units[part] == node) {
            units[part] = assembly->parts.items[part].node;
        }
    }
}

static bool goes_with(const cad_assembly *assembly, const int *units, int part, int node)
{
    return node_has_part(&assembly->nodes.items[node], part) || node_is_under(assembly, units[part], node);
}

static void gather_into(const cad_assembly *assembly, int *units, int node, int unit)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        if (goes_with(assembly, units, part, node)) {
            units[part] = unit;
        }
    }
}

void units_make(const cad_assembly *assembly, int *units, int node)
{
    units_gather(assembly, units, node, &(int_list){0});
}

void units_join(const cad_assembly *assembly, int *units, int node, int host_part)
{
    gather_into(assembly, units, node, units[host_part]);
    units_settle(assembly, units);
}

void units_gather(const cad_assembly *assembly, int *units, int node, const int_list *others)
{
    gather_into(assembly, units, node, node);
    for (int i = 0; i < others->count; i++) {
        gather_into(assembly, units, others->items[i], node);
    }
    units_settle(assembly, units);
}

void units_break_up(const cad_assembly *assembly, int *units, int node)
{
    for (int part = 0; part < assembly->parts.count; part++) {
        if (goes_with(assembly, units, part, node)) {
            units[part] = assembly->parts.items[part].node;
        }
    }
    units_settle(assembly, units);
}

void units_leave(const cad_assembly *assembly, int *units, int part)
{
    // If the unit has this part's name, the others need a new one first.
    int own_node = assembly->parts.items[part].node;
    int heir = -1;
    for (int other = 0; other < assembly->parts.count; other++) {
        if (other != part && units[other] == own_node &&
            (heir < 0 || part_shape(assembly, other)->volume > part_shape(assembly, heir)->volume)) {
            heir = other;
        }
    }
    for (int other = 0; other < assembly->parts.count && heir >= 0; other++) {
        if (units[other] == own_node) {
            units[other] = assembly->parts.items[heir].node;
        }
    }
    units[part] = own_node;
    units_settle(assembly, units);
}

int units_member_count(const cad_assembly *assembly, const int *units, int node)
{
    int count = 0;
    for (int part = 0; part < assembly->parts.count; part++) {
        count += units[part] == node;
    }
    return count;
}
