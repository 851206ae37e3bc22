// Peers that have only a C++ interface.

#pragma once

#include "assembly/assembly.h"

// The processor time that all of this program's threads have had, which other programs do not add to.
double processor_seconds(void);

// FCL used plainly: a tree of OBBRSS for each shape, built beforehand.
typedef struct fcl_peer fcl_peer;

fcl_peer *fcl_peer_create(const cad_assembly *assembly);
void fcl_peer_destroy(fcl_peer *peer);

typedef struct gap_question {
    const pose3d *poses;
    const int_list *held, *ignored;
    double range;
    double error; // by which the answer may be too large
} gap_question;

// The least distance from the held parts to the others, through FCL's own broad phase, or the range if none
// is nearer.
double fcl_peer_gap(fcl_peer *peer, const gap_question *question);

// In seconds of processor time.
typedef struct nearest_times {
    double building, asking;
} nearest_times;

// FCL builds a mesh's tree, and finds each point's distance from it.
nearest_times fcl_peer_nearest(const mesh *surface, const vec3d *points, int count, double *out_distances);

typedef struct import_result {
    double seconds;
    int triangles; // of distinct parts
} import_result;

// OpenCASCADE reads a STEP file with its names and colours, and meshes each distinct part as finely as Fitter
// does, on one thread.
import_result import_peer_run(const char *path);

typedef struct boolean_result {
    double seconds;
    int pairs, overlapping;
} boolean_result;

// OpenCASCADE's Boolean common of each two solids of a STEP file whose boxes meet. Reading is not timed.
boolean_result boolean_peer_run(const char *path);

typedef enum ompl_planner {
    OMPL_RRT_CONNECT,
    OMPL_BI_TRRT,
    OMPL_KPIECE,
    OMPL_PLANNER_COUNT
} ompl_planner;

typedef struct ompl_question {
    ompl_planner planner;
    int housing, part;
    double resolution; // the farthest that the part's surface moves between two tests for collision
    double time_limit;
    unsigned seed;
} ompl_question;

// One of OMPL's planners, with FCL's collision test, moves a part until its box is clear of the housing's.
// Returns the processor time that it took, or INFINITY if it found no way within the limit.
double ompl_peer_run(const cad_assembly *assembly, const ompl_question *question);
