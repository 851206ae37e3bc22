#include "analysis/workshop.h"

static bool add_tools(workshop *shop, const progress *watcher, error *out_error)
{
    fitter_scene *scene = shop->scene;
    int count = loaded_part_count(&scene->assembly);
    bool ok = true;
    for (int part = 0; part < count && ok; part++) {
        const fastener *turned = scene_fastener(scene, &scene->start, part);
        for (int tool = 0; tool < toolbox_count(scene) && ok; tool++) {
            ok = !toolbox_fits(scene, tool, turned) ||
                 toolbox_take(scene, tool, turned, &(fitted_tool){0}, out_error);
        }
        ok = ok &&
             (progress_report(watcher, "Making tools", (double)part / count) || FAIL(out_error, "cancelled"));
    }
    for (int kind = 0; kind < HAND_KINDS && ok; kind++) {
        ok = (shop->hands[kind] = toolbox_take_hand(scene, kind, 0, out_error)) >= 0;
    }
    return ok;
}

void workshop_move_to(workshop *shop, const scene_state *state)
{
    const cad_assembly *assembly = workshop_assembly(shop);
    scene_state *own = &shop->scene->start;
    shop->box = box_empty();
    for (int part = 0; part < assembly->parts.count; part++) {
        own->present[part] = state->present[part] && assembly->parts.items[part].role < ROLE_TOOL;
        own->poses[part] = state->poses[part];
        collision_set_present(shop->world, part, own->present[part]);
        collision_set_role(shop->world, part, own->roles[part]);
        collision_place(shop->world, part, own->poses[part]);
        shop->box =
            own->present[part] ? box_union(shop->box, scene_box(shop->scene, own, part, 1)) : shop->box;
    }
    collision_allow_placed(shop->world, NULL);
}

static bool read_mates(workshop *shop, error *out_error)
{
    const cad_assembly *assembly = workshop_assembly(shop);
    sim *resting = sim_create_in(shop->scene, NULL, out_error);
    if (!resting) {
        return false;
    }
    sim_list_mates(resting, -1, &shop->mates);
    shop->threads_left = NEW(double, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        shop->threads_left[part] = sim_thread_left(resting, part);
    }
    workshop_move_to(shop, &sim_look(resting)->state);
    sim_destroy(resting);
    return true;
}

bool workshop_open(fitter_scene *fork, bool tools, const progress *watcher, workshop *out_shop,
                   error *out_error)
{
    fork->settings.pass_through = false;
    *out_shop = (workshop){.scene = fork, .world = collision_create(fork), .box = box_empty()};
    bool ok = (!tools || add_tools(out_shop, watcher, out_error)) &&
              (collision_allow_design(out_shop->world, watcher) || FAIL(out_error, "cancelled")) &&
              read_mates(out_shop, out_error);
    if (!ok) {
        workshop_close(out_shop);
    }
    return ok;
}

void workshop_close(workshop *shop)
{
    collision_destroy(shop->world);
    scene_free(shop->scene);
    free(shop->mates.items);
    free(shop->threads_left);
    *shop = (workshop){0};
}

void workshop_list_parts(const workshop *shop, int node, int_list *parts)
{
    const assembly_node *asked = &workshop_assembly(shop)->nodes.items[node];
    for (int part = asked->first_part; node_has_part(asked, part); part++) {
        if (workshop_has(shop, part)) {
            PUSH(*parts, part);
        }
    }
}

collision_world *workshop_world(const workshop *shop, const int_list *gone)
{
    collision_world *world = collision_copy(shop->world);
    for (int i = 0; gone && i < gone->count; i++) {
        collision_set_present(world, gone->items[i], false);
    }
    return world;
}
