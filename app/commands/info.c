#include "commands/command.h"

#include <stdio.h>

static box3d box_now(const scene *opened, int part)
{
    const assembly_part *designed = &opened->assembly.parts.items[part];
    return pose_equal(opened->start.poses[part], designed->design)
               ? designed->box
               : mesh_box(&part_shape(&opened->assembly, part)->mesh, opened->start.poses[part]);
}

static json_t *as_json(const scene *opened)
{
    const assembly *whole = &opened->assembly;
    json_t *parts = json_array();
    json_t *warnings = json_array();
    box3d all = box_empty();
    for (int i = 0; i < loaded_part_count(whole); i++) {
        const cad_shape *shape = part_shape(whole, i);
        box3d box = box_now(opened, i);
        all = box_union(all, box);
        json_array_append_new(parts,
                              json_pack("{ss ss si si sf so so sb}", "id", part_id(whole, i), "name",
                                        whole->nodes.items[whole->parts.items[i].node].name, "faces",
                                        shape->mesh.faces.count, "triangles", shape->mesh.triangles.count,
                                        "volume", shape->volume, "min", json_from_point(box.min), "max",
                                        json_from_point(box.max), "fixed", opened->start.fixed[i]));
    }
    for (int i = 0; i < whole->warnings.count; i++) {
        json_array_append_new(warnings, json_string(whole->warnings.items[i]));
    }
    return json_pack("{so so so so}", "parts", parts, "min", json_from_point(all.min), "max",
                     json_from_point(all.max), "warnings", warnings);
}

static void print_table(const scene *opened)
{
    const assembly *whole = &opened->assembly;
    box3d all = box_empty();
    printf("%7s %14s  %s\n", "faces", "volume, mm3", "part");
    for (int i = 0; i < loaded_part_count(whole); i++) {
        printf("%7d %14.1f  %s%s\n", part_shape(whole, i)->mesh.faces.count, part_shape(whole, i)->volume,
               part_id(whole, i), opened->start.fixed[i] ? "  (fixed)" : "");
        all = box_union(all, box_now(opened, i));
    }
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
                              .summary = "List the parts that were imported.",
                              .operands = {"MODEL"},
                              .required_count = 1,
                              .run = run};
