// The rules of mating: which parts can mate, which mates are worth snapping to, and which are threads. Each
// is a question about a scene in some state. The step asks them, and makes and breaks the mates itself.

#pragma once

#include "scene/surfaces.h"

// Mates that hold as a model was designed, or saved, are exact but for its exporter's rounding.
#define DESIGN_LINEAR 0.02
#define DESIGN_DEGREES 0.05

enum {
    NOT_A_JOINT = -1,
    THREAD_JOINT = -2,
    RATCHET_JOINT = -3,
    SEAT_JOINT = -4 // of a tool in a recess
};

// A mate, a joint of the scene, or a joint that the simulation makes. A thread has its fastener first.
typedef struct sim_mate {
    int joint;
    cm_mate_type type;
    int parts[2], surfaces[2];
    vec3d point, direction;
} sim_mate;

typedef ARRAY(sim_mate) sim_mate_list;

// The sides of a concentric mate.
enum {
    BORE_SIDE,
    SHAFT_SIDE
};

static inline cm_surface_def sim_mate_surface(const fitter_scene *scene, const sim_mate *mate, int side)
{
    return scene_surface(scene, scene->assembly.parts.items[mate->parts[side]].shape, mate->surfaces[side]);
}

// The name of a mate's or a joint's type.
static inline const char *sim_mate_name(const fitter_scene *scene, const sim_mate *mate)
{
    switch (mate->joint) {
    case THREAD_JOINT:
        return "thread";
    case RATCHET_JOINT:
        return "ratchet";
    case SEAT_JOINT:
        return "seated";
    case NOT_A_JOINT:
        return mate_type_names[mate->type];
    default:
        return joint_type_names[scene->joints.items[mate->joint].def.type];
    }
}

// The part of a mate that is not this one.
static inline int sim_mate_partner(const sim_mate *mate, int part)
{
    return mate->parts[0] == part ? mate->parts[1] : mate->parts[0];
}

// ---- partners.c ----

// Both must be present. A declared joint says all there is to say about its two parts, so they do not mate.
bool mating_parts_can_mate(const fitter_scene *scene, const scene_state *state, int first, int second);

// Whether the tool on one side of a mate has hold of a fastener's flats, within a linear tolerance.
bool mating_suits_tool(const fitter_scene *scene, const scene_state *state, const sim_mate *mate, int side,
                       double tolerance);

// How far the smaller of two parts is from where it was designed against the other.
double mating_drift_from_design(const cad_assembly *assembly, const pose3d *poses, int first, int second);

// ---- snap_rules.c ----

typedef struct snap_rules {
    const fitter_scene *scene;
    const scene_state *state;
    cm_tolerances tolerances;
    bool parts_are_solid;
} snap_rules;

typedef enum snap_verdict {
    SNAP_UNWANTED,
    SNAP_WANTED_IF_LOOSE, // only if the part that would move started with no mate, and has none now
    SNAP_WANTED
} snap_verdict;

// Whether its two faces lie on each other where their parts were designed.
bool snap_is_designed(const fitter_scene *scene, const sim_mate *mate);

snap_verdict snap_judge(const snap_rules *rules, const sim_mate *mate);

// ---- thread_mates.c ----

typedef struct tapped_hole {
    int shape, surface;
} tapped_hole;

// The plain holes that screws were designed into. They are found when first needed, and again after
// `are_known` is cleared, as it must be when a role changes.
typedef struct tapped_holes {
    ARRAY(tapped_hole) list;
    bool are_known;
} tapped_holes;

// If a mate joins a thread to a thread or a cylinder that fits it, the side that has the thread: the shaft's,
// where both do. Otherwise -1.
int thread_mate_side(const fitter_scene *scene, const scene_state *state, const sim_mate *mate);

bool thread_mate_fits(const fitter_scene *scene, const scene_state *state, const sim_mate *mate);

// Of two parts that are screwed together, the bore's first: the side that is meant to be turned. And given
// that part, whether a hand on either one would turn it.
int thread_side_to_turn(const fitter_scene *scene, const scene_state *state, const int parts[2]);
bool thread_part_can_turn(const fitter_scene *scene, const scene_state *state, int turned_part, int part);

// Whether a mate is one of a thread that can hold. If so it gives the part that is meant to be turned, and
// the thread in that part's frame.
bool thread_mate_holds(const fitter_scene *scene, const scene_state *state, tapped_holes *holes,
                       const sim_mate *mate, int *out_fastener, thread_form *out_form);
