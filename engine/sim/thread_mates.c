// Which concentric mates are threads. Only those may have a shaft that is wider than its bore.

#include "sim/state.h"

#include "hardware/thread_fit.h"

// A hole is on a screw's way if it is no wider than this share of the screw.
#define WIDEST_CLEARANCE_HOLE 1.35

// It is in line if its axis agrees to this cosine, and lies within this share of the screw's radius.
#define IN_LINE_COSINE 0.999
#define IN_LINE_SHARE 0.1

// A screw's tip must be this far into a hole for that to hold it.
#define LEAST_ENGAGEMENT 0.3

enum {
    BORE,
    SHAFT
};

// Either may be NULL, where it is a plain cylinder of the right size.
static bool find_threads(const sim *simulation, const sim_mate *mate, const thread_form *out_threads[2])
{
    if (mate->joint != NOT_A_JOINT || mate->type != CM_CONCENTRIC) {
        return false;
    }
    const fitter_scene *scene = simulation->view.scene;
    for (int side = 0; side < 2; side++) {
        out_threads[side] =
            scene_surface_thread(scene, &simulation->view.state, mate->parts[side], mate->surfaces[side]);
    }
    if (out_threads[BORE] && out_threads[SHAFT]) {
        return thread_fits_thread(out_threads[BORE], out_threads[SHAFT]);
    }
    int side = out_threads[SHAFT] ? SHAFT : BORE;
    cm_surface_def plain = sim_mate_surface(scene, mate, 1 - side);
    return out_threads[side] && thread_fits_cylinder(out_threads[side], &plain);
}

bool thread_mate_fits(const sim *simulation, const sim_mate *mate)
{
    const thread_form *threads[2];
    return find_threads(simulation, mate, threads);
}

void thread_mate_allow(sim *simulation, const sim_mate *mate)
{
    const thread_form *threads[2];
    if (simulation->world && find_threads(simulation, mate, threads)) {
        int side = threads[SHAFT] ? SHAFT : BORE;
        collision_allow_threads(simulation->world, mate->parts[side], mate->parts[1 - side]);
    }
}

// How far along a screw's thread, from its tip, a bore reaches toward the head. Zero if it is not round that.
static double mouth_height(const thread_form *thread, const cm_surface_def *bore)
{
    vec3d start = vec_sub(bore->origin, thread->origin);
    double radius = thread->diameter / 2;
    bool is_round_it = bore->type == CM_CYLINDER && bore->hollow &&
                       bore->radius < WIDEST_CLEARANCE_HOLE * radius &&
                       fabs(vec_dot(bore->axis, thread->axis)) > IN_LINE_COSINE &&
                       vec_length(vec_across(start, thread->axis)) < IN_LINE_SHARE * radius;
    if (!is_round_it) {
        return 0;
    }
    vec3d end = vec_add_scaled(start, bore->axis, bore->length);
    double low = lesser(vec_dot(start, thread->axis), vec_dot(end, thread->axis));
    return low < thread->length ? greater(vec_dot(start, thread->axis), vec_dot(end, thread->axis)) : 0;
}

// As a screw was designed, the last bore along it is tapped. That is not so if it is a clearance hole, or if
// the screw goes into a nut, an insert or a modelled thread.
static void find_tapped_hole(sim *simulation, int screw, const thread_form *own)
{
    const fitter_scene *scene = simulation->view.scene;
    const assembly_part *parts = scene->assembly.parts.items;
    tapped_hole found = {-1, -1};
    double lowest = INFINITY;
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        if (part == screw || !box_overlaps(parts[part].box, parts[screw].box)) {
            continue;
        }
        thread_form thread = thread_moved(*own, pose_relative(parts[part].design, parts[screw].design));
        for (int i = 0; i < scene_surface_count(scene, parts[part].shape); i++) {
            cm_surface_def bore = scene_surface(scene, parts[part].shape, i);
            double height = mouth_height(&thread, &bore);
            if (height < LEAST_ENGAGEMENT) {
                continue;
            }
            if (scene_surface_thread(scene, &simulation->view.state, part, i)) {
                return;
            }
            if (height < lowest) {
                lowest = height;
                found = (tapped_hole){thread_fits_cylinder(&thread, &bore) ? parts[part].shape : -1, i};
            }
        }
    }
    if (found.shape >= 0) {
        PUSH(simulation->threads.tapped, found);
    }
}

static void find_tapped_holes(sim *simulation)
{
    const scene_state *state = &simulation->view.state;
    simulation->threads.tapped.count = 0;
    for (int part = 0; part < loaded_part_count(assembly_of(simulation)); part++) {
        const thread_list *threads = scene_threads(simulation->view.scene, state, part);
        for (int i = 0; i < threads->count && state->roles[part] == HARDWARE_SCREW; i++) {
            if (!threads->items[i].internal) {
                find_tapped_hole(simulation, part, &threads->items[i]);
            }
        }
    }
    simulation->threads.knows_tapped = true;
}

static bool is_tapped(sim *simulation, const sim_mate *mate)
{
    if (!simulation->threads.knows_tapped) {
        find_tapped_holes(simulation);
    }
    int shape = assembly_of(simulation)->parts.items[mate->parts[BORE]].shape;
    for (int i = 0; i < simulation->threads.tapped.count; i++) {
        const tapped_hole *hole = &simulation->threads.tapped.items[i];
        if (hole->shape == shape && hole->surface == mate->surfaces[BORE]) {
            return true;
        }
    }
    return false;
}

// A nut is turned rather than its bolt. Of two parts that are no fasteners, such as a cap and its bottle, the
// smaller is.
static int side_to_turn(const sim *simulation, const sim_mate *mate)
{
    double radii[2];
    for (int side = 0; side < 2; side++) {
        if (fastener_of(simulation, mate->parts[side])->kind) {
            return side;
        }
        radii[side] = box_radius(part_shape(assembly_of(simulation), mate->parts[side])->box);
    }
    return radii[SHAFT] <= radii[BORE] ? SHAFT : BORE;
}

bool thread_mate_describe(sim *simulation, const sim_mate *mate, screw_thread *out_thread)
{
    const thread_form *threads[2];
    if (!find_threads(simulation, mate, threads) || (!threads[BORE] && !is_tapped(simulation, mate))) {
        return false;
    }

    // A modelled thread shows its pitch and hand, where a plain one only has the table's.
    int turned = side_to_turn(simulation, mate);
    int other = 1 - turned;
    bool follows_other =
        !threads[turned] || (threads[other] && threads[other]->modelled && !threads[turned]->modelled);
    thread_form form = *threads[follows_other ? other : turned];
    if (follows_other) {
        const pose3d *poses = simulation->view.state.poses;
        form = thread_moved(form, pose_relative(poses[mate->parts[turned]], poses[mate->parts[other]]));
    }

    // The joint shares the mate's own axis, so that the two cannot disagree.
    cm_surface_def cylinder = sim_mate_surface(simulation->view.scene, mate, turned);
    form.origin = cylinder.origin;
    form.axis = cylinder.axis;
    *out_thread = (screw_thread){.mate = *mate, .fastener = mate->parts[turned], .form = form};
    return true;
}
