// Getting tools, and the hands that work them, onto fasteners. The planner asks so that its order lets them
// in, and the service rules ask so that they can say where none does.

#pragma once

#include "planning/paths/removal_path.h"

// ---- access.c ----

typedef struct tool_access {
    int tool;
    bool gets_on, works;    // it works if it gets on and also swings far enough
    double swing;           // the widest that is free, in degrees
    double angle;           // the middle of that swing, in radians from the flats
    int end;                // 1 if it goes on from a nut's other end
    tool_lean lean;         // of a ball end or of pliers
    vec3d lift, withdrawal; // the two shifts by which it comes off, in its own frame
    int_list blockers;      // the parts that keep it from turning right round
} tool_access;

typedef ARRAY(tool_access) access_list;

// Sweeping a tool round is slow, so it is done only as far as the question needs.
typedef enum access_goal {
    ACCESS_MEASURE, // the widest swing, however narrow that is
    ACCESS_TURN,    // the first swing that is wide enough to work, and no more of it
    ACCESS_HOLD     // only whether it gets on
} access_goal;

// Tries each tool that fits a fastener or a ring. The planning scene must have been opened with tools, and
// `world` is a copy of its world.
access_list access_try_tools(const planning_scene *planning, collision_world *world, int part);
tool_access access_try_tool(const planning_scene *planning, collision_world *world, int part, int tool,
                            access_goal goal);
void access_list_free(access_list *list);

// Whether what lies round a fastener keeps it from turning, so that it needs no tool to hold it.
bool access_is_held_by_pocket(const planning_scene *planning, collision_world *world, int part);

// ---- undoing.c ----

// A fastener, among what is left of the product when its turn comes.
typedef struct fastener_site {
    const planning_scene *planning;
    collision_world *world;
    int part;
    int partner;   // what it is threaded to, or -1
    bool measures; // whether the best swing is wanted even if it is too narrow
} fastener_site;

// A tool on a fastener.
typedef struct placed_tool {
    int tip, handle; // parts, or -1 if there is no tool
    pose3d seat;
    tool_access access; // that puts it there, without its blockers
} placed_tool;

#define NO_PLACED_TOOL ((placed_tool){.tip = -1, .handle = -1})

// How a fastener is undone, or else how near the best try comes. Of a bolt and its nut, either may be turned
// while the other is held.
typedef struct undoing {
    int turned;         // the fastener or its partner
    tool_access access; // of the best tool on that; the tool is -1 if none fits it
    bool is_turned;     // whether that tool works, and the smallest hand gets to its handle

    int held;           // the other end if that is a fastener too, or -1
    tool_access holder; // on that end; the tool is -1 if a pocket holds it
    bool is_held;       // true too if nothing need be held

    int_list obstacles; // the parts that any tool or hand met, at either end
} undoing;

undoing undoing_try(const fastener_site *site);
void undoing_free(undoing *attempt);

static inline bool undoing_works(const undoing *attempt)
{
    return attempt->is_turned && attempt->is_held;
}

// The part that a fastener is still threaded to when some are gone, or -1. `out_had_any` says whether it ever
// was.
int undoing_partner(const planning_scene *planning, int part, const int_list *gone, bool *out_had_any);

// Whether a part must be turned, or sprung with pliers, before it leaves, once some others are gone. If so,
// it gives the part that it is still threaded to, or -1. `path` is its way out, or NULL if none is known.
bool undoing_is_needed(const planning_scene *planning, int part, const removal_path *path,
                       const int_list *gone, int *out_partner);

// Whether a kind of hand gets to the handle of a tool that works. If not, it names what is in the way.
bool undoing_reaches_handle(const fastener_site *site, const tool_access *access, int kind, pose3d *out_hand,
                            int *out_blocker);

// In the middle of its swing, on the site's own fastener.
placed_tool undoing_place_tool(const planning_scene *planning, int part, const tool_access *access);
