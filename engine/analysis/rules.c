// The rules of maintainability. Each finding names its rule, its figure and their source.

#include "analysis/service.h"

#include "base/random.h"
#include "scene/picking.h"

enum {
    LINES_OF_SIGHT = 400
};

// A line that only skims a head, at less than this sine, shows nothing of its drive.
#define GRAZING_SIGHT 0.17

const char *const concern_kind_names[CONCERN_KIND_COUNT] = {"trapped",      "no way found", "no tool",
                                                            "out of reach", "unseen",       "too heavy",
                                                            "few hands",    "crooked path", "handles"};

typedef struct judging {
    const workshop *shop;
    const cad_assembly *assembly;
    const standards *tables;
    collision_world *world;
    int node, part;
    const char *name;
    concern_list *concerns;
} judging;

static void add(const judging *job, concern_kind kind, char *text, char *rule)
{
    PUSH(*job->concerns, (concern){kind, job->node, text, rule});
}

static void judge_tools(const judging *job)
{
    access_list all = access_of(job->shop, job->world, job->part);
    const tool_access *best = all.items;
    for (int i = 1; i < all.count; i++) {
        best =
            !best->works && (all.items[i].works || all.items[i].swing > best->swing) ? &all.items[i] : best;
    }
    if (best && !best->works) {
        const char *tool = toolbox_name(job->shop->scene, best->tool);
        char *blockers = part_labels(job->assembly, &best->blockers);
        add(job, NO_TOOL,
            best->gets_on ? text_format("No tool can turn %s. The %s swings %.0f degrees; in the way: %s.",
                                        job->name, tool, best->swing, blockers)
                          : text_format("No tool gets onto %s, past %s.", job->name, blockers),
            text_format("The %s must swing %g degrees (%s).", tool,
                        toolbox_least_swing(job->shop->scene, best->tool),
                        job->tables->sources[SWING_TABLE]));
        free(blockers);
    }
    access_list_free(&all);
}

static void judge_sight(const judging *job, const int_list *gone)
{
    const fitter_scene *scene = job->shop->scene;
    const fastener *turned = scene_fastener(scene, &scene->start, job->part);
    pose3d head = pose_mul(scene->start.poses[job->part], turned->head);
    bool *skipped = NEW(bool, job->assembly->parts.count);
    for (int part = 0; part < job->assembly->parts.count; part++) {
        skipped[part] = part == job->part || !workshop_has(job->shop, part) || list_find(gone, part) >= 0;
    }
    int_list veils = {0};
    bool seen = false;
    for (int i = 0; i < LINES_OF_SIGHT / (turned->kind == NUT_FASTENER ? 1 : 2) && !seen; i++) {
        vec3d way = sphere_direction(i, LINES_OF_SIGHT);
        vec3d from = turned->kind == NUT_FASTENER
                         ? vec_add_scaled(vec(0, 0, -turned->depth / 2), vec_unit(vec(way.x, way.y, 0)),
                                          turned->size / 2)
                         : vec(0, 0, 0);
        pick met = pick_part(job->assembly, scene->start.poses, skipped,
                             (ray){pose_apply(head, from), quat_rotate(head.rotation, way)}, 0.05,
                             job->tables->sight);
        seen = met.part < 0 && (turned->kind == NUT_FASTENER || way.z > GRAZING_SIGHT);
        if (met.part >= 0) {
            list_include(&veils, met.part);
        }
    }
    if (!seen) {
        char *names = part_labels(job->assembly, &veils);
        add(job, UNSEEN, text_format("The head of %s cannot be seen, behind %s.", job->name, names),
            text_format("A fastener needs a clear line of sight of %g mm (%s).", job->tables->sight,
                        job->tables->sources[SIGHT_TABLE]));
        free(names);
    }
    free(veils.items);
    free(skipped);
}

static bool reaches(const judging *job, const int_list *held, int kind, int *out_blocker)
{
    const fitter_scene *scene = job->shop->scene;
    const fastener *turned = scene_fastener(scene, &scene->start, job->part);
    pose3d head = pose_mul(scene->start.poses[job->part], turned->head);
    box3d box = moved_box(job->shop, job->node, pose_identity());
    int along = vec_largest_axis(box_size(box));
    bool is_fastener = turned->kind && job->assembly->nodes.items[job->node].is_part;
    bool found = false;
    for (int i = 0; i < (is_fastener ? 1 : 3) && !found; i++) {
        vec3d point = is_fastener
                          ? pose_apply(head, vec(0, 0, -turned->depth / 2))
                          : vec_add_scaled(box_centre(box), vec_axis(along),
                                           0.4 * (i % 2 ? 1 : -i / 2.0) * vec_at(box_size(box), along));
        found = find_reach(
            job->world,
            &(reach_request){job->assembly, held, job->shop->hands[kind], point,
                             is_fastener ? quat_rotate(head.rotation, vec_axis(2)) : vec_axis(scene->up_axis),
                             is_fastener && turned->kind != NUT_FASTENER},
            &(pose3d){0}, out_blocker);
    }
    return found;
}

