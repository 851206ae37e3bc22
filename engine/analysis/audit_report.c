// The values that fill assets/report/audit.html.

#include "analysis/attempt.h"

colour hardship_colour(double hardship)
{
    static const vec3d stops[] = {{84, 170, 120}, {232, 208, 84}, {234, 130, 50}, {196, 40, 40}};
    double place = clamped(hardship, 0, 0.999) * (COUNT_OF(stops) - 1);
    vec3d mixed = vec_lerp(stops[(int)place], stops[(int)place + 1], fmod(place, 1));
    return (colour){(uint8_t)mixed.x, (uint8_t)mixed.y, (uint8_t)mixed.z, 255};
}

static json_t *as_picture(const bytes *picture)
{
    return picture && picture->data ? json_from_bytes(picture->data, picture->size) : json_false();
}

static json_t *as_names(const cad_assembly *assembly, const int_list *parts)
{
    char *words = part_labels(assembly, parts);
    json_t *text = json_string(words);
    free(words);
    return text;
}

static json_t *row_of(const cad_assembly *assembly, const audit_entry *entry, int rank)
{
    colour paint = hardship_colour(entry->hardship);
    json_t *kinds = json_array();
    for (int i = 0; i < entry->concerns.count; i++) {
        json_array_append_new(kinds, json_from_concern(assembly, &entry->concerns.items[i]));
    }
    bool removable = entry->plan.removable;
    return json_pack("{si ss so so so so}", "rank", rank, "name", part_label(assembly, entry->part), "colour",
                     json_sprintf("#%02x%02x%02x", paint.r, paint.g, paint.b), "first",
                     removable ? as_names(assembly, &entry->plan.first) : json_string("–"), "minutes",
                     removable ? json_sprintf("%.1f", entry->minutes) : json_string("–"), "kinds", kinds);
}

static json_t *step_of(const audit *done, int index, const audit_pictures *pictures)
{
    const fitter_scene *scene = done->plans.shop->scene;
    const removal_way *way = done->sequence.items[index];
    const assembly_node *node = &scene->assembly.nodes.items[way->node];
    const fastener *turned = scene_fastener(scene, &scene->start, node->first_part);
    char *kind = node->is_part && turned->kind ? fastener_describe(turned)
                                               : text_format("%.2g kg", scene_mass(scene, way->node));
    json_t *step = json_pack("{si ss ss ss so}", "step", index + 1, "name", node->short_id, "what", kind,
                             "way", way->kind == STRAIGHT_WAY ? "in a straight line" : "in several moves",
                             "picture", as_picture(pictures->steps ? &pictures->steps[index] : NULL));
    free(kind);
    return step;
}

bool audit_write_report(const audit *done, const json_t *answer, const audit_pictures *pictures,
                        const char *path, error *out_error)
{
    const fitter_scene *scene = done->plans.shop->scene;
    json_t *rows = json_array();
    json_t *faults = json_array();
    json_t *notes = json_array();
    json_t *steps = json_array();
    json_t *reverse = json_array();
    int removable = 0;
    for (int i = 0; i < done->entries.count; i++) {
        const audit_entry *entry = &done->entries.items[i];
        json_array_append_new(rows, row_of(&scene->assembly, entry, i + 1));
        removable += entry->plan.removable;
        for (int k = 0; k < entry->concerns.count; k++) {
            json_array_append_new(entry->concerns.items[k].kind < FEW_HANDS ? faults : notes,
                                  json_from_concern(&scene->assembly, &entry->concerns.items[k]));
        }
    }
    for (int i = 0; i < done->sequence.count; i++) {
        json_array_append_new(steps, step_of(done, i, pictures));
        json_array_insert_new(reverse, 0, step_of(done, i, &(audit_pictures){0}));
    }
    char *title = text_copy(path_name(scene->path));
    text_make_printable(title);
    json_t *values = json_pack(
        "{ss si si si so so so so so so so so ss}", "title", title, "part_count", done->entries.count,
        "removable", removable, "fault_count", (int)json_array_size(faults), "rows", rows, "faults", faults,
        "notes", notes, "steps", steps, "reverse", reverse, "repair",
        done->repair_minutes > 0 ? json_sprintf("%.1f min", done->repair_minutes) : json_false(), "front",
        as_picture(&pictures->overviews[0]), "back", as_picture(&pictures->overviews[1]), "time_source",
        scene->standards.sources[TIME_TABLE]);
    json_t *harder = json_object_get(answer, "harder");
    json_object_set_new(values, "baseline", harder ? json_pack("{sO}", "harder", harder) : json_false());
    bool ok = page_write("report/audit.html", values, path, out_error);
    json_decref(values);
    free(title);
    return ok;
}
