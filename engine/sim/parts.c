// Keeps the constraint manager, the contact world and the view agreed on where the parts are.

#include "sim/state.h"

// A surface that the manager refuses, such as a face with no area, just cannot mate.
static cm_shape_id add_shape(sim *simulation, int shape)
{
    const fitter_scene *scene = simulation->view.scene;
    cm_shape_id id;
    require_ok(simulation, cm_create_shape(simulation->manager, &id));
    for (int i = 0; i < scene_surface_count(scene, shape); i++) {
        if (scene_surface_is_hidden(scene, shape, i)) {
            continue;
        }
        cm_surface_def surface = scene_surface(scene, shape, i);
        cm_result result = cm_add_surface(simulation->manager, id, &surface, NULL);
        require_ok(simulation, result == CM_BAD_VALUE ? CM_OK : result);
    }
    return id;
}

// An added part gets its object when it first comes, so a replay, which has it from the start, numbers them
// the same.
static void add_object(sim *simulation, int part)
{
    const assembly_part *added = &assembly_of(simulation)->parts.items[part];
    cm_shape_id *shape = &simulation->shapes[added->shape];
    if (!shape->generation && added->role != ROLE_HAND) {
        *shape = add_shape(simulation, added->shape);
    }
    cm_object_def def = {.shape = *shape, .pose = added->design, .user_data = (uint64_t)part};
    require_ok(simulation, cm_create_object(simulation->manager, &def, &simulation->objects[part]));
}

void add_parts(sim *simulation)
{
    const cad_assembly *assembly = assembly_of(simulation);
    simulation->shapes = NEW(cm_shape_id, assembly->shapes.capacity);
    simulation->objects = NEW(cm_object_id, part_room(assembly));
    simulation->is_movable = NEW(bool, part_room(assembly));
    simulation->history.is_recorded = NEW(bool, part_room(assembly));
    simulation->welded_units = NEW(int, part_room(assembly));
    simulation->joints = NEW(cm_constraint_id, simulation->view.scene->joints.count);
    for (int i = 0; i < assembly->shapes.count - assembly->added; i++) {
        simulation->shapes[i] = add_shape(simulation, i);
    }
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        add_object(simulation, part);
        simulation->welded_units[part] = -1;
    }
}

static cm_object_def object_now(sim *simulation, cm_object_id object)
{
    cm_object_def def;
    require_ok(simulation, cm_get_object(simulation->manager, object, &def));
    return def;
}

int part_of(sim *simulation, cm_object_id object)
{
    return (int)object_now(simulation, object).user_data;
}

pose3d solved_pose(sim *simulation, int part)
{
    return object_now(simulation, simulation->objects[part]).pose;
}

double drift_from_design(const sim *simulation, int first, int second)
{
    const cad_assembly *assembly = assembly_of(simulation);
    box3d box = part_shape(assembly, first)->box;
    if (box_radius(box) > box_radius(part_shape(assembly, second)->box)) {
        return drift_from_design(simulation, second, first);
    }
    const pose3d *poses = simulation->view.state.poses;
    pose3d designed =
        pose_relative(assembly->parts.items[second].design, assembly->parts.items[first].design);
    return pose_distance(designed, pose_relative(poses[second], poses[first]), box_centre(box),
                         box_radius(box));
}

void accept_pose(sim *simulation, int part, pose3d pose)
{
    history_touch(simulation, part);
    simulation->view.state.poses[part] = pose;
    simulation->view.revision++;
    if (simulation->world) {
        collision_place(simulation->world, part, pose);
    }
}

static bool add_joint(sim *simulation, int index, double angle, error *out_error)
{
    const scene_joint *joint = &simulation->view.scene->joints.items[index];
    cm_joint_def def = joint->def;
    def.angle = angle;
    def.user_data = (uint64_t)index;
    for (int end = 0; end < 2; end++) {
        def.objects[end] = simulation->objects[joint->parts[end]];
        def.geared[end] = simulation->joints[joint->geared[end]];
    }
    return cm_add_joint(simulation->manager, &def, &simulation->joints[index]) == CM_OK ||
           FAIL(out_error, "joints[%d], \"%s\": %s", index, joint->name, cm_last_error(simulation->manager));
}

// Of an object or, given a null id, of all.
static void remove_constraints(sim *simulation, cm_object_id object)
{
    cm_constraint_list all;
    require_ok(simulation, cm_get_constraints(simulation->manager, object, &all));
    for (int i = 0; i < all.count; i++) {
        // A gear may have gone with its joint already.
        cm_remove_constraint(simulation->manager, all.items[i]);
    }
}

