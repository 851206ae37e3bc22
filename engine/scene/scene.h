// A scene: the assembly, and all that its CAD files cannot say.

#pragma once

#include "hardware/hardware.h"
#include "scene/settings.h"

#define SCENE_FORMAT "fitter-scene"

enum {
    SCENE_VERSION = 1
};

typedef struct scene_joint {
    char *name;
    int parts[2];     // unless it is a gear
    int geared[2];    // earlier joints, if it is
    cm_joint_def def; // without its ids
} scene_joint;

// A tool from the user's CAD file, which has been moved into a tool's usual frame.
typedef struct own_tool {
    int part;
    drive_kind drive;
    double size, reach, least_swing;
} own_tool;

// From the least sure to the surest.
typedef enum mass_source {
    MASS_ASSUMED,
    MASS_FROM_TABLE, // by the name of its material
    MASS_FROM_FILE,
    MASS_FROM_SCENE, // which gives its mass or its density
    MASS_SOURCE_COUNT
} mass_source;

typedef struct part_facts {
    fastener fastener; // in the role that the scene gives; scene_fastener follows a change of role
    thread_list screw_threads, nut_threads; // all that it has in those roles
    fastener ring;                          // in the role of a retaining ring
    int groove;                             // the part that such a ring lies in, or -1
    double mass;
    mass_source mass_source;
    const char *material; // its name, or NULL
    double failure_rate;  // in a million hours, or zero
} part_facts;

// What changes as a user works, and what saving keeps. There is room in it for parts that may be added.
typedef struct scene_state {
    pose3d *poses;        // by part: world from shape
    bool *fixed;          // by part
    bool *present;        // by part: if not, it is neither seen nor felt
    double *angles;       // by joint, whole turns included
    hardware_role *roles; // by part
    int *units;           // by part: the node that names its unit, as hardware/units.h describes
} scene_state;

typedef struct scene_model {
    char *path; // absolute
    pose3d placement;
    cad_options options;
} scene_model;

typedef struct fitter_scene {
    char *path; // of the file that was opened
    bool is_scene_file;
    ARRAY(scene_model) models;
    cad_assembly assembly;
    int up_axis;
    settings settings;
    ARRAY(scene_joint) joints;
    standards standards;
    hardware hardware;          // as it was recognised, but with the roles that "fasteners" implies
    hardware_role *given_roles; // by part: the same, with the corrections in "roles" and "units"
    int *given_units;
    part_facts *facts; // by part
    ARRAY(own_tool) tools;
    int_list replaceable; // the parts that the user has marked as meant to be replaced; a fork has its own
    json_t *as_written;   // those keys of its file that saving and recording keep as they are
    bool is_fork;
    scene_state start;
} fitter_scene;

extern const char *const joint_type_names[CM_JOINT_TYPE_COUNT];

// Opens a scene file, which is any whose name ends in .json, or a CAD file.
fitter_scene *scene_open(const char *path, const progress *watcher, error *out_error);
void scene_free(fitter_scene *scene);

// The same, with a call as soon as the assembly, its up axis and its first poses are known. The slow work of
// recognising the hardware follows that, and may still fail.
typedef void scene_glance(void *context, const fitter_scene *meshed);
fitter_scene *scene_open_glancing(const char *path, scene_glance *glance, void *context,
                                  const progress *watcher, error *out_error);

// The units of meshes that are opened from now on without a scene file. They start as FITTER_MESH_UNITS has
// them.
void scene_choose_mesh_units(cad_units units);
cad_units scene_mesh_units(void);

// A scene that starts in a state of another, for work on another thread. It borrows from that, but parts that
// are added to either are its own.
fitter_scene *scene_fork(const fitter_scene *scene, const scene_state *state, const settings *options);

// A scene of a model that was made rather than read. It takes over the model's contents.
fitter_scene *scene_from_model(const char *name, cad_model *model);

// Finds the faults that show at once, such as a missing or foreign file.
bool scene_can_open(const char *path, error *out_error);

// Writes a scene file that opens with these settings and in this state.
bool scene_save(const fitter_scene *scene, const settings *options, const scene_state *state,
                const char *path, error *out_error);

// Every loaded part is present, free, and where it was designed, in the role and unit that the scene gives.
scene_state scene_state_as_designed(const fitter_scene *scene);
scene_state scene_state_copy(const fitter_scene *scene, const scene_state *state);
void scene_state_free(scene_state *state);

// The motion from where a part was designed to where it is: exactly the identity if it has not moved.
pose3d scene_motion(const fitter_scene *scene, const scene_state *state, int part);

// Round some parts in a row, where they are now. Unless they have turned, it fits them tightly.
box3d scene_box(const fitter_scene *scene, const scene_state *state, int first_part, int part_count);

