#include "hardware/cache.h"
#include "hardware/survey.h"

hardware hardware_blank(const cad_assembly *assembly)
{
    hardware inventory = {.roles = NEW(hardware_role, loaded_part_count(assembly))};
    RESIZE(inventory.shapes, assembly->shapes.count - assembly->added);
    return inventory;
}

hardware hardware_recognise(const cad_assembly *assembly, const standards *tables)
{
    hardware inventory;
    store_name entry = hardware_cache_entry(assembly, tables);
    if (hardware_cache_get(&entry, assembly, &inventory)) {
        return inventory;
    }
    inventory = hardware_blank(assembly);
    survey site = survey_begin(assembly, tables, &inventory);
    roles_decide(&site);
    bearings_link(&site);
    boards_link(&site);
    subassemblies_link(&site);
    survey_end(&site);
    hardware_cache_put(&entry, assembly, &inventory);
    return inventory;
}

void hardware_free(hardware *inventory)
{
    for (int i = 0; i < inventory->shapes.count; i++) {
        free(inventory->shapes.items[i].modelled.items);
    }
    free(inventory->shapes.items);
    free(inventory->roles);
    free(inventory->links.items);
    *inventory = (hardware){0};
}
