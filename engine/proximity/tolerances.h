// The tolerances of collision, in millimetres. All follow from one slop.

#pragma once

// A gap or an overlap smaller than this cannot be told from touching. It is the constraint manager's slop
// too.
#define LINEAR_SLOP 0.05

// Parts that collision keeps apart overlap by less than this, beyond the error of their meshes.
#define CONTACT_TOLERANCE (2 * LINEAR_SLOP)

// How far a collision mesh lies inside a solid's true surface. Two parts that touch are then one slop apart.
#define MESH_MARGIN (LINEAR_SLOP / 2)

// A blocked part comes to rest with its collision mesh this far from the obstacle's.
#define REST_GAP (0.4 * LINEAR_SLOP)

// Collision meshes that are this near bear on each other, and leave no room to slide.
#define BEARING_GAP (1.2 * REST_GAP)

// No move may bring two collision meshes nearer than this.
#define IMPACT_GAP (0.4 * REST_GAP)

// A turn is tested as straight pieces, which stray from its arcs by at most this.
#define CHORD_ERROR (LINEAR_SLOP / 10)

// Triangles that are this near cross each other.
#define CROSSING_GAP (LINEAR_SLOP * 2e-5)

// A facet's middle can lie this many times as far from a curved surface as the middles of its sides.
#define FACET_MIDDLE 1.35

// C11 compares floating constants in a static assertion only as an extension, which GCC has.
#if defined(__GNUC__) && !defined(__clang__) && !defined(__cplusplus)
_Static_assert(CHORD_ERROR < IMPACT_GAP, "an arc must not cross what its chord has cleared");
_Static_assert(IMPACT_GAP + 2 * CHORD_ERROR < REST_GAP, "a part at rest must have room to slide and turn");
_Static_assert(BEARING_GAP < MESH_MARGIN, "a part that touches a sheet must not count as overlapping it");
_Static_assert(2 * MESH_MARGIN - IMPACT_GAP < CONTACT_TOLERANCE, "contact must hold to its tolerance");
#endif
