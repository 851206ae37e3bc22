// The values that fill assets/report/procedure.html.

#include "report/page.h"

#include "service/names.h"

// In pixels, as the template's marks are.
#define COMPASS_ARM 36.0
#define COMPASS_LABEL_DISTANCE 56.0
#define SHORTEST_ARROW 44.0
#define RING_MARGIN 10.0

static char *format_points(const vec3d *points, int count)
{
    char *text = text_copy("");
    for (int i = 0; i < count; i++) {
        text_append(&text, "%.0f,%.0f ", points[i].x, points[i].y);
    }
    return text;
}

static json_t *mark_of(const point_list *trail, procedure_action action)
{
    vec3d tail = trail->items[trail->count - 2];
    vec3d shaft = vec_sub(LAST(*trail), tail);
    vec3d tip =
        vec_add_scaled(tail, vec_unit_or(shaft, vec(0, 0, 0)), greater(vec_length(shaft), SHORTEST_ARROW));
    const vec3d arrows[ACTION_COUNT][2] = {[ACTION_REMOVE] = {tail, tip}, [ACTION_REFIT] = {tip, tail}};
    char *trail_text = format_points(trail->items, trail->count - 1);
    char *arrow_text = format_points(arrows[action], 2);
    json_t *mark = json_pack("{ss ss}", "trail", trail_text, "arrow", arrow_text);
    free(arrow_text);
    free(trail_text);
    return mark;
}

static json_t *compass_of(const mat3d *compass)
{
    const struct {
        const char *label;
        vec3d way;
    } arms[] = {{"right", compass->x}, {"front", vec_negate(compass->y)}, {"up", compass->z}};

    json_t *list = json_array();
    for (int i = 0; i < COUNT_OF(arms); i++) {
        vec3d end = vec_scale(arms[i].way, COMPASS_ARM);
        vec3d place = vec_scale(vec_unit_or(arms[i].way, vec_axis(0)), COMPASS_LABEL_DISTANCE);
        json_array_append_new(list,
                              json_pack("{ss si si si si}", "label", arms[i].label, "x", (int)end.x, "y",
                                        (int)end.y, "label_x", (int)place.x, "label_y", (int)place.y));
    }
    return list;
}

static json_t *picture_of(const marked_picture *figure, procedure_action action)
{
    if (!figure || !figure->jpeg.data) {
        return json_false();
    }
    json_t *marks = json_array();
    for (int i = 0; i < figure->trails.count; i++) {
        json_array_append_new(marks, mark_of(&figure->trails.items[i], action));
    }
    return json_pack("{si si si so so so}", "ring_x", (int)figure->ring.x, "ring_y", (int)figure->ring.y,
                     "ring_radius", (int)(figure->ring.z + RING_MARGIN), "jpeg",
                     page_base64(figure->jpeg.data, figure->jpeg.size), "marks", marks, "compass",
                     compass_of(&figure->compass));
}

static json_t *step_of(const work_procedure *procedure, const procedure_pictures *pictures, int index)
{
    const procedure_step *step = &procedure->steps.items[index];
    json_t *warnings = json_array();
    for (int i = 0; i < step->warnings.count; i++) {
        json_array_append_new(warnings, json_pack("{ss}", "warning", step->warnings.items[i]));
    }
    int removal = lesser_int(index, step->reverse);
    const marked_picture *figure = removal < pictures->steps.count ? &pictures->steps.items[removal] : NULL;
    const char *heading = NULL;
    if (index == 0 || step->reverse == index - 1) {
        heading = step->action == ACTION_REMOVE ? "Removal" : "Refitting";
    }
    return json_pack("{ss? si ss ss? so so so}", "heading", heading, "step", index + 1, "text", step->text,
                     "tool_text", step->tool_text, "time", json_sprintf("%.1f", step->minutes), "warnings",
                     warnings, "picture", picture_of(figure, step->action));
}

bool report_write_procedure(const work_procedure *procedure, const procedure_pictures *pictures,
                            const char *path, error *out_error)
{
    const fitter_scene *scene = procedure->planning->scene;
    json_t *steps = json_array();
    for (int i = 0; i < procedure->steps.count; i++) {
        json_array_append_new(steps, step_of(procedure, pictures, i));
    }
    char *product = text_copy(path_name(scene->path));
    text_make_printable(product);
    json_t *values = json_pack("{ss ss ss sb si so so so so so so ss si si}", "title",
                               name_of_node(procedure->planning, procedure->node), "id",
                               scene->assembly.nodes.items[procedure->node].id, "product", product,
                               "is_recorded", procedure->is_recorded, "step_count", procedure->steps.count,
                               "minutes", json_sprintf("%.1f", procedure->minutes), "tools",
                               procedure_items_to_json(&procedure->tools), "unused_tools",
                               procedure_items_to_json(&procedure->unused_tools), "kept_parts",
                               procedure_items_to_json(&procedure->kept_parts), "overview",
                               picture_of(&pictures->overview, ACTION_REMOVE), "steps", steps, "time_source",
                               scene->standards.sources[TIME_TABLE], "width", PROCEDURE_PICTURE_WIDTH,
                               "height", PROCEDURE_PICTURE_HEIGHT);
    bool ok = page_write("report/procedure.html", values, path, out_error);
    json_decref(values);
    free(product);
    return ok;
}
