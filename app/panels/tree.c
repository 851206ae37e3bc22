// The assembly tree with its units and roles, and its search.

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

// What the table of units says of the unit that one node names.
typedef struct unit_summary {
    int member_count;
    int outside_count; // of the members that are elsewhere in the tree
    bool is_fixed;
} unit_summary;

typedef struct listing {
    viewer *app;
    unit_summary *units; // by node
    int rows;
} listing;

static bool is_full(const listing *list)
{
    return list->app->search[0] && list->rows >= MOST_FOUND_ROWS;
}

// The node that is some siblings further on, or `end`.
static int sibling_after(const cad_assembly *assembly, int node, int count, int end)
{
    for (int i = 0; i < count && node < end; i++) {
        node = assembly->nodes.items[node].end;
    }
    return node;
}

static bool holds_a_match(const viewer *app, int index)
{
    const assembly_node *nodes = study_assembly(app->work)->nodes.items;
    bool found = false;
    for (int i = index; i < nodes[index].end && !found; i++) {
        found = text_contains(node_label(study_assembly(app->work), i), app->search);
    }
    return found;
}

static unit_summary *summarise_units(const study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    const scene_state *state = &work->view->state;
    unit_summary *units = NEW(unit_summary, assembly->nodes.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        int node = state->units[part];
        units[node].member_count++;
        units[node].outside_count += !node_has_part(&assembly->nodes.items[node], part);
        units[node].is_fixed |= state->fixed[part];
    }
    return units;
}

static const char *state_word(const listing *list, int node)
{
    const study *work = list->app->work;
    if (!study_has_any(work, node)) {
        return "away";
    }
    if (study_all_are(work, work->hidden, node)) {
        return "hidden";
    }
    return list->units[node].is_fixed || study_all_are(work, work->view->state.fixed, node) ? "fixed" : "";
}

static const char *kind_word(const listing *list, int node)
{
    const study *work = list->app->work;
    const assembly_node *top = &study_assembly(work)->nodes.items[node];
    if (list->units[node].member_count > 1) {
        return "unit";
    }
    hardware_role role = work->view->state.roles[top->first_part];
    if (top->is_part && role != HARDWARE_OTHER) {
        return hardware_role_names[role];
    }
    const int *units = work->view->state.units;
    int unit = units[top->first_part];
    bool is_member = list->units[unit].member_count > 1 && (unit < node || unit >= top->end);
    for (int part = top->first_part; is_member && node_has_part(top, part); part++) {
        is_member = units[part] == unit;
    }
    return is_member ? "member" : "";
}

static void show_tip(const study *work, int node)
{
    char *description = study_describe(work, node);
    char *tip = text_format("%s%s%s", node_label(study_assembly(work), node), description ? "\n" : "",
                            description ? description : "");
    ui_tip(tip);
    free(tip);
    free(description);
}

// Fills in what the item says of its node, and acts on the pointer.
static ui_row show_row(listing *list, ui_tree_item item)
{
    viewer *app = list->app;
    study *work = app->work;
    int node = item.id;
    const char *state = state_word(list, node);
    const char *kind = kind_word(list, node);
    char remark[48];
    snprintf(remark, sizeof remark, "%s%s%s", kind, *state && *kind ? ", " : "", state);
    item.text = node_label(study_assembly(work), node);
    item.remark = remark;
    item.selected = work->selected == node;
    item.dimmed = study_all_are(work, work->hidden, node) || !study_has_any(work, node);
    ui_row row = ui_tree_row(&item);
    list->rows++;
    if (row.hovered) {
        work->hovered = node;
    }
    if (row.hovered && (row.is_shortened || *kind)) {
        show_tip(work, node);
    }
    if (row.clicked && work->joining) {
        study_join(work, node);
    } else if (row.clicked) {
        viewer_select(app, node);
    }
    if (row.double_clicked) {
        viewer_fly_to(app, study_box(work, node));
    }
    return row;
}

