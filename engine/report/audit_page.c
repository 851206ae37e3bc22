// The values that fill assets/report/audit.html.

#include "report/page.h"

static json_t *as_picture(const bytes *picture)
{
    if (picture && picture->data) {
        return page_base64(picture->data, picture->size);
    }
    return json_false();
}

static json_t *as_names(const cad_assembly *assembly, const int_list *parts)
{
    char *words = part_labels(assembly, parts);
    json_t *text = json_string(words);
    free(words);
    return text;
}

static json_t *finding_of(const cad_assembly *assembly, const concern *finding)
{
    json_t *values = concern_to_json(assembly, finding);
    json_object_set_new(values, "label", json_string(concern_kind_labels[finding->kind]));
    return values;
}

static json_t *row_of(const cad_assembly *assembly, const audit_entry *entry, int rank)
{
    colour paint = audit_hardship_colour(entry->hardship);
    json_t *kinds = json_array();
    for (int i = 0; i < entry->concerns.count; i++) {
        json_array_append_new(kinds, finding_of(assembly, &entry->concerns.items[i]));
    }
    bool removable = entry->plan->outcome == OUTCOME_REMOVABLE;
    json_t *first = removable ? as_names(assembly, &entry->plan->first) : json_string("–");
    json_t *minutes = removable ? json_sprintf("%.1f", entry->minutes) : json_string("–");
    return json_pack("{si ss so so so so}", "rank", rank, "name", part_label(assembly, entry->part), "colour",
                     json_sprintf("#%02x%02x%02x", paint.r, paint.g, paint.b), "first", first, "minutes",
                     minutes, "kinds", kinds);
}

static json_t *step_of(const service_audit *audit, int index, const audit_pictures *pictures)
{
    const fitter_scene *scene = audit->planning->scene;
    const removal_path *removal = &audit->sequence.items[index];
    const assembly_node *node = &scene->assembly.nodes.items[removal->node];
    const fastener *screw = scene_fastener(scene, &scene->start, node->first_part);
    char *kind = node->is_part && screw->kind ? fastener_describe(screw)
                                              : text_format("%.2g kg", scene_mass(scene, removal->node));
    const char *shape = removal->kind == PATH_KIND_STRAIGHT ? "in a straight line" : "in several moves";
    json_t *way = json_sprintf("%s%s", shape, removal->is_on_bench ? ", on the bench" : "");
    json_t *picture = as_picture(pictures->steps ? &pictures->steps[index] : NULL);
    char *name = removal_describe(&scene->assembly, removal);
    json_t *step = json_pack("{si ss ss so so}", "step", index + 1, "name", name, "what", kind, "way", way,
                             "picture", picture);
    free(name);
    free(kind);
    return step;
}

bool report_write_audit(const service_audit *audit, const json_t *answer, const audit_pictures *pictures,
                        const char *path, error *out_error)
{
    const fitter_scene *scene = audit->planning->scene;
    json_t *rows = json_array();
    json_t *faults = json_array();
    json_t *notes = json_array();
    json_t *steps = json_array();
    json_t *reverse = json_array();
    int removable = 0;
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        if (entry->speaks_for_unit) {
            json_array_append_new(rows, row_of(&scene->assembly, entry, i + 1));
        }
        removable += entry->plan->outcome == OUTCOME_REMOVABLE;
        for (int k = 0; k < entry->concerns.count; k++) {
            json_array_append_new(concern_is_fault(&entry->concerns.items[k]) ? faults : notes,
                                  finding_of(&scene->assembly, &entry->concerns.items[k]));
        }
    }
    for (int i = 0; i < audit->sequence.count; i++) {
        json_array_append_new(steps, step_of(audit, i, pictures));
        json_array_insert_new(reverse, 0, step_of(audit, i, &(audit_pictures){0}));
    }
    char *title = text_copy(path_name(scene->path));
    text_make_printable(title);
    json_t *values = json_pack(
        "{ss si si si so so so so so so so so ss}", "title", title, "part_count", audit->entries.count,
        "removable", removable, "fault_count", (int)json_array_size(faults), "rows", rows, "faults", faults,
        "notes", notes, "steps", steps, "reverse", reverse, "repair",
        audit->repair_minutes > 0 ? json_sprintf("%.1f min", audit->repair_minutes) : json_false(), "front",
        as_picture(&pictures->overviews[0]), "back", as_picture(&pictures->overviews[1]), "time_source",
        scene->standards.sources[TIME_TABLE]);
    json_t *harder = json_object_get(answer, "harder");
    json_object_set_new(values, "baseline", harder ? json_pack("{sO}", "harder", harder) : json_false());
    bool ok = page_write("report/audit.html", values, path, out_error);
    json_decref(values);
    free(title);
    return ok;
}
