// Telling the materials that a designer chose from those that a CAD program gives every new part.

#include "cad/model/model.h"

#include <string.h>

// Of the steel that Fusion starts with, in kilograms a cubic metre.
#define DEFAULT_STEEL_DENSITY 7850.0

static bool is_placeholder(const char *name)
{
    static const char *const names[] = {
        "generic", "default", "generisch", "standard", "no material", "none", "ptc_system_mtrl_props"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        if (strlen(name) == strlen(names[i]) && text_contains(name, names[i])) {
            return true;
        }
    }
    return text_contains(name, "not specified");
}

// It is "Steel", "Stahl" or another single word, by the designer's language.
static bool is_plain_steel(const cad_material *material)
{
    return material->name && !strpbrk(material->name, " ,0123456789") &&
           fabs(material->density - DEFAULT_STEEL_DENSITY) < 1;
}

// Plain steel is believed of a part only if the designer gave another part something else.
void cad_mark_default_materials(cad_model *model)
{
    bool has_choice = false;
    for (int i = 0; i < model->shapes.count; i++) {
        cad_material *material = &model->shapes.items[i].material;
        material->is_default = material->name && is_placeholder(material->name);
        bool is_given = material->name || material->density > 0;
        has_choice = has_choice || (is_given && !material->is_default && !is_plain_steel(material));
    }
    for (int i = 0; i < model->shapes.count && !has_choice; i++) {
        cad_material *material = &model->shapes.items[i].material;
        material->is_default = material->name != NULL;
    }
}
