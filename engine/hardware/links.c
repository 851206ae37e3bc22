// From the links between parts to units, and to the reasons for them.

#include "hardware/units.h"

static bool holds(const unit_link *link, const hardware_role *roles)
{
    switch (link->bond) {
    case BOND_INSERT:
        return roles[link->part] == HARDWARE_INSERT;
    case BOND_RIVET:
        return roles[link->part] == HARDWARE_RIVET;
    case BOND_BEARING:
        return roles[link->part] == HARDWARE_BEARING;
    default:
        return true;
    }
}

// A forest of disjoint sets, with each part in a set of its own.
static int *new_forest(int count)
{
    int *parents = NEW(int, count);
    for (int part = 0; part < count; part++) {
        parents[part] = part;
    }
    return parents;
}

// Union-find with path halving.
static int root_of(int *parents, int part)
{
    while (parents[part] != part) {
        parents[part] = parents[parents[part]];
        part = parents[part];
    }
    return part;
}

static bool must_stay_apart(int *parents, const jointed_pair_list *jointed_pairs, int root, int other_root)
{
    for (int i = 0; i < jointed_pairs->count; i++) {
        int first = root_of(parents, jointed_pairs->items[i].parts[0]);
        int second = root_of(parents, jointed_pairs->items[i].parts[1]);
        if ((first == root && second == other_root) || (first == other_root && second == root)) {
            return true;
        }
    }
    return false;
}

// The subassembly with most parts among those that hold the largest member and nothing but members.
static int name_unit(const cad_assembly *assembly, int *parents, int root)
{
    int name = assembly->parts.items[root].node;
    for (int node = assembly->nodes.items[name].parent; node >= 0;
         node = assembly->nodes.items[node].parent) {
        const assembly_node *group = &assembly->nodes.items[node];
        for (int part = group->first_part; node_has_part(group, part); part++) {
            if (root_of(parents, part) != root) {
                return name;
            }
        }
        if (group->part_count > assembly->nodes.items[name].part_count) {
            name = node;
        }
    }
    return name;
}

// The root of each set is its largest part.
void units_from_links(const cad_assembly *assembly, const unit_link_list *links, const hardware_role *roles,
                      const jointed_pair_list *jointed_pairs, int *out_units)
{
    int count = loaded_part_count(assembly);
    int *parents = new_forest(count);
    for (int i = 0; i < links->count; i++) {
        int root = root_of(parents, links->items[i].part);
        int host_root = root_of(parents, links->items[i].host);
        if (!holds(&links->items[i], roles) || must_stay_apart(parents, jointed_pairs, root, host_root)) {
            continue;
        }
        if (part_shape(assembly, root)->volume > part_shape(assembly, host_root)->volume) {
            parents[host_root] = root;
        } else {
            parents[root] = host_root;
        }
    }
    for (int part = 0; part < count; part++) {
        if (parents[part] == part) {
            out_units[part] = name_unit(assembly, parents, part);
        }
    }
    for (int part = 0; part < count; part++) {
        out_units[part] = out_units[root_of(parents, part)];
    }
    free(parents);
}

static char *bond_clause(unit_bond bond, int count)
{
    switch (bond) {
    case BOND_INSERT:
        return text_format("%d %s set in it", count, count == 1 ? "insert is" : "inserts are");
    case BOND_RIVET:
        return text_format("%d %s it together", count, count == 1 ? "rivet holds" : "rivets hold");
    case BOND_BEARING:
        return text_copy("a bearing is fitted whole");
    case BOND_SOLDERED:
        return text_format("%d %s soldered to a board", count, count == 1 ? "part is" : "parts are");
    case BOND_BOUGHT_IN:
        return text_copy("a bought-in item's parts overlap or float, with no fastener between them");
    default:
        return text_copy("the bodies of one product touch");
    }
}

static char *list_clauses(const int counts[BOND_COUNT])
{
    char *words = text_copy("");
    for (int bond = 0; bond < BOND_COUNT; bond++) {
        if (counts[bond] > 0) {
            char *clause = bond_clause((unit_bond)bond, counts[bond]);
            text_append(&words, "%s%s", *words ? "; " : "", clause);
            free(clause);
        }
    }
    if (*words >= 'a' && *words <= 'z') {
        *words += 'A' - 'a';
    }
    return words;
}

char *units_reason(const cad_assembly *assembly, const unit_link_list *links, const hardware_role *roles,
                   const int *units, int node)
{
    int *parents = new_forest(assembly->parts.count);
    int piece_count = units_member_count(assembly, units, node);
    int counts[BOND_COUNT] = {0};
    int last_counted = -1;
    for (int i = 0; i < links->count; i++) {
        const unit_link *link = &links->items[i];
        if (units[link->part] != node || units[link->host] != node || !holds(link, roles)) {
            continue;
        }
        int root = root_of(parents, link->part);
        int host_root = root_of(parents, link->host);
        if (root != host_root) {
            parents[root] = host_root;
            piece_count--;

            // A rivet has a link to each of its hosts, one after another.
            counts[link->bond] += link->part != last_counted;
            last_counted = link->part;
        }
    }
    free(parents);
    if (piece_count == 1) {
        return list_clauses(counts);
    }
    return NULL;
}
