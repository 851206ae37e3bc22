// The assembly tree, and its search.

#include "view/viewer.h"

#include <stdlib.h>

// Every row that is listed costs time in every frame, whether or not it is scrolled into view. So long lists
// of siblings fold into groups, and a search lists only so many rows.
enum {
    GROUP_SIZE = 100,
    LONGEST_PLAIN_LIST = 2 * GROUP_SIZE,
    MOST_FOUND_ROWS = 500
};

typedef struct listing {
    viewer *app;
    int rows;
} listing;

static bool is_full(const listing *list)
{
    return list->app->search[0] && list->rows >= MOST_FOUND_ROWS;
}

// The node that is some siblings further on, or `end`.
static int sibling_after(const assembly *whole, int node, int count, int end)
{
    for (int i = 0; i < count && node < end; i++) {
        node = whole->nodes.items[node].end;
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

static const char *remark_on(const study *work, int node)
{
    return !study_has_any(work, node)                           ? "away"
           : study_all_are(work, work->hidden, node)            ? "hidden"
           : study_all_are(work, work->view->state.fixed, node) ? "fixed"
                                                                : NULL;
}

static void show_siblings(listing *list, int first, int end, bool under_a_match);

// All that is under a match is listed too.
static void show_node(listing *list, int index, bool under_a_match)
{
    viewer *app = list->app;
    study *work = app->work;
    const assembly *whole = study_assembly(work);
    const assembly_node *node = &whole->nodes.items[index];
    bool matches = under_a_match || text_contains(node_label(whole, index), app->search);
    bool is_stowed = node->first_part >= loaded_part_count(whole) && !study_has_any(work, index);
    if (is_stowed || (!matches && !holds_a_match(app, index))) {
        return;
    }
    list->rows++;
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
    if (row.open) {
        show_siblings(list, index + 1, node->end, matches);
        ui_end_tree();
    }
}

static void show_group(listing *list, int first, int end, bool under_a_match)
{
    const viewer *app = list->app;
    const assembly *whole = study_assembly(app->work);
    char *text = text_format("From %s", node_label(whole, first));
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
    const assembly *whole = study_assembly(list->app->work);
    bool grouped = !list->app->search[0] && sibling_after(whole, first, LONGEST_PLAIN_LIST, end) < end;
    for (int next = first; first < end && !is_full(list); first = next) {
        next = sibling_after(whole, first, grouped ? GROUP_SIZE : 1, end);
        if (grouped) {
            show_group(list, first, next, under_a_match);
        } else {
            show_node(list, first, under_a_match);
        }
    }
}

void show_tree(viewer *app)
{
    const assembly *whole = study_assembly(app->work);
    if (ui_has_keyboard()) {
        ui_text_box("Search parts", app->search, sizeof app->search);
    }
    ui_begin_list("Parts", 0);
    listing list = {.app = app};
    show_siblings(&list, 0, whole->nodes.count, false);
    if (list.rows == 0) {
        ui_note("No part has that in its name.");
    }
    if (is_full(&list)) {
        ui_note("Type more of the name to find the rest.");
    }
    ui_end_list();
    app->reveal_selection = false;
}
