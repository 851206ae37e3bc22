// Carries a change of one dimension through a part or a mechanism, after Abdel-Malek, Zou, Wang and Othman
// (1999). The constraint manager's cm_vary finds the least adjustment; this folder poses the problem and
// makes solids.
//
// This header is for a variation file, which lists bodies, joints, a change, and the values that may absorb
// it. mechanism.h does the same for the mated parts of an open scene.

#pragma once

#include "base/json.h"
#include "base/text.h"
#include "cad/modeller/modeller.h"

typedef struct variation {
    json_place root; // of the file, which owns the names
    error trouble;   // where the places under the root complain
    const char *bodies[2 * CM_MAX_DESIGN_JOINTS + 1], *names[CM_MAX_DESIGN_JOINTS];
    int body_count, joint_count;
    cm_design_joint before[CM_MAX_DESIGN_JOINTS]; // as in the file
    cm_design_joint joints[CM_MAX_DESIGN_JOINTS]; // with the change, or as before if that is impossible
    cm_variation outcome;
} variation;

// Reads the file and propagates its change. An impossible change is no failure: see `outcome.loop`.
// The path must outlive the result.
variation *variation_run(const char *path, error *out_error);
void variation_free(variation *result);

static inline bool variation_closes(const variation *design)
{
    return design->outcome.loop_length == 0;
}

// The file's joints, with their new values.
json_t *variation_joints_as_json(const variation *design);

// A line for each value that has changed.
text_list variation_changes(const variation *design);

// ---- part.c ----

// Makes the file's "part", with its features where their attachment points now are.
bool variation_make_part(const variation *design, modeller *shop, solid *out_part);
bool variation_check_part(const variation *design);