// Finding a reason takes a pass over the model, so a row that is scrolled away keeps only its height.
static void show_reason(const study *work, int node, ui_row row)
{
    char *reason = row.in_view ? scene_unit_reason(work->scene, &work->view->state, node) : text_copy("");
    ui_tree_caption(reason, row.open);
    free(reason);
}

// Members that the CAD file keeps elsewhere, such as inserts, are listed under their unit as well.
static void show_outside_members(listing *list, int node)
{
    const study *work = list->app->work;
    const cad_assembly *assembly = study_assembly(work);
    int room = LONGEST_PLAIN_LIST;
    for (int part = 0; part < assembly->parts.count && room > 0; part++) {
        if (work->view->state.units[part] == node && !node_has_part(&assembly->nodes.items[node], part)) {
            show_row(list, (ui_tree_item){.id = assembly->parts.items[part].node});
            room--;
        }
    }
    if (list->units[node].outside_count > LONGEST_PLAIN_LIST) {
        ui_note("and %d more", list->units[node].outside_count - LONGEST_PLAIN_LIST);
    }
}

static void show_siblings(listing *list, int first, int end, bool under_a_match);

// All that is under a match is listed too.
static void show_node(listing *list, int index, bool under_a_match)
{
    viewer *app = list->app;
    study *work = app->work;
    const cad_assembly *assembly = study_assembly(work);
    const assembly_node *node = &assembly->nodes.items[index];
    bool matches = under_a_match || text_contains(node_label(assembly, index), app->search);
    bool is_stowed = node->first_part >= loaded_part_count(assembly) && !study_has_any(work, index);
    if (is_stowed || (!matches && !holds_a_match(app, index))) {
        return;
    }
    const unit_summary *unit = &list->units[index];
    bool leads_to_selection = app->reveal_selection && work->selected > index && work->selected < node->end;
    ui_row row =
        show_row(list, (ui_tree_item){.id = index,
                                      .has_children = !node->is_part || unit->outside_count > 0,
                                      .open_at_first = node->parent < 0,
                                      .forced_open = !matches || leads_to_selection,
                                      .scroll_to = app->reveal_selection && work->selected == index});
    if (unit->member_count > 1) {
        show_reason(work, index, row);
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
    const viewer *app = list->app;
    const cad_assembly *assembly = study_assembly(app->work);
    char *text = text_format("From %s", node_label(assembly, first));
    ui_row row = ui_tree_row(&(ui_tree_item){
        .id = -1 - first,
        .text = text,
        .has_children = true,
        .forced_open = app->reveal_selection && app->work->selected >= first && app->work->selected < end});
    free(text);
    if (row.open) {
        show_siblings(list, first, end, under_a_match);
        ui_end_tree();
    }
}

static void show_siblings(listing *list, int first, int end, bool under_a_match)
{
    const cad_assembly *assembly = study_assembly(list->app->work);
    bool grouped = !list->app->search[0] && sibling_after(assembly, first, LONGEST_PLAIN_LIST, end) < end;
    for (int next = first; first < end && !is_full(list); first = next) {
        next = sibling_after(assembly, first, grouped ? GROUP_SIZE : 1, end);
        if (grouped) {
            show_group(list, first, next, under_a_match);
        } else {
            show_node(list, first, under_a_match);
        }
    }
}

void panel_tree(viewer *app)
{
    const cad_assembly *assembly = study_assembly(app->work);
    if (ui_has_keyboard()) {
        ui_text_box("Search parts", app->search, sizeof app->search);
    }
    ui_begin_list("Parts", 0);
    listing list = {.app = app, .units = summarise_units(app->work)};
    show_siblings(&list, 0, assembly->nodes.count, false);
    free(list.units);
    if (list.rows == 0) {
        ui_note("No part has that in its name.");
    }
    if (is_full(&list)) {
        ui_note("Type more of the name to find the rest.");
    }
    ui_end_list();
    app->reveal_selection = false;
}
