// Plans and audits as JSON.

#include "service/service.h"

// The largest body of a product stands for the product, as it does wherever one part is needed.
bool service_is_permanent(const fitter_scene *scene, int node, const removal_plan *plan)
{
    const assembly_node *nodes = scene->assembly.nodes.items;
    return node != plan->node &&
           nodes[node].first_part != assembly_main_part(&scene->assembly, &nodes[plan->node]);
}

const char *service_outcome_name(const fitter_scene *scene, int node, const removal_plan *plan)
{
    return service_is_permanent(scene, node, plan) ? "permanent" : removal_outcome_names[plan->outcome];
}

json_t *service_ids_to_json(const cad_assembly *assembly, const int_list *parts)
{
    json_t *ids = json_array();
    for (int i = 0; i < parts->count; i++) {
        json_array_append_new(ids, json_string(part_id(assembly, parts->items[i])));
    }
    return ids;
}

static json_t *interference_to_json(const cad_assembly *assembly, const interference *pinch)
{
    return json_pack("{sf s[ss] so}", "depth", pinch->depth, "parts", part_id(assembly, pinch->parts[0]),
                     part_id(assembly, pinch->parts[1]), "point", json_from_point(pinch->point));
}

static void add_details(json_t *answer, const fitter_scene *scene, int node, const removal_plan *plan)
{
    const cad_assembly *assembly = &scene->assembly;
    const interference *pinch = removal_plan_interference(plan);
    if (service_is_permanent(scene, node, plan)) {
        json_object_set_new(answer, "unit", json_string(assembly->nodes.items[plan->node].id));
    }
    weighing weight = scene_weigh(scene, node);
    json_object_update_new(answer, json_pack("{ss? ss}", "material", weight.material, "mass_from",
                                             mass_source_names[weight.source]));
    if (pinch) {
        json_object_set_new(answer, "interference", interference_to_json(assembly, pinch));
    }
    if (plan->proof != PROOF_NONE) {
        json_object_set_new(answer, "proof", json_string(trap_proof_names[plan->proof]));
    }
}

json_t *service_plan_to_json(const planning_scene *planning, int node, const removal_plan *plan,
                             const concern_list *concerns)
{
    const fitter_scene *scene = planning->scene;
    const cad_assembly *assembly = &scene->assembly;
    bool is_removable = plan->outcome == OUTCOME_REMOVABLE;
    const char *carrier = plan->carrier >= 0 ? assembly->nodes.items[plan->carrier].id : NULL;
    const char *kind = is_removable ? path_kind_names[LAST(plan->steps).kind] : NULL;
    json_t *minutes = is_removable ? json_real(service_minutes_for_plan(scene, plan)) : NULL;
    json_t *findings = json_array();
    for (int i = 0; i < concerns->count; i++) {
        json_array_append_new(findings, concern_to_json(assembly, &concerns->items[i]));
    }
    json_t *answer = json_pack("{ss sb ss so so ss? ss? so? sf so}", "id", assembly->nodes.items[node].id,
                               "removable", is_removable, "outcome", service_outcome_name(scene, node, plan),
                               "remove_first", service_ids_to_json(assembly, &plan->first), "blockers",
                               service_ids_to_json(assembly, &plan->obstacles), "with", carrier, "way", kind,
                               "minutes", minutes, "mass", scene_mass(scene, node), "findings", findings);
    add_details(answer, scene, node, plan);
    return answer;
}

json_t *service_steps_to_json(const cad_assembly *assembly, const removal_path_list *steps)
{
    json_t *list = json_array();
    for (int i = 0; i < steps->count; i++) {
        const removal_path *step = &steps->items[i];
        json_t *units = json_pack("[s]", assembly->nodes.items[step->node].id);
        for (int k = 0; k < step->companions.count; k++) {
            json_array_append_new(units, json_string(assembly->nodes.items[step->companions.items[k]].id));
        }
        json_t *pinch = step->forced.depth > 0 ? interference_to_json(assembly, &step->forced) : NULL;
        json_array_append_new(list, json_pack("{so ss sb sb sf so*}", "units", units, "way",
                                              path_kind_names[step->kind], "on_bench", step->is_on_bench,
                                              "unscrews", step->unscrews, "stretch", step->stretch,
                                              "interference", pinch));
    }
    return list;
}

// A part that goes to the bench in a group is listed when the group leaves.
json_t *audit_to_json(const service_audit *audit)
{
    const planning_scene *planning = audit->planning;
    const cad_assembly *assembly = planning_assembly(planning);
    json_t *parts = json_array();
    int_list sequence = {0};
    for (int i = 0; i < audit->entries.count; i++) {
        const audit_entry *entry = &audit->entries.items[i];
        json_array_append_new(parts, service_plan_to_json(planning, assembly->parts.items[entry->part].node,
                                                          entry->plan, &entry->concerns));
    }
    for (int i = 0; i < audit->sequence.count; i++) {
        const removal_path *step = &audit->sequence.items[i];
        for (int k = 0; k < step->parts.count && !step->is_on_bench; k++) {
            PUSH(sequence, step->parts.items[k]);
        }
    }
    json_t *answer =
        json_pack("{ss si si so so so so?}", "format", AUDIT_FORMAT, "version", AUDIT_VERSION, "rules",
                  AUDIT_RULES, "parts", parts, "sequence", service_ids_to_json(assembly, &sequence), "steps",
                  service_steps_to_json(assembly, &audit->sequence), "mean_time_to_repair",
                  audit->repair_minutes > 0 ? json_real(audit->repair_minutes) : NULL);
    free(sequence.items);
    return answer;
}
