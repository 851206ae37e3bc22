// Which concentric mates are threads. Only those may have a shaft that is wider than its bore.

#include "sim/mating/mating.h"

#include "forms/thread_fit.h"

// A hole is in line with a screw if its axis agrees to this cosine, and lies within this share of the screw's
// radius.
#define IN_LINE_COSINE 0.999
#define IN_LINE_SHARE 0.1

// A screw's tip must be this far into a hole for that to hold it.
#define LEAST_ENGAGEMENT 0.3

// Either may be NULL, where it is a plain cylinder of the right size.
static bool find_threads(const fitter_scene *scene, const scene_state *state, const sim_mate *mate,
                         const thread_form *out_threads[2])
{
    if (mate->joint != NOT_A_JOINT || mate->type != CM_CONCENTRIC) {
        return false;
    }
    for (int side = 0; side < 2; side++) {
        out_threads[side] = scene_surface_thread(scene, state, mate->parts[side], mate->surfaces[side]);
    }
    if (out_threads[BORE_SIDE] && out_threads[SHAFT_SIDE]) {
        return thread_fits_thread(out_threads[BORE_SIDE], out_threads[SHAFT_SIDE]);
    }
    int side = out_threads[SHAFT_SIDE] ? SHAFT_SIDE : BORE_SIDE;
    cm_surface_def cylinder = sim_mate_surface(scene, mate, 1 - side);
    return out_threads[side] && thread_fits_cylinder(out_threads[side], &cylinder);
}

int thread_mate_side(const fitter_scene *scene, const scene_state *state, const sim_mate *mate)
{
    const thread_form *threads[2];
    if (!find_threads(scene, state, mate, threads)) {
        return -1;
    }
    return threads[SHAFT_SIDE] ? SHAFT_SIDE : BORE_SIDE;
}

bool thread_mate_fits(const fitter_scene *scene, const scene_state *state, const sim_mate *mate)
{
    return thread_mate_side(scene, state, mate) >= 0;
}

// How far along a screw's thread, from its tip, a bore reaches toward the head. Zero if it is not round that.
static double mouth_height(const thread_form *thread, const cm_surface_def *bore)
{
    vec3d start = vec_sub(bore->origin, thread->origin);
    double radius = thread->diameter / 2;
    bool is_round_it = bore->type == CM_CYLINDER && bore->hollow &&
                       thread_is_near_bore(thread->diameter, bore->radius) &&
                       fabs(vec_dot(bore->axis, thread->axis)) > IN_LINE_COSINE &&
                       vec_length(vec_across(start, thread->axis)) < IN_LINE_SHARE * radius;
    if (!is_round_it) {
        return 0;
    }
    vec3d end = vec_add_scaled(start, bore->axis, bore->length);
    double low = lesser(vec_dot(start, thread->axis), vec_dot(end, thread->axis));
    double high = greater(vec_dot(start, thread->axis), vec_dot(end, thread->axis));
    return low < thread->length ? high : 0;
}

// As a screw was designed, the last bore along it is tapped. That is not so if it is a clearance hole, or if
// the screw goes into a nut, an insert or a modelled thread.
static void find_tapped_hole(const fitter_scene *scene, const scene_state *state, tapped_holes *holes,
                             int screw, const thread_form *screw_form)
{
    const assembly_part *parts = scene->assembly.parts.items;
    tapped_hole last_hole = {-1, -1};
    bool last_fits = false;
    double lowest = INFINITY;
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        if (part == screw || !box_overlaps(parts[part].box, parts[screw].box)) {
            continue;
        }
        thread_form thread =
            thread_moved(*screw_form, pose_relative(parts[part].design, parts[screw].design));
        for (int i = 0; i < scene_surface_count(scene, parts[part].shape); i++) {
            cm_surface_def bore = scene_surface(scene, parts[part].shape, i);
            double height = mouth_height(&thread, &bore);
            if (height < LEAST_ENGAGEMENT) {
                continue;
            }
            if (scene_surface_thread(scene, state, part, i)) {
                return;
            }
            if (height < lowest) {
                lowest = height;
                last_hole = (tapped_hole){parts[part].shape, i};
                last_fits = thread_fits_cylinder(&thread, &bore);
            }
        }
    }
    if (last_fits) {
        PUSH(holes->list, last_hole);
    }
}

static void find_tapped_holes(const fitter_scene *scene, const scene_state *state, tapped_holes *holes)
{
    holes->list.count = 0;
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        const thread_list *threads = scene_threads(scene, state, part);
        for (int i = 0; i < threads->count && state->roles[part] == HARDWARE_SCREW; i++) {
            if (!threads->items[i].internal) {
                find_tapped_hole(scene, state, holes, part, &threads->items[i]);
            }
        }
    }
    holes->are_known = true;
}

static bool is_tapped(const fitter_scene *scene, const scene_state *state, tapped_holes *holes,
                      const sim_mate *mate)
{
    if (!holes->are_known) {
        find_tapped_holes(scene, state, holes);
    }
    int shape = scene->assembly.parts.items[mate->parts[BORE_SIDE]].shape;
    for (int i = 0; i < holes->list.count; i++) {
        const tapped_hole *hole = &holes->list.items[i];
        if (hole->shape == shape && hole->surface == mate->surfaces[BORE_SIDE]) {
            return true;
        }
    }
    return false;
}

// A nut is turned rather than its bolt. Of two parts that are no fasteners, such as a cap and its bottle, the
// smaller is.
int thread_side_to_turn(const fitter_scene *scene, const scene_state *state, const int parts[2])
{
    double radii[2];
    for (int side = 0; side < 2; side++) {
        if (scene_fastener(scene, state, parts[side])->kind) {
            return side;
        }
        radii[side] = box_radius(part_shape(&scene->assembly, parts[side])->box);
    }
    return radii[SHAFT_SIDE] <= radii[BORE_SIDE] ? SHAFT_SIDE : BORE_SIDE;
}

// A bolt can be turned out of its nut, but a plate is not turned off its screws. A cap on a fixed bolt is,
// since nothing else can turn.
bool thread_part_can_turn(const fitter_scene *scene, const scene_state *state, int turned_part, int part)
{
    return part == turned_part || scene_fastener(scene, state, part)->kind || state->fixed[turned_part];
}

bool thread_mate_holds(const fitter_scene *scene, const scene_state *state, tapped_holes *holes,
                       const sim_mate *mate, int *out_fastener, thread_form *out_form)
{
    const thread_form *threads[2];
    if (!find_threads(scene, state, mate, threads) ||
        (!threads[BORE_SIDE] && !is_tapped(scene, state, holes, mate))) {
        return false;
    }

    // A modelled thread shows its pitch and hand, where a plain one only has the table's.
    int turned_side = thread_side_to_turn(scene, state, mate->parts);
    int other = 1 - turned_side;
    bool follows_other = !threads[turned_side] ||
                         (threads[other] && threads[other]->modelled && !threads[turned_side]->modelled);
    thread_form form = *threads[follows_other ? other : turned_side];
    if (follows_other) {
        const pose3d *poses = state->poses;
        form = thread_moved(form, pose_relative(poses[mate->parts[turned_side]], poses[mate->parts[other]]));
    }

    // The joint shares the mate's own axis, so that the two cannot disagree.
    cm_surface_def cylinder = sim_mate_surface(scene, mate, turned_side);
    form.origin = cylinder.origin;
    form.axis = cylinder.axis;
    *out_fastener = mate->parts[turned_side];
    *out_form = form;
    return true;
}
