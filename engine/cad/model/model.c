// Filling and freeing models.

#include "cad/model/model.h"

#include <assert.h>
#include <stdlib.h>

int cad_add_node(cad_model *model, const char *name, cad_node node)
{
    assert(node.parent < model->nodes.count);
    node.name = text_copy(name);
    text_make_printable(node.name);
    return PUSH(model->nodes, node);
}

int cad_add_shape(cad_model *model, cad_shape shape)
{
    return PUSH(model->shapes, shape);
}

void cad_warn(cad_model *model, const char *subject, const char *trouble)
{
    PUSH(model->warnings, text_format("%s: %s", *subject ? subject : "the model", trouble));
    text_make_printable(LAST(model->warnings));
}

void cad_drop_empty_shapes(cad_model *model)
{
    int *places = NEW(int, model->shapes.count);
    int kept_count = 0;
    for (int i = 0; i < model->shapes.count; i++) {
        if (model->shapes.items[i].mesh.triangles.count > 0) {
            places[i] = kept_count++;
            model->shapes.items[places[i]] = model->shapes.items[i];
        } else {
            places[i] = -1;
            cad_shape_free(&model->shapes.items[i]);
        }
    }
    model->shapes.count = kept_count;
    for (int i = 0; i < model->nodes.count; i++) {
        int *shape = &model->nodes.items[i].shape;
        if (*shape >= 0) {
            *shape = places[*shape];
        }
    }
    free(places);
}

void cad_shape_free(cad_shape *shape)
{
    for (int i = 0; i < shape->surfaces.count; i++) {
        free((void *)shape->surfaces.items[i].outline);
    }
    free(shape->surfaces.items);
    free(shape->edges.items);
    free(shape->material.name);
    mesh_free(&shape->mesh);
}

void cad_model_free(cad_model *model)
{
    for (int i = 0; i < model->shapes.count; i++) {
        cad_shape_free(&model->shapes.items[i]);
    }
    for (int i = 0; i < model->nodes.count; i++) {
        free(model->nodes.items[i].name);
    }
    free(model->shapes.items);
    free(model->nodes.items);
    text_list_free(&model->warnings);
    *model = (cad_model){0};
}
