// The panels about the whole model: the section plane, the tolerances and filters of mating, and the events.

#include "panels/panels.h"

#include <string.h>

enum {
    EVENTS_SHOWN = 30
};

#define FILTER_BUTTON_COLUMN 150 // in points

// In millimetres. The slider grows if the scene asks for more.
#define FILTER_SLIDER_END 5

void panel_section(study_visibility *visibility, const sim_view *view, int selected_node)
{
    static const char *const axes[] = {"X", "Y", "Z"};
    study_section *section = &visibility->section;
    box3d box = visibility_box(visibility, view, -1);
    if (ui_choice("Across", axes, COUNT_OF(axes), &section->axis)) {
        section->place = vec_at(box_centre(visibility_box(visibility, view, selected_node)), section->axis);
    }
    ui_slider("At", &section->place, vec_at(box.min, section->axis), vec_at(box.max, section->axis),
              "%.1f mm");
    ui_checkbox("Keep the other side", &section->is_flipped);
}

static void show_filter_values(filter_setting *filter, bool *has_changed)
{
    if (filter->type == CM_FILTER_DISPLACEMENT || filter->type == CM_FILTER_TYPE) {
        int mate_type = (int)filter->mate_type;
        const char *label = filter->type == CM_FILTER_TYPE ? "Drops" : "Among";
        if (ui_choice(label, mate_type_names, CM_MATE_TYPE_COUNT, &mate_type)) {
            filter->mate_type = (cm_mate_type)mate_type;
            *has_changed = true;
        }
    }
    if (filter->type != CM_FILTER_TYPE) {
        widget_range range = {0, greater(FILTER_SLIDER_END, filter->tolerance), "%.2f mm"};
        widget_slider("Within", &filter->tolerance, range, has_changed);
    }
}

static void show_filter(settings *choices, int index, bool *has_changed)
{
    filter_setting *filters = choices->filters;
    ui_separator();
    ui_text("%d. %s", index + 1, filter_type_names[filters[index].type]);
    ui_beside_at(FILTER_BUTTON_COLUMN);
    ui_begin_enabled(index > 0);
    bool is_raised = ui_button("Earlier");
    ui_end_enabled();
    ui_beside();
    bool is_removed = ui_button("Remove");
    show_filter_values(&filters[index], has_changed);
    if (is_raised) {
        filter_setting predecessor = filters[index - 1];
        filters[index - 1] = filters[index];
        filters[index] = predecessor;
        *has_changed = true;
    }
    if (is_removed) {
        choices->filter_count--;
        memmove(&filters[index], &filters[index + 1],
                (size_t)(choices->filter_count - index) * sizeof *filters);
        *has_changed = true;
    }
}

static void show_filters(settings *choices, bool *has_changed)
{
    for (int i = 0; i < choices->filter_count; i++) {
        ui_push_id(i);
        show_filter(choices, i, has_changed);
        ui_pop_id();
    }
    if (choices->filter_count == MAX_FILTERS || !ui_begin_menu("Add a filter")) {
        return;
    }

    // A custom filter is a function, which only a program that uses the library can give.
    for (int type = 0; type < CM_FILTER_CUSTOM; type++) {
        if (ui_menu_item(filter_type_names[type], NULL)) {
            choices->filters[choices->filter_count++] = settings_default_filter((cm_filter_type)type);
            *has_changed = true;
        }
    }
    ui_end_popup();
}

void panel_mating(study_model *model)
{
    static const widget_range linear_range = {LEAST_LINEAR_TOLERANCE, MOST_LINEAR_TOLERANCE, "%.2f mm"};
    static const widget_range breaking_range = {1, MOST_BREAKING_FACTOR, "%.1f"};
    settings choices = model_settings(model);
    bool has_changed = false;
    widget_slider("Linear", &choices.tolerances.linear, linear_range, &has_changed);
    ui_tip("Two faces snap together when they are closer than this");
    double degrees = degrees_from(choices.tolerances.angular);
    if (ui_slider("Angular", &degrees, LEAST_ANGULAR_DEGREES, MOST_ANGULAR_DEGREES, "%.1f degrees")) {
        choices.tolerances.angular = radians_from(degrees);
        has_changed = true;
    }
    ui_tip("Two faces snap together only if the angle between them is less than this");
    widget_slider("Breaking factor", &choices.tolerances.breaking_factor, breaking_range, &has_changed);
    ui_tip("A mate breaks when you pull it this many times the tolerance");
    show_filters(&choices, &has_changed);
    if (has_changed) {
        model_change_settings(model, &choices);
    }
}

static bool is_setback(sim_event_type type)
{
    return type == SIM_REFUSED || type == SIM_CONTACT || type == SIM_PASSED_THROUGH ||
           type == SIM_OUT_OF_REACH;
}

void panel_events(const fitter_scene *scene, const sim_event_list *events)
{
    if (events->count == 0) {
        ui_note("Contacts, and mates that are made, broken or refused, appear here. The latest is first.");
    }
    for (int i = events->count - 1; i >= 0 && i >= events->count - EVENTS_SHOWN; i--) {
        const sim_event *event = &events->items[i];
        char *words = sim_describe_event(scene, event);
        if (is_setback(event->type)) {
            ui_coloured(drawing_warning_colour, "%s", words);
        } else {
            ui_note("%s", words);
        }
        free(words);
    }
}
