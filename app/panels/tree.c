// The assembly tree with its units and roles, and its search. Nodes are numbered depth first, so those under
// a node follow it, and its `end` is its next sibling. A run of siblings is given as `first` and `end`.

#include "panels/panels.h"

#include <stdio.h>
#include <stdlib.h>

// Every row that is listed costs time in every frame, whether or not it is scrolled into view. So long lists
// of siblings fold into groups, and a search lists only so many rows.
enum {
    GROUP_SIZE = 100,
    LONGEST_PLAIN_LIST = 2 * GROUP_SIZE,
    MOST_FOUND_ROWS = 500
};

enum {
    LONGEST_REMARK = 48
};

// What the table of units says of the unit that one node names.
typedef struct unit_summary {
    int member_count;
    int outside_count; // of the members that are elsewhere in the tree
    bool is_fixed;
} unit_summary;

typedef struct listing {
    study_model *model;
    const sim_view *view;
    const cad_assembly *assembly;
    study_selection *selection;
    const study_visibility *visibility;
    const char *search;
    unit_summary *units; // by node
    int rows;            // so far
    int node_to_fly_to;  // or -1
} listing;

static bool is_full(const listing *list)
{
    return list->search[0] && list->rows >= MOST_FOUND_ROWS;
}

// The node that is some siblings further on, or `end`.
static int sibling_after(const cad_assembly *assembly, int node, int count, int end)
{
    for (int i = 0; i < count && node < end; i++) {
        node = assembly->nodes.items[node].end;
    }
    return node;
}

static bool holds_a_match(const listing *list, int index)
{
    const assembly_node *nodes = list->assembly->nodes.items;
    for (int i = index; i < nodes[index].end; i++) {
        if (text_contains(node_label(list->assembly, i), list->search)) {
            return true;
        }
    }
    return false;
}

// One pass over the parts serves all the rows, each of which would otherwise need a pass of its own.
static unit_summary *summarise_units(const sim_view *view)
{
    const cad_assembly *assembly = &view->scene->assembly;
    unit_summary *units = NEW(unit_summary, assembly->nodes.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        int node = view->state.units[part];
        units[node].member_count++;
        if (!node_has_part(&assembly->nodes.items[node], part)) {
            units[node].outside_count++;
        }
        if (view->state.fixed[part]) {
            units[node].is_fixed = true;
        }
    }
    return units;
}

static const char *state_word(const listing *list, int node)
{
    if (!study_node_is_present(list->view, node)) {
        return "away";
    }
    if (study_node_has_all(list->view, node, list->visibility->is_hidden)) {
        return "hidden";
    }
    bool is_fixed =
        list->units[node].is_fixed || study_node_has_all(list->view, node, list->view->state.fixed);
    return is_fixed ? "fixed" : "";
}

// Whether all a node's parts are in one unit, which is named by a node that is not under it.
static bool is_member_of_outer_unit(const listing *list, int node)
{
    const assembly_node *top = &list->assembly->nodes.items[node];
    const int *units = list->view->state.units;
    int unit = units[top->first_part];
    if (list->units[unit].member_count < 2 || node_is_under(list->assembly, unit, node)) {
        return false;
    }
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (units[part] != unit) {
            return false;
        }
    }
    return true;
}

static const char *kind_word(const listing *list, int node)
{
    const assembly_node *top = &list->assembly->nodes.items[node];
    if (list->units[node].member_count > 1) {
        return "unit";
    }
    hardware_role role = list->view->state.roles[top->first_part];
    if (top->is_part && role != HARDWARE_OTHER) {
        return hardware_role_names[role];
    }
    return is_member_of_outer_unit(list, node) ? "member" : "";
}

static void show_tip(const listing *list, int node)
{
    const char *label = node_label(list->assembly, node);
    char *description = study_node_describe(list->view, node);
    char *tip = description ? text_format("%s\n%s", label, description) : text_copy(label);
    ui_tip(tip);
    free(tip);
    free(description);
}

// Fills in what the item says of its node, and acts on the pointer.
static ui_row show_row(listing *list, ui_tree_item item)
{
    int node = item.id;
    const char *state = state_word(list, node);
    const char *kind = kind_word(list, node);
    const char *separator = *state && *kind ? ", " : "";
    char remark[LONGEST_REMARK];
    snprintf(remark, sizeof remark, "%s%s%s", kind, separator, state);
    item.text = node_label(list->assembly, node);
    item.remark = remark;
    item.selected = list->selection->node == node;
    item.dimmed = study_node_has_all(list->view, node, list->visibility->is_hidden) ||
                  !study_node_is_present(list->view, node);
    ui_row row = ui_tree_row(&item);
    list->rows++;
    if (row.hovered) {
        list->selection->hovered_node = node;
    }
    if (row.hovered && (row.is_shortened || *kind)) {
        show_tip(list, node);
    }
    if (row.clicked && list->selection->is_joining) {
        selection_join(list->selection, list->model, node);
    } else if (row.clicked) {
        selection_reveal(list->selection, node);
    }
    if (row.double_clicked) {
        list->node_to_fly_to = node;
    }
    return row;
}

