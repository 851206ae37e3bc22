// Whether a part can be got hold of. A small one needs no whole hand: pliers, tweezers or a magnet take it
// along any clear line. Nor does one that drops out when the product is turned over.

#include "service/judging.h"

#include "base/random.h"

// A part is small if it is within this many millimetres in length, and the second in width and depth.
#define LONGEST_SMALL_PART 150.0
#define WIDEST_SMALL_PART 35.0

// Pliers and magnets reach this far, in millimetres, beyond the hand that holds them.
#define PICK_UP_REACH 150.0

// Places to grip lie this share of the way from the middle of a box to its ends or its corners.
#define GRIP_SHARE 0.8

enum {
    PICK_UP_LINES = 120,
    GRIP_PLACES = 11
};

// The middle, near each end of the longest side, and then near each corner.
static vec3d grip_place(box3d box, int index)
{
    if (index >= 3) {
        return vec_lerp(box_centre(box), box_corner(box, (unsigned)index - 3), GRIP_SHARE);
    }
    static const double sides[] = {0, 1, -1};
    int longest_axis = vec_largest_axis(box_size(box));
    double half_length = vec_at(box_size(box), longest_axis) / 2;
    return vec_add_scaled(box_centre(box), vec_axis(longest_axis), sides[index] * GRIP_SHARE * half_length);
}

// A place in the box may be empty, so the fingers go to the part's nearest point.
static vec3d nearest_on_parts(const rule_context *context, vec3d place)
{
    vec3d best = place;
    double least_distance = INFINITY;
    for (int i = 0; i < context->parts->count; i++) {
        vec3d point;
        double distance = collision_distance(context->world, context->parts->items[i], place, &point);
        if (distance < least_distance) {
            least_distance = distance;
            best = point;
        }
    }
    return best;
}

// A fastener is gripped by its head. What bars the first place is what is blamed.
static bool find_grip(const rule_context *context, const int_list *held_parts, int kind, pose3d *out_hand,
                      int *out_blocker)
{
    const fitter_scene *scene = context->planning->scene;
    const fastener *screw = scene_fastener(scene, &scene->start, context->part);
    reach_request request = {context->assembly, held_parts, context->planning->hands[kind],
                             .arm = vec_axis(scene->up_axis)};
    if (screw->kind && context->assembly->nodes.items[context->node].is_part) {
        pose3d head = pose_mul(scene->start.poses[context->part], screw->head);
        request.point = pose_apply(head, vec(0, 0, -screw->depth / 2));
        request.arm = quat_rotate(head.rotation, vec_axis(2));
        request.from_that_side = screw->kind != NUT_FASTENER;
        return sim_find_reach(context->world, &request, out_hand, out_blocker);
    }
    box3d box = planning_box_of(context->planning, context->parts);
    for (int i = 0; i < GRIP_PLACES; i++) {
        int blocker = 0;
        request.point = i < 3 ? grip_place(box, i) : nearest_on_parts(context, grip_place(box, i));
        if (sim_find_reach(context->world, &request, out_hand, i == 0 ? out_blocker : &blocker)) {
            return true;
        }
    }
    return false;
}

static bool reaches_parts(const rule_context *context, const void *question, int kind, int *out_blocker)
{
    return find_grip(context, question, kind, &(pose3d){0}, out_blocker);
}

static concern *add_reach_concern(const rule_context *context, int kind, int blocker)
{
    // Each glove has a small hand and then a large one.
    bool is_large = kind % 2 == 1;
    double scale = is_large ? 1 : context->tables->small_hand;
    const double *widths = context->tables->hand_widths[kind / 2];
    const char *obstacle = name_of_part(context->planning, blocker);
    char *rule = text_format("A %s hand is %g mm across, and its arm %g mm (%s).", hand_kind_names[kind],
                             scale * widths[1], scale * widths[2], context->tables->sources[HAND_TABLE]);
    concern *finding = NULL;
    if (kind == 0) {
        finding =
            judging_add_concern(context, CONCERN_OUT_OF_REACH,
                                text_format("No hand can reach %s, past %s.", context->name, obstacle), rule);
    } else {
        finding = judging_add_concern(context, CONCERN_TIGHT_FOR_HANDS,
                                      text_format("A %s hand cannot reach %s, past %s.",
                                                  hand_kind_names[kind], context->name, obstacle),
                                      rule);
    }
    PUSH(finding->obstacles, blocker);
    return finding;
}

