// The panels about parts and their mates: the selection, the section plane, tolerances and events.

#include "panels/panels.h"

#include <string.h>

enum {
    EVENTS_SHOWN = 30,
    MATES_SHOWN = 8
};

// A mate's part that is not in the selection.
static int other_part(const study *work, const sim_mate *mate)
{
    return study_covers(work, work->selected, mate->parts[0]) ? mate->parts[1] : mate->parts[0];
}

// One row tells of all the mates of one type with one part.
typedef struct mate_row {
    const sim_mate *mate;
    int count;
} mate_row;

static bool are_alike(const study *work, const sim_mate *a, const sim_mate *b)
{
    return a->type == b->type && a->joint == b->joint && other_part(work, a) == other_part(work, b);
}

// A housing has dozens of rows, which would push the panels below out of sight.
static void show_mates(study *work)
{
    study_list_outer_mates(work, work->selected, &work->mates);
    ARRAY(mate_row) rows = {0};
    for (int i = 0; i < work->mates.count; i++) {
        int row = 0;
        while (row < rows.count && !are_alike(work, rows.items[row].mate, &work->mates.items[i])) {
            row++;
        }
        if (row == rows.count) {
            PUSH(rows, (mate_row){.mate = &work->mates.items[i]});
        }
        rows.items[row].count++;
    }
    bool scrolls = rows.count > MATES_SHOWN;
    if (scrolls) {
        ui_begin_list("Mates", MATES_SHOWN * UI_ROW_POINTS);
    }
    for (int i = 0; i < rows.count; i++) {
        const mate_row *row = &rows.items[i];
        ui_coloured(drawing_good_colour, "%s", sim_mate_name(work->scene, row->mate));
        ui_beside_at(100);
        ui_text(row->count > 1 ? "%s (%d)" : "%s",
                part_label(study_assembly(work), other_part(work, row->mate)), row->count);
    }
    if (scrolls) {
        ui_end_list();
    }
    free(rows.items);
}

static double selected_mass(const study *work)
{
    const cad_assembly *assembly = study_assembly(work);
    double mass = 0;
    for (int part = 0; part < assembly->parts.count; part++) {
        if (study_covers(work, work->selected, part)) {
            mass += scene_mass(work->scene, assembly->parts.items[part].node);
        }
    }
    return mass;
}

void panel_selection(viewer *app)
{
    study *work = app->work;
    if (work->selected < 0) {
        ui_note("Click a part, or pick it in the tree.");
        return;
    }
    const assembly_node *node = &study_assembly(work)->nodes.items[work->selected];
    cm_freedoms freedoms = work->sim ? sim_freedoms(work->sim, work->selected) : (cm_freedoms){0};
    char *words = work->sim ? sim_describe_freedoms(&freedoms) : text_copy("not fixed");
    ui_text("%s", node_label(study_assembly(work), work->selected));
    ui_tip(node->id);
    ui_note("%.3g kg; %s", selected_mass(work), study_is_fixed(work, work->selected) ? "fixed" : words);
    free(words);
    const action offered[] = {DO_FIX, DO_HIDE, DO_ISOLATE, DO_SEE_THROUGH};
    for (int i = 0; i < COUNT_OF(offered); i++) {
        if (i > 0) {
            ui_beside();
        }
        panel_action_button(app, offered[i]);
    }
    panel_action_button(app, DO_SELECT_PARENT);
    ui_beside();
    panel_action_button(app, DO_WAY_OUT);
    ui_beside();
    panel_action_button(app, DO_PUT_AWAY);
    if (work->selected < 0) {
        return; // it has just been put away
    }
    panel_role_and_unit(app);
    if (work->sim && (node->is_part || study_unit_of(work, work->selected) == work->selected)) {
        show_mates(work);
    } else if (work->sim) {
        ui_note("Dragging any of its %d parts moves them all.", node->part_count);
    }
}

void panel_section(study *work)
{
    static const char *const axes[] = {"X", "Y", "Z"};
    section *cut = &work->section;
    box3d box = study_box(work, -1);
    if (ui_choice("Across", axes, 3, &cut->axis)) {
        cut->place = vec_at(box_centre(study_box(work, work->selected)), cut->axis);
    }
    ui_slider("At", &cut->place, vec_at(box.min, cut->axis), vec_at(box.max, cut->axis), "%.1f mm");
    ui_checkbox("Keep the other side", &cut->flipped);
}

