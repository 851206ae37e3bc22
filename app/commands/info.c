#include "commands/command.h"
#include "commands/output.h"

#include <stdio.h>

static box3d box_now(const fitter_scene *scene, int part)
{
    const assembly_part *original = &scene->assembly.parts.items[part];
    if (pose_equal(scene->start.poses[part], original->design)) {
        return original->box;
    }
    return mesh_box(&part_shape(&scene->assembly, part)->mesh, scene->start.poses[part]);
}

static json_t *units_as_json(const fitter_scene *scene)
{
    json_t *units = json_array();
    for (int node = 0; node < scene->assembly.nodes.count; node++) {
        char *reason = scene_unit_reason(scene, &scene->start, node);
        if (reason) {
            json_array_append_new(units,
                                  json_pack("{ss si ss}", "id", scene->assembly.nodes.items[node].id, "parts",
                                            units_member_count(&scene->assembly, scene->start.units, node),
                                            "reason", reason));
        }
        free(reason);
    }
    return units;
}

static json_t *as_json(const fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    json_t *parts = json_array();
    json_t *warnings = json_array();
    json_t *absent_ids = json_array();
    box3d bounds = box_empty();
    for (int i = 0; i < loaded_part_count(assembly); i++) {
        const cad_shape *shape = part_shape(assembly, i);
        box3d box = box_now(scene, i);
        const part_facts *facts = &scene->facts[i];
        bounds = box_union(bounds, box);
        // clang-format off
        json_array_append_new(parts, json_pack("{ss ss si si sf so so sb ss ss sf ss? ss}",
            "id", part_id(assembly, i),
            "name", assembly->nodes.items[assembly->parts.items[i].node].name,
            "faces", shape->mesh.faces.count,
            "triangles", shape->mesh.triangles.count,
            "volume", shape->volume,
            "min", json_from_point(box.min),
            "max", json_from_point(box.max),
            "fixed", scene->start.fixed[i],
            "role", hardware_role_names[scene->start.roles[i]],
            "unit", assembly->nodes.items[scene->start.units[i]].id,
            "mass", facts->mass,
            "material", facts->material,
            "mass_from", mass_source_names[facts->mass_source]));
        // clang-format on
        if (!scene->start.present[i]) {
            json_array_append_new(absent_ids, json_string(part_id(assembly, i)));
        }
    }
    for (int i = 0; i < assembly->warnings.count; i++) {
        json_array_append_new(warnings, json_string(assembly->warnings.items[i]));
    }
    // clang-format off
    return json_pack("{so so so so so so}",
        "parts", parts,
        "min", json_from_point(bounds.min),
        "max", json_from_point(bounds.max),
        "warnings", warnings,
        "absent", absent_ids,
        "units", units_as_json(scene));
    // clang-format on
}

static void print_units(const fitter_scene *scene)
{
    const char *heading = "\nUnits:\n";
    for (int node = 0; node < scene->assembly.nodes.count; node++) {
        char *reason = scene_unit_reason(scene, &scene->start, node);
        if (reason) {
            printf("%s  %s, %d parts. %s.\n", heading, scene->assembly.nodes.items[node].id,
                   units_member_count(&scene->assembly, scene->start.units, node), reason);
            heading = "";
        }
        free(reason);
    }
}

static void print_part(const fitter_scene *scene, int part)
{
    const cad_shape *shape = part_shape(&scene->assembly, part);
    const part_facts *facts = &scene->facts[part];
    printf("%7d %14.1f %10.4f%c %s", shape->mesh.faces.count, shape->volume, facts->mass,
           facts->mass_source == MASS_ASSUMED ? '?' : ' ', part_id(&scene->assembly, part));
    if (scene->start.roles[part] != HARDWARE_OTHER) {
        char *role = scene_role_description(scene, &scene->start, part);
        printf("  [%s]", role);
        free(role);
    }
    if (facts->material) {
        printf("  {%s}", facts->material);
    }
    printf("%s%s\n", scene->start.fixed[part] ? "  (fixed)" : "",
           scene->start.present[part] ? "" : "  (put away)");
}

static void print_mass_sources(const fitter_scene *scene)
{
    int counts[MASS_SOURCE_COUNT] = {0};
    const char *default_material = NULL;
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        const cad_material *material = &part_shape(&scene->assembly, part)->material;
        counts[scene->facts[part].mass_source]++;
        if (material->is_default && scene->facts[part].mass_source == MASS_ASSUMED) {
            default_material = material->name;
        }
    }
    printf("\nMasses from the scene: %d. From the CAD file's densities: %d. From the table of materials: %d. "
           "Assumed to be %s (?): %d.\n",
           counts[MASS_FROM_SCENE], counts[MASS_FROM_FILE], counts[MASS_FROM_TABLE],
           scene->standards.sources[DENSITY_TABLE], counts[MASS_ASSUMED]);
    if (default_material) {
        printf("The file's \"%s\" is taken for the CAD program's default, which nobody chose.\n",
               default_material);
    }
}

static void print_table(const fitter_scene *scene)
{
    const cad_assembly *assembly = &scene->assembly;
    box3d bounds = box_empty();
    printf("%7s %14s %10s  %s\n", "faces", "volume, mm3", "mass, kg", "part");
    for (int i = 0; i < loaded_part_count(assembly); i++) {
        print_part(scene, i);
        bounds = box_union(bounds, box_now(scene, i));
    }
    print_units(scene);
    print_mass_sources(scene);
    vec3d size = box_size(bounds);
    printf("\nParts: %d. Distinct shapes: %d. Size: %.1f x %.1f x %.1f mm.\n", loaded_part_count(assembly),
           assembly->shapes.count - assembly->added, size.x, size.y, size.z);
}

static int run(const command_arguments *args, error *out_error)
{
    fitter_scene *scene = command_open_scene(args->operands[0], out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    if (args->wants_json) {
        output_print_json(as_json(scene));
    } else {
        print_table(scene);
    }
    scene_free(scene);
    return COMMAND_DONE;
}

const command command_info = {.name = "info",
                              .summary = "List the parts that were imported, with their roles and units.",
                              .operands = {"MODEL"},
                              .required_count = 1,
                              .run = run};