// Where the largest hand gets in, all do.
static void judge_reach(const judging *job)
{
    int_list held = {0};
    workshop_list_parts(job->shop, job->node, &held);
    if (held.count == 0) {
        return;
    }
    add_shafts_of_nut(&job->shop->scene->start, &job->shop->mates, &held);
    int blocker = 0;
    int failed = HAND_KINDS;
    if (!reaches(job, &held, HAND_KINDS - 1, &blocker)) {
        for (failed = 0; failed < HAND_KINDS - 1 && reaches(job, &held, failed, &blocker); failed++) {
        }
    }
    if (failed < HAND_KINDS) {
        reaches(job, &held, failed, &blocker);
        double scale = failed % 2 ? 1 : job->tables->small_hand;
        const double *widths = job->tables->hand_widths[failed / 2];
        add(job, failed == 0 ? NO_REACH : FEW_HANDS,
            failed == 0
                ? text_format("No hand can reach %s, past %s.", job->name, part_label(job->assembly, blocker))
                : text_format("A %s hand cannot reach %s, past %s.", hand_kind_names[failed], job->name,
                              part_label(job->assembly, blocker)),
            text_format("A %s hand is %g mm across, and its arm %g mm (%s).", hand_kind_names[failed],
                        scale * widths[1], scale * widths[2], job->tables->sources[HAND_TABLE]));
    }
    free(held.items);
}

// A part that must be steered round something counts as lifted over an obstacle.
static void judge_weight(const judging *job, bool has_obstacle)
{
    double mass = scene_mass(job->shop->scene, job->node);
    double limit = job->tables->one_person * (has_obstacle ? 1 - job->tables->obstacle_share : 1);
    const char *basis = job->shop->scene->facts[job->part].mass_is_given ? "" : ", by its volume and density";
    if (mass > limit) {
        add(job, TOO_HEAVY,
            text_format("%s weighs %.1f kg%s: too much for %s.", job->name, mass, basis,
                        mass > 2 * limit ? "two people" : "one person"),
            text_format("One person may lift %.1f kg%s, and two twice that (%s).", limit,
                        has_obstacle ? " past an obstacle" : "", job->tables->sources[LIFTING_TABLE]));
    }
    if (mass >= job->tables->needs_handles) {
        add(job, NEEDS_HANDLES,
            text_format("%s weighs %.1f kg%s; check that it has handles.", job->name, mass, basis),
            text_format("An item of %g kg or more needs handles (%s).", job->tables->needs_handles,
                        job->tables->sources[HANDLE_TABLE]));
    }
}

static void judge_path(const judging *job, const removal_plan *plan)
{
    const removal_way *way = plan->removable ? LAST(plan->steps) : NULL;
    char *names = part_labels(job->assembly, &plan->obstacles);
    if (!way) {
        add(job, plan->trapped ? TRAPPED_PART : NO_WAY_FOUND,
            text_format(plan->trapped ? "%s is trapped by %s."
                                      : "No way out was found for %s in the time; it meets %s.",
                        job->name, names),
            text_copy("Every part that is not fixed should come out (Fitter's own rule)."));
    } else if (way->kind != STRAIGHT_WAY) {
        add(job, CROOKED_PATH,
            text_format("%s comes out in %d moves.", job->name, way->path.count - 1 - way->unscrews),
            text_copy(
                "Removal should follow one straight or slightly curved line (MIL-STD-1472F 5.9.12.3)."));
    }
    free(names);
}

void judge_node(const workshop *shop, int node, const int_list *gone, const removal_plan *plan,
                concern_list *concerns)
{
    const cad_assembly *assembly = workshop_assembly(shop);
    const assembly_node *judged = &assembly->nodes.items[node];
    judging job = {shop, assembly,           &shop->scene->standards, workshop_world(shop, gone),
                   node, judged->first_part, judged->short_id,        concerns};
    if (plan) {
        judge_path(&job, plan);
    }
    if (judged->is_part && shop->scene->facts[job.part].fastener.kind) {
        judge_tools(&job);
        judge_sight(&job, gone);
    }
    judge_reach(&job);
    judge_weight(&job, plan && plan->removable && LAST(plan->steps)->kind != STRAIGHT_WAY);
    collision_destroy(job.world);
}

void concern_list_free(concern_list *list)
{
    for (int i = 0; i < list->count; i++) {
        free(list->items[i].text);
        free(list->items[i].rule);
    }
    free(list->items);
    *list = (concern_list){0};
}

json_t *json_from_concern(const cad_assembly *assembly, const concern *found)
{
    return json_pack("{ss ss ss ss ss}", "kind", concern_kind_names[found->kind], "level",
                     found->kind <= NO_WAY_FOUND ? "blocked"
                     : found->kind < FEW_HANDS   ? "fault"
                                                 : "note",
                     "part", assembly->nodes.items[found->node].id, "text", found->text, "rule", found->rule);
}

double minutes_for_node(const fitter_scene *scene, int node)
{
    const assembly_node *asked = &scene->assembly.nodes.items[node];
    const fastener *turned = scene_fastener(scene, &scene->start, asked->first_part);
    const double *minutes =
        scene->standards.minutes[asked->is_part && turned->kind ? turned->timed_as : AS_PART];
    return minutes[0] + minutes[1];
}

double minutes_for_plan(const fitter_scene *scene, const removal_plan *plan)
{
    double minutes = 0;
    for (int i = 0; i < plan->steps.count; i++) {
        minutes += minutes_for_node(scene, plan->steps.items[i]->node);
    }
    return minutes;
}
