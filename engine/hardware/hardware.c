#include "hardware/cache.h"
#include "hardware/survey.h"

hardware hardware_blank(const cad_assembly *assembly)
{
    hardware known = {.roles = NEW(hardware_role, loaded_part_count(assembly))};
    RESIZE(known.shapes, assembly->shapes.count - assembly->added);
    return known;
}

hardware hardware_recognise(const cad_assembly *assembly, const standards *tables)
{
    hardware known;
    cache_entry entry = hardware_cache_entry(assembly, tables);
    if (hardware_cache_get(&entry, assembly, &known)) {
        return known;
    }
    known = hardware_blank(assembly);
    survey site = survey_begin(assembly, tables, &known);
    roles_decide(&site);
    bearings_link(&site);
    boards_link(&site);
    subassemblies_link(&site);
    survey_end(&site);
    hardware_cache_put(&entry, assembly, &known);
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
