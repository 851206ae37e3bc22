// Parts that are added to an assembly after it is loaded. Each is one shape, one node at the top, and one
// part.

#include "assembly/assembly.h"

#include "cad/import/import.h"
#include "system/system.h"

#include <string.h>

#define LARGEST_REDESIGN ((size_t)64 << 20U)

static const colour redesign_colour = {120, 170, 200, 255};

void assembly_reserve(cad_assembly *assembly)
{
    RESERVE(assembly->shapes, assembly->shapes.count + SPARE_PARTS);
    RESERVE(assembly->nodes, assembly->nodes.count + SPARE_PARTS);
    RESERVE(assembly->parts, part_room(assembly));
    for (int part = assembly->parts.count; part < part_room(assembly); part++) {
        assembly->parts.items[part].design = pose_identity();
    }
}

void new_part_free(new_part *part)
{
    free(part->name);
    free(part->step_text);
    cad_shape_free(&part->shape);
    *part = (new_part){0};
}

static bool is_taken(const cad_assembly *assembly, const char *id)
{
    bool taken = false;
    for (int root = 0; root < assembly->nodes.count; root = assembly->nodes.items[root].end) {
        taken = taken || strcmp(assembly->nodes.items[root].id, id) == 0;
    }
    return taken;
}

char *assembly_free_id(const cad_assembly *assembly, const char *name)
{
    for (int number = 1;; number++) {
        char *id = number > 1 ? text_format("%s-%d", name, number) : text_copy(name);
        for (char *slash = strchr(id, '/'); slash; slash = strchr(slash, '/')) {
            *slash = '_';
        }
        if (!is_taken(assembly, id)) {
            return id;
        }
        free(id);
    }
}

int assembly_add_part(cad_assembly *assembly, new_part addition, error *out_error)
{
    if (assembly->added == SPARE_PARTS) {
        error_set(out_error,
                  "at most %d tools and redesigns can be added to a model; save it and open it again",
                  SPARE_PARTS);
        new_part_free(&addition);
        return -1;
    }
    char *id = assembly_free_id(assembly, addition.name);
    int node = assembly->nodes.count;

    // An id has no slash, but "7/16 in ring spanner" is shown with one.
    const char *short_id = strlen(id) == strlen(addition.name) ? addition.name : id;
    PUSH(assembly->nodes,
         (assembly_node){addition.name, id, short_id, -1, node + 1, assembly->parts.count, 1, true, false});
    int shape = PUSH(assembly->shapes, addition.shape);
    assembly->added++;
    int part = assembly->parts.count;
    assembly_part added_part = {.node = node,
                                .shape = shape,
                                .design = pose_identity(),
                                .box = addition.shape.box,
                                .colour = addition.colour,
                                .role = addition.role,
                                .replaces = addition.role == ROLE_REDESIGN ? addition.replaces : -1,
                                .step_text = addition.step_text,
                                .partner = part,
                                .tip = addition.tip};
    if (addition.role == ROLE_RATCHET && LAST(assembly->parts).role == ROLE_TOOL) {
        added_part.partner = part - 1;
        LAST(assembly->parts).partner = part;
    }
    return PUSH(assembly->parts, added_part);
}

int assembly_find_added(const cad_assembly *assembly, const char *name)
{
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        if (strcmp(assembly->nodes.items[assembly->parts.items[part].node].name, name) == 0) {
            return part;
        }
    }
    return -1;
}

#define COPY(array)                                                                                          \
    {                                                                                                        \
        memory_copy((array).items, (size_t)(array).capacity, sizeof *(array).items), (array).count,          \
            (array).capacity                                                                                 \
    }

cad_assembly assembly_borrow(const cad_assembly *assembly)
{
    return (cad_assembly){.shapes = COPY(assembly->shapes),
                          .nodes = COPY(assembly->nodes),
                          .parts = COPY(assembly->parts),
                          .box = assembly->box,
                          .added = assembly->added,
                          .borrowed_count = assembly->parts.count};
}

bool redesign_from_file(const cad_assembly *assembly, const char *path, int replaces, new_part *out_part,
                        error *out_error)
{
    cad_model model;
    bytes text = {0};
    if (!cad_read(path, NULL, &model, out_error)) {
        return false;
    }
    char *id = assembly_free_id(assembly, model.nodes.items[0].name);
    bool ok =
        file_read(path, LARGEST_REDESIGN, &text, out_error) &&
        ((model.nodes.count == 1 && strncmp(text.data, "ISO-10303", 9) == 0) ||
         FAIL(out_error, "%s: a redesign must be a STEP file of one part", path)) &&
        (strcmp(id, model.nodes.items[0].name) == 0 ||
         FAIL(out_error, "%s: the model has a part named \"%s\" already", path, model.nodes.items[0].name));
    colour paint = model.nodes.items[0].colour;
    if (paint.a == 0) {
        paint = replaces >= 0 ? assembly->parts.items[replaces].colour : redesign_colour;
    }
    *out_part = (new_part){id,       cad_model_as_one(&model, pose_identity()),
                           paint,    ROLE_REDESIGN,
                           replaces, .step_text = text.data};
    cad_model_free(&model);
    if (!ok) {
        new_part_free(out_part);
    }
    return ok;
}
