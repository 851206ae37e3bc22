// Following the plan for a part: which step comes next, where its ghost goes, and how it is played. How far
// the plan has got is read from where the parts are, so it is right after an undo, and after steps done by
// hand.

#pragma once

#include "planning/planning.h"
#include "study/model.h"

// A plan, made ready to be shown. It borrows the plan and its scene.
typedef struct way_out_guide {
    const planning_scene *planning;
    const removal_plan *plan;
    int_list anchors; // by step: a part that it leaves behind and that no later step moves, or -1
    int frames;       // that playing gives to each slide or unscrewing
    int shown_turns;  // the most that a screw is shown to make
} way_out_guide;

way_out_guide way_out_guide_create(const planning_scene *planning, const removal_plan *plan);
void way_out_guide_free(way_out_guide *guide);

// A step has arrived if its parts are at the end of its path. It is also done if a user has put them
// elsewhere.
bool way_out_has_arrived(const way_out_guide *guide, const sim_view *view, int step);
bool way_out_is_done(const way_out_guide *guide, const sim_view *view, int step);

// The first step that is not done, or -1.
int way_out_next_step(const way_out_guide *guide, const sim_view *view);

// A step's path as its ghost goes. It starts from wherever the product or the group now is. The caller frees
// it.
removal_path way_out_shown_path(const way_out_guide *guide, const sim_view *view, int step);

// Whether a step's parts, and what they leave, are where the plan has them, with threads as it has them.
bool way_out_is_playable(const way_out_guide *guide, const sim_view *view, int step);

// A task that moves a step's parts out and lets go of them. The caller frees it.
json_t *way_out_task(const way_out_guide *guide, const sim_view *view, int step);
