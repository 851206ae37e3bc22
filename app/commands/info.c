#include "commands/command.h"

#include <stdio.h>

static box3d box_now(const scene *opened, int part)
{
    const assembly_part *designed = &opened->assembly.parts.items[part];
    return pose_equal(opened->start.poses[part], designed->design)
               ? designed->box
               : mesh_box(&part_shape(&opened->assembly, part)->mesh, opened->start.poses[part]);
}

static json_t *units_as_json(const scene *opened)
{
    json_t *units = json_array();
    for (int node = 0; node < opened->assembly.nodes.count; node++) {
        char *reason = scene_unit_reason(opened, &opened->start, node);
        if (reason) {
            json_array_append_new(
                units, json_pack("{ss si ss}", "id", opened->assembly.nodes.items[node].id, "parts",
                                 units_member_count(&opened->assembly, opened->start.units, node), "reason",
                                 reason));
        }
        free(reason);
    }
    return units;
}

static json_t *as_json(const scene *opened)
{
    const assembly *whole = &opened->assembly;
    json_t *parts = json_array();
    json_t *warnings = json_array();
    json_t *absent = json_array();
    box3d all = box_empty();
    for (int i = 0; i < loaded_part_count(whole); i++) {
        const cad_shape *shape = part_shape(whole, i);
        box3d box = box_now(opened, i);
        all = box_union(all, box);
        json_array_append_new(parts,
                              json_pack("{ss ss si si sf so so sb ss ss}", "id", part_id(whole, i), "name",
                                        whole->nodes.items[whole->parts.items[i].node].name, "faces",
                                        shape->mesh.faces.count, "triangles", shape->mesh.triangles.count,
                                        "volume", shape->volume, "min", json_from_point(box.min), "max",
                                        json_from_point(box.max), "fixed", opened->start.fixed[i], "role",
                                        hardware_role_names[opened->start.roles[i]], "unit",
                                        whole->nodes.items[opened->start.units[i]].id));
        if (!opened->start.present[i]) {
            json_array_append_new(absent, json_string(part_id(whole, i)));
        }
    }
    for (int i = 0; i < whole->warnings.count; i++) {
        json_array_append_new(warnings, json_string(whole->warnings.items[i]));
    }
    return json_pack("{so so so so so so}", "parts", parts, "min", json_from_point(all.min), "max",
                     json_from_point(all.max), "warnings", warnings, "absent", absent, "units",
                     units_as_json(opened));
}

static void print_units(const scene *opened)
{
    const char *heading = "\nUnits:\n";
    for (int node = 0; node < opened->assembly.nodes.count; node++) {
        char *reason = scene_unit_reason(opened, &opened->start, node);
        if (reason) {
            printf("%s  %s, %d parts. %s.\n", heading, opened->assembly.nodes.items[node].id,
                   units_member_count(&opened->assembly, opened->start.units, node), reason);
            heading = "";
        }
        free(reason);
    }
}

static void print_part(const scene *opened, int part)
{
    const cad_shape *shape = part_shape(&opened->assembly, part);
    printf("%7d %14.1f  %s", shape->mesh.faces.count, shape->volume, part_id(&opened->assembly, part));
    if (opened->start.roles[part] != HARDWARE_OTHER) {
        char *role = scene_role_description(opened, &opened->start, part);
        printf("  [%s]", role);
        free(role);
    }
    printf("%s%s\n", opened->start.fixed[part] ? "  (fixed)" : "",
           opened->start.present[part] ? "" : "  (put away)");
}

static void print_table(const scene *opened)
{
    const assembly *whole = &opened->assembly;
    box3d all = box_empty();
    printf("%7s %14s  %s\n", "faces", "volume, mm3", "part");
    for (int i = 0; i < loaded_part_count(whole); i++) {
        print_part(opened, i);
        all = box_union(all, box_now(opened, i));
    }
    print_units(opened);
    vec3d size = box_size(all);
    printf("\nParts: %d. Distinct shapes: %d. Size: %.1f x %.1f x %.1f mm.\n", loaded_part_count(whole),
           whole->shapes.count - whole->added, size.x, size.y, size.z);
}

static int run(const arguments *given, error *out_error)
{
    scene *opened = open_scene(given->operands[0], out_error);
    if (!opened) {
        return EXIT_BAD_INPUT;
    }
    if (given->json) {
        print_json(as_json(opened));
    } else {
        print_table(opened);
    }
    scene_free(opened);
    return EXIT_DONE;
}

const command info_command = {.name = "info",
                              .summary = "List the parts that were imported, with their roles and units.",
                              .operands = {"MODEL"},
                              .required_count = 1,
                              .run = run};
