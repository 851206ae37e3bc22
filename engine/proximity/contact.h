// What the queries on meshes find. Their callers can hold these without seeing how they are found.

#pragma once

#include "pose.h"
#include "proximity/tolerances.h"

#include <stdint.h>

// Limits on work count operations, never time. One unit is about 10 ns on a processor of 2021.
#define UNLIMITED_WORK (INT64_MAX / 4)

typedef struct collision_mesh collision_mesh;

typedef enum path_verdict {
    PATH_CLEAR,
    PATH_BLOCKED,
    PATH_UNDECIDED
} path_verdict;

typedef struct triangle_pair {
    int triangles[2], faces[2];
    double inset;
} triangle_pair;

typedef enum contact_kind {
    CONTACT_ON_FACE,
    CONTACT_BETWEEN_EDGES,
    CONTACT_AT_DEPTH // inside a solid, as deep as a designed overlap allows
} contact_kind;

// A point of one mesh, and the plane of the other that it must stay in front of.
typedef struct mesh_contact {
    contact_kind kind;
    int side;              // of the mesh that has the point
    vec3d anchor;          // in that mesh's frame
    vec3d surface, normal; // in the other's
    double rest;           // how far in front of the plane the point comes to rest
    triangle_pair leaves;
} mesh_contact;
