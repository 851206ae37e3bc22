#include "hardware/cache.h"
#include "hardware/survey.h"

hardware hardware_blank(const assembly *model)
{
    hardware known = {.roles = NEW(hardware_role, loaded_part_count(model))};
    RESIZE(known.shapes, model->shapes.count - model->added);
    return known;
}

hardware hardware_recognise(const assembly *model, const standards *tables)
{
    hardware known;
    cache_entry entry = hardware_cache_entry(model, tables);
    if (hardware_cache_get(&entry, model, &known)) {
        return known;
    }
    known = hardware_blank(model);
    survey site = survey_begin(model, tables, &known);
    roles_decide(&site);
    bearings_link(&site);
    boards_link(&site);
    subassemblies_link(&site);
    survey_end(&site);
    hardware_cache_put(&entry, model, &known);
    return known;
}

void hardware_free(hardware *known)
{
    for (int i = 0; i < known->shapes.count; i++) {
        free(known->shapes.items[i].modelled.items);
    }
    free(known->shapes.items);
    free(known->roles);
    free(known->links.items);
    *known = (hardware){0};
}
