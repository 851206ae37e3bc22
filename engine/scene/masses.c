// What each part is made of, what it weighs, and how sure that is.

#include "scene/scene.h"

#include "hardware/names.h"

#include <string.h>

#define CUBIC_MILLIMETRES_IN_A_CUBIC_METRE 1e9

// A scene's figures must lie within these, which only catch a slip of the unit or the point.
#define GREATEST_DENSITY 1e5
#define GREATEST_MASS 1e7

const char *const mass_source_names[MASS_SOURCE_COUNT] = {[MASS_ASSUMED] = "assumed",
                                                          [MASS_FROM_TABLE] = "table",
                                                          [MASS_FROM_FILE] = "file",
                                                          [MASS_FROM_SCENE] = "scene"};

// The first row that the name mentions, so "stainless steel" must come before "steel". It may be NULL.
static const material_row *find_material(const standards *tables, const char *name)
{
    for (int i = 0; name && i < tables->material_count; i++) {
        if (names_mention(name, tables->materials[i].name) ||
            names_mention(name, tables->materials[i].words)) {
            return &tables->materials[i];
        }
    }
    return NULL;
}

static void set_density(fitter_scene *scene, int part, double density, mass_source source)
{
    part_facts *facts = &scene->facts[part];
    facts->mass = density * part_shape(&scene->assembly, part)->volume / CUBIC_MILLIMETRES_IN_A_CUBIC_METRE;
    facts->mass_source = source;
}

static void weigh_as_drawn(fitter_scene *scene, int part)
{
    const cad_material *material = &part_shape(&scene->assembly, part)->material;
    set_density(scene, part, scene->standards.density, MASS_ASSUMED);
    if (material->is_default) {
        return;
    }
    scene->facts[part].material = material->name;
    const material_row *row = find_material(&scene->standards, material->name);
    if (material->density > 0) {
        set_density(scene, part, material->density, MASS_FROM_FILE);
    } else if (row) {
        set_density(scene, part, row->density, MASS_FROM_TABLE);
    }
}

static bool read_material(fitter_scene *scene, const json_place *place, const assembly_node *node)
{
    const char *name = "";
    if (!json_read_text(place, &name)) {
        return false;
    }
    const material_row *row = find_material(&scene->standards, name);
    if (!row) {
        return JSON_FAIL(
            place, "\"%.80s\" is not in the table of materials; add it there, or give \"densities\"", name);
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        scene->facts[part].material = row->name;
        set_density(scene, part, row->density, MASS_FROM_TABLE);
    }
    return true;
}

static bool read_density(fitter_scene *scene, const json_place *place, const assembly_node *node)
{
    double density = 0;
    bool ok = json_read_number(place, 0, GREATEST_DENSITY, &density);
    for (int part = node->first_part; node_has_part(node, part); part++) {
        set_density(scene, part, density, MASS_FROM_SCENE);
    }
    return ok;
}

// A subassembly's mass is shared among its parts by their volumes.
static bool read_mass(fitter_scene *scene, const json_place *place, const assembly_node *node)
{
    double mass = 0;
    double volume = 0;
    bool ok = json_read_number(place, 0, GREATEST_MASS, &mass);
    for (int i = 0; i < node->part_count; i++) {
        volume += part_shape(&scene->assembly, node->first_part + i)->volume;
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        double share = 1.0 / node->part_count;
        if (volume > 0) {
            share = part_shape(&scene->assembly, part)->volume / volume;
        }
        scene->facts[part].mass = mass * share;
        scene->facts[part].mass_source = MASS_FROM_SCENE;
    }
    return ok;
}

bool scene_read_masses(fitter_scene *scene, const json_place *root)
{
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        weigh_as_drawn(scene, part);
    }
    return scene_read_by_name(scene, MEMBER(root, "materials"), read_material) &&
           scene_read_by_name(scene, MEMBER(root, "densities"), read_density) &&
           scene_read_by_name(scene, MEMBER(root, "masses"), read_mass);
}

// A redesign is of the same stuff as the part that it replaces.
static weighing weigh_part(const fitter_scene *scene, int part)
{
    const cad_assembly *assembly = &scene->assembly;
    double volume = part_shape(assembly, part)->volume;
    int original = assembly->parts.items[part].replaces;
    weighing result = {.mass = scene->standards.density * volume / CUBIC_MILLIMETRES_IN_A_CUBIC_METRE,
                       .part_count = 1};
    if (part < loaded_part_count(assembly)) {
        result.mass = scene->facts[part].mass;
        result.source = scene->facts[part].mass_source;
        result.material = scene->facts[part].material;
    } else if (original >= 0 && part_shape(assembly, original)->volume > 0) {
        result = weigh_part(scene, original);
        result.mass *= volume / part_shape(assembly, original)->volume;
    }
    result.assumed_mass = result.source == MASS_ASSUMED ? result.mass : 0;
    return result;
}

void scene_add_to_weighing(const fitter_scene *scene, int part, weighing *total)
{
    weighing addition = weigh_part(scene, part);
    if (total->part_count == 0) {
        *total = addition;
        return;
    }
    total->part_count++;
    total->mass += addition.mass;
    total->assumed_mass += addition.assumed_mass;
    if (addition.source < total->source) {
        total->source = addition.source;
    }
    if (total->material && (!addition.material || strcmp(addition.material, total->material) != 0)) {
        total->material = NULL;
    }
}

weighing scene_weigh_parts(const fitter_scene *scene, const int_list *parts)
{
    weighing total = {0};
    for (int i = 0; i < parts->count; i++) {
        scene_add_to_weighing(scene, parts->items[i], &total);
    }
    return total;
}

double scene_mass_if(const fitter_scene *scene, const weighing *weight, double density)
{
    return weight->mass + weight->assumed_mass * (density / scene->standards.density - 1);
}

bool scene_may_be_lifted(const fitter_scene *scene, const int_list *parts)
{
    weighing weight = scene_weigh_parts(scene, parts);
    return scene_mass_if(scene, &weight, scene->standards.plastic_density) <= scene->standards.one_person;
}

weighing scene_weigh(const fitter_scene *scene, int node)
{
    const assembly_node *top = &scene->assembly.nodes.items[node];
    weighing total = {0};
    for (int part = top->first_part; node_has_part(top, part); part++) {
        scene_add_to_weighing(scene, part, &total);
    }
    return total;
}

double scene_mass(const fitter_scene *scene, int node)
{
    return scene_weigh(scene, node).mass;
}

char *scene_describe_weighing(const fitter_scene *scene, const weighing *total)
{
    static const char *const origins[MASS_SOURCE_COUNT] = {[MASS_FROM_TABLE] = "density from the table",
                                                           [MASS_FROM_FILE] = "density from the CAD file",
                                                           [MASS_FROM_SCENE] = "weight from the scene"};
    char *words = total->material ? text_format("%s, ", total->material) : text_copy("");
    if (total->source == MASS_ASSUMED) {
        text_append(&words, "%sassumed to be %s", total->assumed_mass < total->mass ? "partly " : "",
                    scene->standards.sources[DENSITY_TABLE]);
    } else {
        text_append(&words, "%s", origins[total->source]);
    }
    return words;
}
