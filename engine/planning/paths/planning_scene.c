#include "planning/paths/planning_scene.h"

static bool add_tools(planning_scene *planning, const progress *watcher, error *out_error)
{
    fitter_scene *scene = planning->scene;
    int count = loaded_part_count(&scene->assembly);
    bool ok = true;
    for (int part = 0; part < count && ok; part++) {
        const fastener *screw = scene_tool_target(scene, &scene->start, part);
        for (int tool = 0; tool < toolbox_count(scene) && ok; tool++) {
            ok = !toolbox_holds(scene, tool, screw) ||
                 toolbox_take(scene, tool, screw, &(fitted_tool){0}, out_error);
        }
        ok = ok &&
             (progress_report(watcher, "Making tools", (double)part / count) || FAIL(out_error, "cancelled"));
    }
    for (int kind = 0; kind < HAND_KINDS && ok; kind++) {
        planning->hands[kind] = toolbox_take_hand(scene, kind, 0, out_error);
        ok = planning->hands[kind] >= 0;
    }
    return ok;
}

void planning_scene_set_state(planning_scene *planning, const scene_state *state)
{
    const cad_assembly *assembly = planning_assembly(planning);
    scene_state *start = &planning->scene->start;
    planning->box = box_empty();
    for (int part = 0; part < assembly->parts.count; part++) {
        start->present[part] = state->present[part] && part_is_structure(assembly, part);
        start->poses[part] = state->poses[part];
        collision_set_present(planning->world, part, start->present[part]);
        collision_set_role(planning->world, part, start->roles[part]);
        collision_place(planning->world, part, start->poses[part]);
        if (start->present[part]) {
            planning->box = box_union(planning->box, scene_box(planning->scene, start, part, 1));
        }
    }
    collision_allow_placed(planning->world, NULL);
}

static bool read_mates(planning_scene *planning, error *out_error)
{
    fitter_scene *scene = planning->scene;
    bool threads_hold = scene->settings.threads;
    scene->settings.threads = true;
    sim *simulation = sim_create_in(scene, NULL, out_error);
    scene->settings.threads = threads_hold;
    if (!simulation) {
        return false;
    }
    sim_list_mates(simulation, -1, &planning->mates);
    sim_list_threads(simulation, &planning->threads);
    planning_scene_set_state(planning, &sim_look(simulation)->state);
    sim_destroy(simulation);
    planning->held_thread_count = threads_hold ? planning->threads.count : 0;
    planning_assume_threads(planning);
    return true;
}

bool planning_scene_open(fitter_scene *fork, bool tools, const progress *watcher,
                         planning_scene *out_planning, error *out_error)
{
    fork->settings.pass_through = false;
    *out_planning = (planning_scene){.scene = fork, .world = collision_create(fork), .box = box_empty()};
    out_planning->has_tools = tools;
    out_planning->names = short_names_make(fork);
    bool ok = (!tools || add_tools(out_planning, watcher, out_error)) &&
              (collision_allow_design(out_planning->world, watcher) || FAIL(out_error, "cancelled")) &&
              read_mates(out_planning, out_error);
    if (!ok) {
        planning_scene_close(out_planning);
    }
    return ok;
}

void planning_scene_close(planning_scene *planning)
{
    collision_destroy(planning->world);
    scene_free(planning->scene);
    short_names_free(&planning->names);
    free(planning->mates.items);
    free(planning->threads.items);
    *planning = (planning_scene){0};
}

planning_scene planning_variant_create(const planning_scene *original)
{
    planning_scene variant = *original;
    variant.scene = memory_copy(original->scene, 1, sizeof *original->scene);
    variant.scene->start = scene_state_copy(original->scene, &original->scene->start);
    variant.world = collision_copy(original->world);
    variant.work = NEW(_Atomic int64_t, 1);
    collision_set_tally(variant.world, variant.work);
    return variant;
}

void planning_variant_free(planning_scene *variant)
{
    collision_destroy(variant->world);
    scene_state_free(&variant->scene->start);
    free(variant->scene);
    free((void *)variant->work);
}

void planning_variant_place(planning_scene *variant, const planning_scene *original, const int_list *parts,
                            vec3d shift, bool is_present)
{
    scene_state *start = &variant->scene->start;
    for (int i = 0; i < parts->count; i++) {
        int part = parts->items[i];
        start->present[part] = is_present;
        start->poses[part] = pose_mul(pose_at(shift), original->scene->start.poses[part]);
        collision_set_present(variant->world, part, is_present);
        collision_place(variant->world, part, start->poses[part]);
    }
    variant->box = box_union(original->box, planning_box_of(variant, parts));
}

void planning_list_parts(const planning_scene *planning, int node, int_list *parts)
{
    const cad_assembly *assembly = planning_assembly(planning);
    const assembly_node *tree_node = &assembly->nodes.items[node];
    for (int part = 0; part < assembly->parts.count; part++) {
        bool is_member = node_is_under(assembly, planning->scene->start.units[part], node);
        if (planning_has_part(planning, part) && (node_has_part(tree_node, part) || is_member)) {
            PUSH(*parts, part);
        }
    }
}

box3d planning_box_of(const planning_scene *planning, const int_list *parts)
{
    box3d box = box_empty();
    for (int i = 0; i < parts->count; i++) {
        box = box_union(box, scene_box(planning->scene, &planning->scene->start, parts->items[i], 1));
    }
    return box;
}

collision_world *planning_copy_world(const planning_scene *planning, const int_list *gone)
{
    collision_world *world = collision_copy(planning->world);
    for (int i = 0; gone && i < gone->count; i++) {
        collision_set_present(world, gone->items[i], false);
    }
    return world;
}
