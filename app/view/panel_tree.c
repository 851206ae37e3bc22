// The assembly tree, and its search.

#include "view/viewer.h"

static bool holds_a_match(const viewer *app, int index)
{
    const assembly_node *nodes = study_assembly(app->work)->nodes.items;
    bool found = false;
    for (int i = index; i < nodes[index].end && !found; i++) {
        found = text_contains(node_label(study_assembly(app->work), i), app->search);
    }
    return found;
}

static const char *remark_on(const study *work, int node)
{
    return !study_has_any(work, node)                           ? "away"
           : study_all_are(work, work->hidden, node)            ? "hidden"
           : study_all_are(work, work->view->state.fixed, node) ? "fixed"
                                                                : NULL;
}

// All that is under a match is listed too.
static void show_node(viewer *app, int index, bool under_a_match)
{
    study *work = app->work;
    const assembly *whole = study_assembly(work);
    const assembly_node *node = &whole->nodes.items[index];
    bool matches = under_a_match || text_contains(node_label(whole, index), app->search);
    bool is_stowed = node->first_part >= loaded_part_count(whole) && !study_has_any(work, index);
    if (is_stowed || (!matches && !holds_a_match(app, index))) {
        return;
    }
    bool leads_to_selection = app->reveal_selection && work->selected > index && work->selected < node->end;
    ui_row row = ui_tree_row(&(ui_tree_item){
        .id = index,
        .text = node_label(whole, index),
        .remark = remark_on(work, index),
        .has_children = !node->is_part,
        .selected = work->selected == index,
        .dimmed = study_all_are(work, work->hidden, index) || !study_has_any(work, index),
        .open_at_first = node->parent < 0,
        .forced_open = !matches || leads_to_selection,
        .scroll_to = app->reveal_selection && work->selected == index,
    });
    work->hovered = row.hovered ? index : work->hovered;
    if (row.clicked) {
        viewer_select(app, index);
    }
    if (row.double_clicked) {
        viewer_fly_to(app, study_box(work, index));
    }
    for (int child = index + 1; row.open && child < node->end; child = whole->nodes.items[child].end) {
        show_node(app, child, matches);
    }
    if (row.open) {
        ui_end_tree();
    }
}

void show_tree(viewer *app)
{
    const assembly *whole = study_assembly(app->work);
    if (ui_has_keyboard()) {
        ui_text_box("Search parts", app->search, sizeof app->search);
    }
    ui_begin_list("Parts", 0);
    bool found = false;
    for (int root = 0; root < whole->nodes.count; root = whole->nodes.items[root].end) {
        found |= holds_a_match(app, root);
        show_node(app, root, false);
    }
    if (!found) {
        ui_note("No part has that in its name.");
    }
    ui_end_list();
    app->reveal_selection = false;
}