// Returns whether the chain changed.
static bool show_filter(settings *chosen, int index)
{
    filter_setting *filter = &chosen->filters[index];
    int mate_type = (int)filter->mate_type;
    ui_separator();
    ui_text("%d. %s", index + 1, filter_type_names[filter->type]);
    ui_beside_at(150);
    ui_begin_enabled(index > 0);
    bool raised = ui_button("Earlier");
    ui_end_enabled();
    ui_beside();
    bool removed = ui_button("Remove");
    bool changed = (filter->type == CM_FILTER_DISPLACEMENT || filter->type == CM_FILTER_TYPE) &&
                   ui_choice(filter->type == CM_FILTER_TYPE ? "Drops" : "Among", mate_type_names,
                             CM_MATE_TYPE_COUNT, &mate_type);
    changed |= filter->type != CM_FILTER_TYPE &&
               ui_slider("Within", &filter->tolerance, 0, greater(5, filter->tolerance), "%.2f mm");
    filter->mate_type = (cm_mate_type)mate_type;
    if (raised) {
        filter_setting earlier = filter[-1];
        filter[-1] = *filter;
        *filter = earlier;
    }
    if (removed) {
        chosen->filter_count--;
        memmove(filter, filter + 1, (size_t)(chosen->filter_count - index) * sizeof *filter);
    }
    return changed || raised || removed;
}

static bool show_filters(settings *chosen)
{
    bool changed = false;
    for (int i = 0; i < chosen->filter_count; i++) {
        ui_push_id(i);
        changed |= show_filter(chosen, i);
        ui_pop_id();
    }
    if (chosen->filter_count == MAX_FILTERS || !ui_begin_menu("Add a filter")) {
        return changed;
    }
    for (int type = 0; type < CM_FILTER_CUSTOM; type++) {
        if (ui_menu_item(filter_type_names[type], NULL)) {
            chosen->filters[chosen->filter_count++] = settings_default_filter((cm_filter_type)type);
            changed = true;
        }
    }
    ui_end_popup();
    return changed;
}

void panel_mating(study *work)
{
    settings chosen = study_settings(work);
    double degrees = degrees_from(chosen.tolerances.angular);
    bool changed = ui_slider("Linear", &chosen.tolerances.linear, LEAST_LINEAR_TOLERANCE,
                             MOST_LINEAR_TOLERANCE, "%.2f mm");
    ui_tip("Two faces snap together when they are closer than this");
    if (ui_slider("Angular", &degrees, LEAST_ANGULAR_DEGREES, MOST_ANGULAR_DEGREES, "%.1f degrees")) {
        chosen.tolerances.angular = radians_from(degrees);
        changed = true;
    }
    ui_tip("Two faces snap together only if the angle between them is less than this");
    changed |=
        ui_slider("Breaking factor", &chosen.tolerances.breaking_factor, 1, MOST_BREAKING_FACTOR, "%.1f");
    ui_tip("A mate breaks when you pull it this many times the tolerance");
    changed |= show_filters(&chosen);
    if (changed) {
        study_change_settings(work, &chosen);
    }
}

static bool is_setback(sim_event_type type)
{
    return type == SIM_REFUSED || type == SIM_CONTACT || type == SIM_PASSED_THROUGH ||
           type == SIM_OUT_OF_REACH;
}

void panel_events(const study *work)
{
    const sim_event_list *events = study_log(work);
    if (events->count == 0) {
        ui_note("Contacts, and mates that are made, broken or refused, appear here. The latest is first.");
    }
    for (int i = events->count - 1; i >= 0 && i >= events->count - EVENTS_SHOWN; i--) {
        const sim_event *event = &events->items[i];
        char *words = sim_describe_event(work->scene, event);
        if (is_setback(event->type)) {
            ui_coloured(drawing_warning_colour, "%s", words);
        } else {
            ui_note("%s", words);
        }
        free(words);
    }
}