// The directions right, back and up, for a model whose up axis is given. Its front faces away from back.
mat3d stage_axes(int up_axis);

// Reads the name of a part or subassembly.
bool scene_read_node(const fitter_scene *scene, const json_place *place, int *out_node);

bool scene_find_node(const fitter_scene *scene, const json_place *place, const char *name, int *out_node);

// Marks every part under a node as meant to be replaced, or takes the marks off.
void scene_mark_replaceable(fitter_scene *scene, int node, bool is_replaceable);

// ---- roles.c ----

// A part's modelled threads and, if it is a screw, a nut or an insert in this state, its plain one. An added
// part has none.
const thread_list *scene_threads(const fitter_scene *scene, const scene_state *state, int part);
const thread_list *scene_threads_in_role(const fitter_scene *scene, int part, hardware_role role);
const thread_list *scene_modelled_threads(const fitter_scene *scene, int shape);

// Its kind is NOT_A_FASTENER unless the part is a screw or a nut in this state.
const fastener *scene_fastener(const fitter_scene *scene, const scene_state *state, int part);

// Such as "M3 screw, socket 2.5" or "washer". The caller frees it.
char *scene_role_description(const fitter_scene *scene, const scene_state *state, int part);

// Reads the key "roles", once the fasteners are known, and lists each part's threads for every role.
bool scene_read_roles(fitter_scene *scene, const json_place *object);

// That key, for the roles of this state, or NULL if they need none.
json_t *scene_write_roles(const fitter_scene *scene, const scene_state *state);

// ---- rings.c ----

// Finds each retaining ring's groove, once the roles are known.
void scene_seat_rings(fitter_scene *scene);

// What a tool would meet: as scene_fastener, but also a ring that circlip pliers could take.
const fastener *scene_tool_target(const fitter_scene *scene, const scene_state *state, int part);

// ---- units.c ----

// These change a state's units as their namesakes in hardware/units.h do.
void scene_open_unit(const fitter_scene *scene, scene_state *state, int node);
void scene_make_unit(const fitter_scene *scene, scene_state *state, int node);
void scene_join_unit(const fitter_scene *scene, scene_state *state, int node, int host_part);
void scene_leave_unit(const fitter_scene *scene, scene_state *state, int part);

// Such as "4 inserts are set in it", or NULL if the node names no unit of several parts. The caller
// frees it.
char *scene_unit_reason(const fitter_scene *scene, const scene_state *state, int node);

// The same for the key "units", once the roles and the joints are known.
bool scene_read_units(fitter_scene *scene, const json_place *object);
json_t *scene_write_units(const fitter_scene *scene, const scene_state *state);

// ---- saving.c ----

// The keys that scene_read_facts reads, such that it gives the roles and units of this state. The caller
// releases them.
json_t *scene_fact_keys(const fitter_scene *scene, const scene_state *state);

// ---- pipes.c ----

// Adds each as a model, before the assembly is finished.
bool scene_read_pipes(fitter_scene *scene, const json_place *list);

// ---- joints.c and facts.c ----

bool scene_read_joints(fitter_scene *scene, const json_place *list);

// Reads {name: value}, in the order written, so a part's own entry can follow its subassembly's.
typedef bool fact_reader(fitter_scene *scene, const json_place *place, const assembly_node *node);
bool scene_read_by_name(fitter_scene *scene, const json_place *object, fact_reader *read);

// Reads the joints, tables, masses, failure rates, fasteners and tools, and keeps them as they were written.
// Recognises the hardware, and reads the corrections to its roles and units.
bool scene_read_facts(fitter_scene *scene, const json_place *root);

// ---- masses.c ----

extern const char *const mass_source_names[MASS_SOURCE_COUNT];

// Of one part or several.
typedef struct weighing {
    int part_count;
    double mass;
    double assumed_mass;  // how much of it rests on an assumed density
    mass_source source;   // the least sure
    const char *material; // if they all have the same; or NULL
} weighing;

// Weighs every part by its file's material, and then by the keys "materials", "densities" and "masses".
bool scene_read_masses(fitter_scene *scene, const json_place *root);

weighing scene_weigh(const fitter_scene *scene, int node);
weighing scene_weigh_parts(const fitter_scene *scene, const int_list *parts);

// What it would weigh if all that is assumed had this density.
double scene_mass_if(const fitter_scene *scene, const weighing *weight, double density);

// Whether one person can lift some parts. Those of unknown material get the benefit of the doubt, as plastic.
bool scene_may_be_lifted(const fitter_scene *scene, const int_list *parts);

void scene_add_to_weighing(const fitter_scene *scene, int part, weighing *total);
double scene_mass(const fitter_scene *scene, int node);

// Such as "ABS, density from the CAD file" or "assumed to be steel". The caller frees it.
char *scene_describe_weighing(const fitter_scene *scene, const weighing *total);
