#include "hardware/survey.h"

hardware hardware_recognise(const assembly *model, const standards *tables)
{
    hardware known = {.roles = NEW(hardware_role, loaded_part_count(model))};
    RESIZE(known.shapes, model->shapes.count - model->added);
    survey site = survey_begin(model, tables, &known);
    roles_decide(&site);
    bearings_link(&site);
    boards_link(&site);
    survey_end(&site);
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