// Finding a reason takes a pass over the model, so a row that is scrolled away keeps only its height.
static void show_reason(const listing *list, int node, ui_row row)
{
    if (!row.in_view) {
        ui_tree_caption("", row.open);
        return;
    }
    char *reason = scene_unit_reason(list->view->scene, &list->view->state, node);
    ui_tree_caption(reason, row.open);
    free(reason);
}

// Members that the CAD file keeps elsewhere, such as inserts, are listed under their unit as well.
static void show_outside_members(listing *list, int node)
{
    const cad_assembly *assembly = list->assembly;
    int room = LONGEST_PLAIN_LIST;
    for (int part = 0; part < assembly->parts.count && room > 0; part++) {
        if (list->view->state.units[part] == node && !node_has_part(&assembly->nodes.items[node], part)) {
            show_row(list, (ui_tree_item){.id = assembly->parts.items[part].node});
            room--;
        }
    }
    if (list->units[node].outside_count > LONGEST_PLAIN_LIST) {
        ui_note("and %d more", list->units[node].outside_count - LONGEST_PLAIN_LIST);
    }
}

static void show_siblings(listing *list, int first, int end, bool under_a_match);

// Whether the selection is to be scrolled to, and is one of a run of nodes.
static bool reveals_one_of(const listing *list, int first, int end)
{
    return list->selection->needs_revealing && list->selection->node >= first && list->selection->node < end;
}

// A search lists the nodes that match it, all that is under them, and the subassemblies that lead to them.
static void show_node(listing *list, int index, bool under_a_match)
{
    const cad_assembly *assembly = list->assembly;
    const assembly_node *node = &assembly->nodes.items[index];
    bool matches = under_a_match || text_contains(node_label(assembly, index), list->search);

    // A tool or a redesigned part is listed only while it is in the scene.
    bool is_stowed =
        node->first_part >= loaded_part_count(assembly) && !study_node_is_present(list->view, index);
    if (is_stowed || (!matches && !holds_a_match(list, index))) {
        return;
    }
    const unit_summary *unit = &list->units[index];
    bool leads_to_selection = reveals_one_of(list, index + 1, node->end);
    ui_row row = show_row(list, (ui_tree_item){.id = index,
                                               .has_children = !node->is_part || unit->outside_count > 0,
                                               .open_at_first = node->parent < 0,
                                               .forced_open = !matches || leads_to_selection,
                                               .scroll_to = reveals_one_of(list, index, index + 1)});
    if (unit->member_count > 1) {
        show_reason(list, index, row);
    }
    if (row.open) {
        show_siblings(list, index + 1, node->end, matches);
        if (unit->outside_count > 0) {
            show_outside_members(list, index);
        }
        ui_end_tree();
    }
}

static void show_group(listing *list, int first, int end, bool under_a_match)
{
    const cad_assembly *assembly = list->assembly;
    char *text = text_format("From %s", node_label(assembly, first));
    ui_row row = ui_tree_row(&(ui_tree_item){.id = -1 - first, // negative, so that it is no node's
                                             .text = text,
                                             .has_children = true,
                                             .forced_open = reveals_one_of(list, first, end)});
    free(text);
    if (row.open) {
        show_siblings(list, first, end, under_a_match);
        ui_end_tree();
    }
}

static void show_siblings(listing *list, int first, int end, bool under_a_match)
{
    const cad_assembly *assembly = list->assembly;
    bool is_grouped = !list->search[0] && sibling_after(assembly, first, LONGEST_PLAIN_LIST, end) < end;
    while (first < end && !is_full(list)) {
        int next_sibling = sibling_after(assembly, first, is_grouped ? GROUP_SIZE : 1, end);
        if (is_grouped) {
            show_group(list, first, next_sibling, under_a_match);
        } else {
            show_node(list, first, under_a_match);
        }
        first = next_sibling;
    }
}

int panel_tree(study_model *model, study_selection *selection, const study_visibility *visibility,
               char *search, int search_size)
{
    if (ui_has_keyboard()) {
        ui_text_box("Search parts", search, search_size);
    }
    ui_begin_list("Parts", 0);
    listing list = {.model = model,
                    .view = model->view,
                    .assembly = model_assembly(model),
                    .selection = selection,
                    .visibility = visibility,
                    .search = search,
                    .units = summarise_units(model->view),
                    .node_to_fly_to = -1};
    show_siblings(&list, 0, list.assembly->nodes.count, /*under_a_match=*/false);
    free(list.units);
    if (list.rows == 0) {
        ui_note("No part has that in its name.");
    }
    if (is_full(&list)) {
        ui_note("Type more of the name to find the rest.");
    }
    ui_end_list();
    selection->needs_revealing = false;
    return list.node_to_fly_to;
}
