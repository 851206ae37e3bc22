// Chooses the least change that clears each fault, and puts it in words.

#include "service/remedies.h"

// In millimetres: more than this is no longer a trim, but a new design.
#define DEEPEST_TRIM 5.0

// A move this nearly along a fastener's axis gives room above its head.
#define ALONG_THE_AXIS 0.999

static const char *const kind_names[REMEDY_KIND_COUNT] = {
    [REMEDY_MOVE_OBSTACLE] = "move", [REMEDY_MOVE_FASTENER] = "move", [REMEDY_DRILL] = "drill",
    [REMEDY_TRIM] = "trim",          [REMEDY_DO_AWAY] = "do away",    [REMEDY_LIGHTEN] = "lighten"};

static const char *const editor_names[REMEDY_EDITOR_COUNT] = {
    [REMEDY_BY_ROUTE] = "route", [REMEDY_BY_COVER] = "cover", [REMEDY_BY_JOINT] = "mechanism"};

static double up_to_a_tenth(double amount)
{
    return ceil(10 * amount) / 10;
}

static concern_remedy trim_for(const planning_scene *planning, const interference *pinch)
{
    concern_remedy remedy = {REMEDY_TRIM, pinch->parts[1], .amount = up_to_a_tenth(pinch->depth)};
    remedy.text =
        text_format("Take %.1f mm off %s or off %s, where they meet at (%.0f, %.0f, %.0f).", remedy.amount,
                    name_of_part(planning, pinch->parts[1]), name_of_part(planning, pinch->parts[0]),
                    pinch->point.x, pinch->point.y, pinch->point.z);
    return remedy;
}

// A plan that may press parts farther into each other shows how much is in the way.
static concern_remedy remedy_by_trimming(const remedy_trial *trial)
{
    removal_plan plan;
    concern_remedy remedy = {.amount = INFINITY};
    if (remedy_trial_plan(trial, DEEPEST_TRIM, &plan) && plan.outcome == OUTCOME_INTERFERES) {
        remedy = trim_for(trial->original, removal_plan_interference(&plan));
    }
    removal_plan_free(&plan);
    return remedy;
}

// One obstacle if one is enough, and the smallest of those, but a host only as a last resort. Otherwise it is
// all of them.
static concern_remedy remedy_by_doing_away(remedy_trial *trial)
{
    const planning_scene *planning = trial->original;
    int_list units = list_copy(&trial->units);
    double least_radius = INFINITY;
    for (int i = 0; i < trial->sole_count; i++) {
        int_list parts = remedy_trial_list_parts(trial, &trial->units.items[i], 1);
        double radius = box_radius(planning_box_of(planning, &parts));
        if (list_find(&trial->hosts, trial->units.items[i]) >= 0) {
            radius += box_radius(planning->box);
        }
        if (radius < least_radius) {
            least_radius = radius;
            list_assign(&units, &trial->units.items[i], 1);
        }
        free(parts.items);
    }
    int_list parts = remedy_trial_list_parts(trial, units.items, units.count);
    concern_remedy remedy = {0};
    if (parts.count > 0 && remedy_trial_clears(trial, &parts, vec(0, 0, 0), false)) {
        char *names = name_nodes(planning, &units);
        const char *pronoun = units.count == 1 ? "it" : "them";
        remedy = (concern_remedy){
            REMEDY_DO_AWAY, parts.items[0],
            .text = text_format("No small change was found, but it is clear without %s. Reshape "
                                "%s, or make %s removable.",
                                names, pronoun, pronoun)};
        free(names);
    }
    free(parts.items);
    free(units.items);
    return remedy;
}

static const char *name_changed(const remedy_trial *trial, const concern_remedy *remedy)
{
    int node = planning_assembly(trial->original)->parts.items[remedy->part].node;
    if (list_find(&trial->units, node) >= 0) {
        return name_of_node(trial->original, node);
    }
    return name_of_part(trial->original, remedy->part);
}

static char *describe_move(const remedy_trial *trial, const concern_remedy *remedy)
{
    const fitter_scene *scene = trial->original->scene;
    char *text = text_format("Move %s %.0f mm ", name_changed(trial, remedy), remedy->amount);
    name_append_direction(&text, trial->original, remedy->shift);
    if (remedy->kind == REMEDY_MOVE_FASTENER) {
        text_append(&text, ", with its hole");
    } else if (trial->fastener >= 0) {
        pose3d head = pose_mul(scene->start.poses[trial->fastener],
                               scene_fastener(scene, &scene->start, trial->fastener)->head);
        if (quat_unrotate(head.rotation, vec_unit(remedy->shift)).z > ALONG_THE_AXIS) {
            text_append(&text, ", for that much more room above the head");
        }
    }
    text_append(&text, ".");
    return text;
}

// The part that the remedy changes is the first choice.
static void choose_editor(remedy_trial *trial, concern_remedy *remedy)
{
    const assembly_node *nodes = planning_assembly(trial->original)->nodes.items;
    for (int i = 0; i < trial->sole_count; i++) {
        int part = nodes[trial->units.items[i]].first_part;
        remedy_editor editor = remedy_editor_for(trial->original, part, &trial->stack);
        if (editor != REMEDY_BY_HAND && (remedy->editor == REMEDY_BY_HAND || part == remedy->part)) {
            remedy->editor = editor;
            remedy->edited_part = part;
        }
    }
    if (remedy->editor == REMEDY_BY_JOINT) {
        bool is_moved = remedy->kind == REMEDY_MOVE_OBSTACLE && remedy->part == remedy->edited_part;
        remedy->joint_shift = is_moved ? remedy->shift : remedy_by_moving(trial, remedy->edited_part).shift;
    }
}

