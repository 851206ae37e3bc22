#include "commands/answer.h"

json_t *answer_parts(const cad_assembly *assembly, const int parts[2])
{
    json_t *ids = json_pack("[s]", part_id(assembly, parts[0]));
    if (parts[1] >= 0) {
        json_array_append_new(ids, json_string(part_id(assembly, parts[1])));
    }
    return ids;
}

json_t *answer_mate(const fitter_scene *scene, const sim_mate *mate)
{
    // Only a declared joint has a name. The others get no such key.
    const char *name = mate->joint < 0 ? NULL : scene->joints.items[mate->joint].name;
    // clang-format off
    return json_pack("{ss ss* so so so}",
        "type", sim_mate_name(scene, mate),
        "name", name,
        "parts", answer_parts(&scene->assembly, mate->parts),
        "point", json_from_point(mate->point),
        "direction", json_from_point(mate->direction));
    // clang-format on
}

void answer_add_mates(json_t *answer, sim *simulation)
{
    sim_mate_list mates = {0};
    sim_list_mates(simulation, -1, &mates);
    json_t *mate_list = json_array();
    json_t *joint_list = json_array();
    for (int i = 0; i < mates.count; i++) {
        json_t *list = mates.items[i].joint == NOT_A_JOINT ? mate_list : joint_list;
        json_array_append_new(list, answer_mate(sim_look(simulation)->scene, &mates.items[i]));
    }
    json_object_set_new(answer, "mates", mate_list);
    json_object_set_new(answer, "joints", joint_list);
    free(mates.items);
}

json_t *answer_gap(const cad_assembly *assembly, const contact_gap *gap)
{
    return json_pack("{so sf s[oo]}", "parts", answer_parts(assembly, gap->parts), "distance", gap->distance,
                     "points", json_from_point(gap->points[0]), json_from_point(gap->points[1]));
}

json_t *answer_motions(const fitter_scene *scene, const scene_state *state)
{
    json_t *motions = json_object();
    for (int i = 0; i < scene->assembly.parts.count; i++) {
        json_object_set_new(motions, part_id(&scene->assembly, i),
                            json_from_motion(scene_motion(scene, state, i)));
    }
    return motions;
}

json_t *answer_state(sim *simulation)
{
    const sim_view *view = sim_look(simulation);
    json_t *answer = json_pack("{sI so}", "frames", (json_int_t)view->frame, "motions",
                               answer_motions(view->scene, &view->state));
    json_t *absent_ids = json_array();
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (!view->state.present[part]) {
            json_array_append_new(absent_ids, json_string(part_id(&view->scene->assembly, part)));
        }
    }
    json_object_set_new(answer, "absent", absent_ids);
    answer_add_mates(answer, simulation);
    return answer;
}