void set_present(sim *simulation, int part, bool present)
{
    history_touch(simulation, part);
    if (present && !simulation->objects[part].generation) {
        add_object(simulation, part);
    }
    if (!present && simulation->objects[part].generation) {
        remove_constraints(simulation, simulation->objects[part]);
    }
    simulation->view.state.present[part] = present;
    simulation->view.revision++;
    if (simulation->world) {
        collision_set_present(simulation->world, part, present);
    }
}

void place_part(sim *simulation, int part, pose3d pose)
{
    if (simulation->objects[part].generation) {
        require_ok(simulation, cm_set_pose(simulation->manager, simulation->objects[part], pose));
        pose = solved_pose(simulation, part);
    }
    accept_pose(simulation, part, pose);
}

static void tell_fixing(sim *simulation, int part)
{
    if (simulation->objects[part].generation) {
        bool is_still = simulation->view.state.fixed[part] || list_find(&simulation->stilled, part) >= 0;
        require_ok(simulation, cm_set_fixed(simulation->manager, simulation->objects[part], is_still));
    }
}

void set_part_role(sim *simulation, int part, hardware_role role)
{
    history_touch(simulation, part);
    simulation->knows_tapped &= simulation->view.state.roles[part] == role;
    simulation->view.state.roles[part] = role;
    if (simulation->world) {
        collision_set_role(simulation->world, part, role);
    }
}

void set_part_fixed(sim *simulation, int part, bool fixed)
{
    history_touch(simulation, part);
    simulation->view.state.fixed[part] = fixed;
    tell_fixing(simulation, part);
}

static void still_unless_held(sim *simulation, const int parts[2], int_list *stilled)
{
    for (int side = 0; side < 2; side++) {
        if (!simulation->is_movable[parts[side]]) {
            list_include(stilled, parts[side]);
        }
    }
}

// Contact pushes nothing, so only a constraint can pass motion on. A gear does so without being on a part.
static void list_neighbours(sim *simulation, int_list *stilled)
{
    for (int i = 0; i < simulation->movable.count; i++) {
        cm_constraint_list attached;
        require_ok(simulation,
                   cm_get_constraints(simulation->manager, simulation->movable.items[i], &attached));
        for (int k = 0; k < attached.count; k++) {
            still_unless_held(simulation, describe_constraint(simulation, attached.items[k]).parts, stilled);
        }
    }
    const fitter_scene *scene = simulation->view.scene;
    for (int i = 0; i < scene->joints.count; i++) {
        const scene_joint *joint = &scene->joints.items[i];
        for (int end = 0; end < 2 && joint->def.type == CM_GEAR; end++) {
            still_unless_held(simulation, scene->joints.items[joint->geared[end]].parts, stilled);
        }
    }
}

void update_stilled(sim *simulation)
{
    int_list before = simulation->stilled;
    int_list *stilled = &simulation->stilled;
    *stilled = (int_list){0};
    if (simulation->grasps[0].alone || simulation->grasps[1].alone) {
        list_neighbours(simulation, stilled);
    }
    for (int i = 0; i < simulation->pawls.count; i++) {
        const pawl *own = &simulation->pawls.items[i];
        if (own->stilled >= 0 && simulation->view.state.present[own->handle]) {
            list_include(stilled, own->stilled);
        }
    }
    for (int i = 0; i < before.count; i++) {
        tell_fixing(simulation, before.items[i]);
    }
    for (int i = 0; i < stilled->count; i++) {
        tell_fixing(simulation, stilled->items[i]);
    }
    free(before.items);
}

static void let_go_of(sim *simulation, int part)
{
    for (int hand = 0; hand < SIM_HANDS; hand++) {
        if (list_find(&simulation->view.hands[hand].parts, part) >= 0) {
            release(simulation, hand);
        }
    }
}

// A ratchet's two parts come and go together.
static int partner_of(const cad_assembly *assembly, int part)
{
    return assembly->parts.items[part].role == ROLE_RATCHET ? part - 1
           : part + 1 < assembly->parts.count && assembly->parts.items[part + 1].role == ROLE_RATCHET
               ? part + 1
               : part;
}