// A trim is known to give only the way out, so it is the last choice where a tool needs room as well.
static concern_remedy find_least(remedy_trial *trial)
{
    concern_remedy remedy = remedy_by_moving(trial, -1);
    concern_remedy hole = remedy_by_drilling(trial);
    if (hole.amount < remedy.amount) {
        remedy = hole;
        remedy.text = text_format("Drill an access hole of %.0f mm through %s, in line with %s.", hole.amount,
                                  name_changed(trial, &hole), name_of_part(trial->original, trial->fastener));
    } else if (remedy.kind != REMEDY_NONE) {
        remedy.text = describe_move(trial, &remedy);
    }
    if (trial->needs_way_out && (remedy.kind == REMEDY_NONE || !trial->needs_access)) {
        concern_remedy trim = remedy_by_trimming(trial);
        if (trim.amount < remedy.amount) {
            concern_remedy larger = remedy;
            remedy = trim;
            trim = larger;
        }
        free(trim.text);
    }
    if (remedy.kind == REMEDY_NONE) {
        remedy = remedy_by_doing_away(trial);
    }
    if (remedy.kind != REMEDY_NONE) {
        choose_editor(trial, &remedy);
    }
    return remedy;
}

// The only part that a straight slide meets, or -1.
static int sole_blocker(const planning_scene *planning, const removal_plan *plan, vec3d direction)
{
    const int_list *parts = &LAST(plan->steps).parts;
    collision_world *world = planning_copy_world(planning, &plan->gone);
    shape_cast slide = {parts, removal_exit(planning_box_of(planning, parts), planning->box, direction), NULL,
                        true};
    int blocker = -1;
    collision_cast(world, slide, &blocker);
    if (blocker >= 0) {
        collision_set_present(world, blocker, false);
    }
    bool is_sole = collision_cast(world, slide, &(int){0}) == 1;
    collision_destroy(world);
    return is_sole ? blocker : -1;
}

// A crooked path is no fault, but it is worth saying if a tube is all that bends it.
static concern_remedy remedy_by_rerouting(const planning_scene *planning, const removal_plan *plan)
{
    for (int i = 0; i < 6 && !LAST(plan->steps).unscrews; i++) {
        vec3d direction = vec_negate_if(vec_axis(i / 2), i % 2);
        int tube = sole_blocker(planning, plan, direction);
        if (tube >= 0 && remedy_editor_for(planning, tube, &plan->parts) == REMEDY_BY_ROUTE) {
            char *text = text_format("Reroute %s, and it comes straight out ", name_of_part(planning, tube));
            name_append_direction(&text, planning, direction);
            text_append(&text, ".");
            return (concern_remedy){REMEDY_DO_AWAY, tube, .text = text, .editor = REMEDY_BY_ROUTE,
                                    .edited_part = tube};
        }
    }
    return (concern_remedy){0};
}

static bool is_of_way_out(const concern *finding)
{
    return finding->kind == CONCERN_TRAPPED || finding->kind == CONCERN_NO_PATH;
}

// One change is sought for all the faults of access, and for the way out too if that is asked.
static void remedy_together(const planning_scene *planning, const removal_plan *plan, concern_list *concerns,
                            bool of_way_out, double seconds)
{
    remedy_trial trial;
    remedy_trial_begin(&trial, planning, plan, concerns, of_way_out, seconds);
    concern_remedy remedy = find_least(&trial);
    for (concern *finding = concerns->items; finding < concerns->items + concerns->count; finding++) {
        bool is_cleared =
            concern_is_of_access(finding) ? remedy.kind != REMEDY_TRIM : of_way_out && is_of_way_out(finding);
        if (is_cleared && remedy.kind != REMEDY_NONE) {
            finding->remedy = remedy;
            finding->remedy.text = text_copy(remedy.text);
        }
    }
    free(remedy.text);
    remedy_trial_end(&trial);
}

void remedies_find(const planning_scene *planning, const removal_plan *plan, double seconds,
                   concern_list *concerns)
{
    bool has_sought_access = false;
    for (concern *finding = concerns->items; finding < concerns->items + concerns->count; finding++) {
        if (finding->kind == CONCERN_INTERFERES) {
            finding->remedy = trim_for(planning, removal_plan_interference(plan));
            text_append(&finding->remedy.text, " A snap fit or a press fit needs no change.");
        } else if (finding->kind == CONCERN_CROOKED_PATH) {
            finding->remedy = remedy_by_rerouting(planning, plan);
        } else if (is_of_way_out(finding) && plan->proof != PROOF_JOINED) {
            remedy_together(planning, plan, concerns, true, seconds);
        } else if (concern_is_of_access(finding) && finding->remedy.kind == REMEDY_NONE &&
                   !has_sought_access) {
            remedy_together(planning, plan, concerns, false, seconds);
            has_sought_access = true;
        }
    }
}

json_t *remedy_to_json(const cad_assembly *assembly, const concern_remedy *remedy)
{
    if (remedy->kind == REMEDY_NONE) {
        return NULL;
    }
    json_t *values = json_pack("{ss ss ss}", "change", kind_names[remedy->kind], "part",
                               part_id(assembly, remedy->part), "text", remedy->text);
    if (remedy->amount > 0) {
        json_object_set_new(values, "amount", json_real(remedy->amount));
    }
    if (vec_length(remedy->shift) > 0) {
        json_object_set_new(values, "shift", json_from_point(remedy->shift));
    }
    if (remedy->editor != REMEDY_BY_HAND) {
        json_object_set_new(values, "editor",
                            json_pack("{ss ss}", "name", editor_names[remedy->editor], "part",
                                      part_id(assembly, remedy->edited_part)));
    }
    return values;
}
