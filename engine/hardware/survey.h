// An assembly while it is being recognised: what each part could be, and how it sits among its neighbours.

#pragma once

#include "hardware/hardware.h"
#include "hardware/names.h"
#include "proximity/collision_mesh.h"

typedef struct survey {
    const cad_assembly *assembly;
    int part_count;
    hardware *inventory;        // what has been found so far
    shape_form *forms;          // by shape
    collision_mesh **colliders; // by shape; each is made when it is first needed
    name_hints *hints;          // by part
    int_list *neighbours;       // by part: those whose boxes touch its own, or nearly
} survey;

// Measures every shape, and fills in the hardware's shapes.
survey survey_begin(const cad_assembly *assembly, const standards *tables, hardware *inventory);
void survey_end(survey *site);

static inline const shape_form *survey_form(const survey *site, int part)
{
    return &site->forms[site->assembly->parts.items[part].shape];
}

static inline const shape_hardware *survey_hardware(const survey *site, int part)
{
    return &site->inventory->shapes.items[site->assembly->parts.items[part].shape];
}

// A span of a part's shape, in the model's frame.
axial_span survey_placed(const survey *site, int part, axial_span span);

// Of the rays that leave an axis squarely, the shares that meet a part between two radii.
typedef struct ray_shares {
    double hole;  // first from outside, as the wall of a hole is met
    double shaft; // last from inside, as the surface of a shaft is
} ray_shares;

// The span is in the model's frame, and the greater radius is its own.
ray_shares survey_rays(const survey *site, int part, axial_span span, double least_radius);

// The least span about an axis, in the model's frame, that holds a part; and how near the part comes to it.
axial_span survey_extent(const survey *site, int part, pose3d frame, double *out_least_radius);

// Whether two parts touch or overlap, or one lies inside the other.
bool survey_touches(survey *site, int part, int other);

// The share of a part's surface that lies well inside another's material.
double survey_buried_share(survey *site, int part, int other);

// Whether a part is a screw that passes through another or is screwed into it.
bool survey_holds(const survey *site, int screw, int part);

void survey_link(survey *site, int part, int host, unit_bond bond);

// ---- roles.c, bearings.c, boards.c and subassemblies.c, which are run in this order ----

// Also links each part that could be an insert or a rivet to its hosts.
void roles_decide(survey *site);

// Gives the role to all the parts of each bearing that is drawn in pieces, and links them.
void bearings_link(survey *site);

// Links each circuit board's components to it.
void boards_link(survey *site);

// Links the parts of bought-in subassemblies, and the touching bodies of one product.
void subassemblies_link(survey *site);