// Kinds are numbered from the smallest up, and where the largest gets in, all do.
concern *judging_hands(const rule_context *context, hand_test *reaches, const void *question)
{
    const int largest = context->is_trial ? 0 : HAND_KINDS - 1;
    int last_blocker = 0;
    if (reaches(context, question, largest, &last_blocker)) {
        return NULL;
    }
    for (int kind = 0; kind < largest; kind++) {
        int blocker = 0;
        if (!reaches(context, question, kind, &blocker)) {
            return add_reach_concern(context, kind, blocker);
        }
    }
    return add_reach_concern(context, largest, last_blocker);
}

static bool has_clear_line(const rule_context *context, const int_list *held_parts, box3d box)
{
    bool *is_held = NEW(bool, context->assembly->parts.count);
    for (int i = 0; i < held_parts->count; i++) {
        is_held[held_parts->items[i]] = true;
    }
    bool is_clear = false;
    for (int i = 0; i < PICK_UP_LINES && !is_clear; i++) {
        ray line = {box_centre(box), sphere_direction(i, PICK_UP_LINES)};
        is_clear = collision_cast_ray(context->world, line, PICK_UP_REACH, is_held) < 0;
    }
    free(is_held);
    return is_clear;
}

static bool is_small(box3d box)
{
    vec3d size = box_size(box);
    int longest_axis = vec_largest_axis(size);
    double width = greater(vec_at(size, (longest_axis + 1) % 3), vec_at(size, (longest_axis + 2) % 3));
    return vec_at(size, longest_axis) <= LONGEST_SMALL_PART && width <= WIDEST_SMALL_PART;
}

// A part that lies at a slant has a wide box in the world, but not in its own frame.
static bool are_small(const rule_context *context)
{
    return is_small(planning_box_of(context->planning, context->parts)) ||
           (context->parts->count == 1 &&
            is_small(part_shape(context->assembly, context->parts->items[0])->box));
}

// That is, all that is left of it by then.
static bool can_turn_product_over(const rule_context *context)
{
    int_list rest = {0};
    for (int part = 0; part < context->assembly->parts.count; part++) {
        if (planning_has_part(context->planning, part) && list_find(context->gone, part) < 0) {
            PUSH(rest, part);
        }
    }
    bool is_light = scene_may_be_lifted(context->planning->scene, &rest);
    free(rest.items);
    return is_light;
}

static bool needs_no_hand(const rule_context *context, const int_list *held_parts)
{
    if (!context->step || context->step->unscrews) {
        return false;
    }

    // A straight way out is itself a clear line.
    if (context->step->kind == PATH_KIND_STRAIGHT && (are_small(context) || can_turn_product_over(context))) {
        return true;
    }
    bool comes_with_screw = context->planning->scene->start.roles[context->part] == HARDWARE_WASHER;
    return are_small(context) &&
           (comes_with_screw ||
            has_clear_line(context, held_parts, planning_box_of(context->planning, context->parts)));
}

bool judging_find_grip(const rule_context *context, int kind, pose3d *out_hand)
{
    return !are_small(context) && find_grip(context, context->parts, kind, out_hand, &(int){0});
}

void judging_taking(const rule_context *context)
{
    if (context->parts->count == 0) {
        return;
    }
    int_list held_parts = list_copy(context->parts);
    sim_add_shafts_of_nut(&context->planning->scene->start, &context->planning->mates, &held_parts);
    if (!needs_no_hand(context, &held_parts)) {
        judging_hands(context, reaches_parts, &held_parts);
    }
    free(held_parts.items);
}