static void take_away(sim *simulation, int part)
{
    const int parts[2] = {part, partner_of(assembly_of(simulation), part)};
    for (int i = 0; i < 2; i++) {
        let_go_of(simulation, parts[i]);
        set_present(simulation, parts[i], false);
    }
}

// A redesign takes the place of the part that it is for, and is fixed if that was.
void bring(sim *simulation, int part, pose3d pose)
{
    int replaced = assembly_of(simulation)->parts.items[part].replaces;
    if (simulation->brought_at <= simulation->view.frame) {
        history_begin(simulation, false);
    }
    simulation->brought_at = simulation->view.frame + 1;
    if (replaced >= 0 && simulation->view.state.present[replaced]) {
        take_away(simulation, replaced);
        set_part_fixed(simulation, part, simulation->view.state.fixed[replaced]);
    }
    take_away(simulation, part);
    const int parts[2] = {part, partner_of(assembly_of(simulation), part)};
    for (int i = 0; i < 2; i++) {
        set_present(simulation, parts[i], true);
        place_part(simulation, parts[i], pose);
        tell_fixing(simulation, parts[i]);
        PUSH(simulation->history.disturbed, parts[i]);
    }
    units_weld(simulation);
    update_stilled(simulation);
}

void put_away(sim *simulation, int node)
{
    history_begin(simulation, false);
    int_list going = {0};
    units_list_taken(simulation, node, &going);
    for (int i = 0; i < going.count; i++) {
        take_away(simulation, going.items[i]);
    }
    free(going.items);
    units_weld(simulation);
    update_stilled(simulation);
}

static bool has_its_parts(const sim *simulation, const scene_joint *joint)
{
    const scene_joint *joints = simulation->view.scene->joints.items;
    return joint->def.type == CM_GEAR ? has_its_parts(simulation, &joints[joint->geared[0]]) &&
                                            has_its_parts(simulation, &joints[joint->geared[1]])
                                      : simulation->view.state.present[joint->parts[0]] &&
                                            simulation->view.state.present[joint->parts[1]];
}

void restore_part(sim *simulation, const part_record *record)
{
    int part = record->part;
    set_present(simulation, part,
                record->present && assembly_of(simulation)->parts.items[part].role != ROLE_HAND);
    set_part_fixed(simulation, part, record->fixed);
    place_part(simulation, part, record->pose);
    set_part_role(simulation, part, record->role);
    simulation->view.state.units[part] = record->unit;
    PUSH(simulation->history.disturbed, part);
}

// Closing a joint may move any part that is not fixed.
static void accept_solved_poses(sim *simulation)
{
    for (int part = 0; part < assembly_of(simulation)->parts.count; part++) {
        if (simulation->view.state.present[part] &&
            !pose_equal(solved_pose(simulation, part), simulation->view.state.poses[part])) {
            accept_pose(simulation, part, solved_pose(simulation, part));
        }
    }
}

bool restore_joints(sim *simulation, const double *angles, error *out_error)
{
    const fitter_scene *scene = simulation->view.scene;
    bool ok = true;
    bool has_added = false;
    for (int i = 0; i < scene->joints.count && ok; i++) {
        if (has_its_parts(simulation, &scene->joints.items[i]) &&
            cm_get_constraint(simulation->manager, simulation->joints[i], &(cm_constraint_info){0}) !=
                CM_OK) {
            ok = add_joint(simulation, i, angles[i], out_error);
            has_added = true;
        }
    }
    if (has_added) {
        accept_solved_poses(simulation);
    }
    return ok;
}

bool arrange(sim *simulation, const scene_state *state, error *out_error)
{
    int count = assembly_of(simulation)->parts.count;
    for (int part = 0; part < count; part++) {
        history_touch(simulation, part);
    }
    remove_constraints(simulation, (cm_object_id){0});
    for (int part = 0; part < count; part++) {
        restore_part(simulation,
                     &(part_record){part, state->poses[part], state->fixed[part], state->present[part],
                                    state->roles[part], state->units[part]});
    }
    units_weld(simulation);
    if (!restore_joints(simulation, state->angles, out_error)) {
        return false;
    }
    mate_in_place(simulation, NULL);
    return true;
}

void read_joint_angles(sim *simulation)
{
    for (int i = 0; i < simulation->view.scene->joints.count; i++) {
        cm_constraint_info info;
        if (cm_get_constraint(simulation->manager, simulation->joints[i], &info) == CM_OK) {
            simulation->view.state.angles[i] = info.joint.angle;
        }
    }
}
