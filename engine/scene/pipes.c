// Pipes that a scene file describes. Each becomes a part, meshed from its exact solid as an import would be.

#include "design/pipe/pipe.h"
#include "scene/scene.h"

enum {
    MOST_PIPES = 1000
};

static bool add_pipe(fitter_scene *scene, const json_place *spec)
{
    pipe_run run;
    const char *name = NULL;
    colour paint;
    if (!pipe_read(spec, &run, &name, &paint)) {
        return false;
    }
    modeller *shop = modeller_create();
    cad_shape shape;
    error cause;
    bool ok =
        solid_to_shape(shop, solid_pipe(shop, &run), &shape, &cause) || JSON_FAIL(spec, "%s", cause.message);
    modeller_destroy(shop);
    cad_model model = {0};
    if (ok && !pipe_clears_itself(&run, &cause)) {
        cad_warn(&model, name, cause.message);
    }
    pipe_free(&run);
    if (!ok) {
        cad_shape_free(&shape);
        return false;
    }
    PUSH(model.shapes, shape);
    cad_add_node(&model, name, (cad_node){.parent = -1, .pose = pose_identity(), .colour = paint});
    assembly_add_model(&scene->assembly, &model, pose_identity());
    return true;
}

bool scene_read_pipes(fitter_scene *scene, const json_place *list)
{
    int count = 0;
    bool ok = json_read_list(list, &count) &&
              (count <= MOST_PIPES || JSON_FAIL(list, "may have at most %d pipes", MOST_PIPES));
    for (int i = 0; ok && i < count; i++) {
        ok = add_pipe(scene, ITEM(list, i));
    }
    return ok;
}
