// The pieces of JSON that several commands' answers share. Their keys are released.

#pragma once

#include "sim/sim.h"

#include <jansson.h>

// The ids of one or two parts.
json_t *answer_parts(const cad_assembly *assembly, const int parts[2]);

json_t *answer_mate(const fitter_scene *scene, const sim_mate *mate);
json_t *answer_gap(const cad_assembly *assembly, const contact_gap *gap);
json_t *answer_motions(const fitter_scene *scene, const scene_state *state);

// The keys "frames", "motions", "absent", "mates" and "joints".
json_t *answer_state(sim *simulation);

// Adds "mates" and "joints" to an answer.
void answer_add_mates(json_t *answer, sim *simulation);
