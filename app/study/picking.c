// What the user can point at and touch.

#include "study/study.h"

vec3d section_normal(const section *cut)
{
    return vec_scale(vec_axis(cut->axis), cut->flipped ? -1 : 1);
}

pick study_pick(const study *work, ray line)
{
    const cad_assembly *assembly = study_assembly(work);

    // The section plane clips the ray to the side of the model that is kept.
    double nearest = 0;
    double farthest = INFINITY;
    if (work->section.on) {
        bool enters = vec_dot(line.direction, section_normal(&work->section)) < 0;
        double crossing = (work->section.place - vec_at(line.origin, work->section.axis)) /
                          vec_at(line.direction, work->section.axis);
        if (isfinite(crossing) && enters) {
            nearest = greater(crossing, 0);
        } else if (isfinite(crossing)) {
            farthest = greater(crossing, 0);
        }
    }
    bool *skipped = NEW(bool, assembly->parts.count);
    pick hit = {.part = -1};

    // The first pass looks among the solid parts, and the second among the see-through ones.
    for (int pass = 0; pass < 2 && hit.part < 0; pass++) {
        bool wants_see_through = pass == 1;
        for (int part = 0; part < assembly->parts.count; part++) {
            skipped[part] = !study_shows(work, part) || assembly->parts.items[part].role == ROLE_HAND ||
                            work->see_through[part] != wants_see_through;
        }
        for (const sim_hand *hand = work->view->hands; hand < work->view->hands + SIM_HANDS; hand++) {
            for (int i = 0; i < hand->parts.count; i++) {
                skipped[hand->parts.items[i]] = true;
            }
        }
        hit = pick_part(assembly, work->view->state.poses, skipped, line, nearest, farthest);
    }
    free(skipped);
    return hit;
}

pick study_pick_near(const study *work, vec3d point, double reach)
{
    const cad_assembly *assembly = study_assembly(work);
    bool *skipped = NEW(bool, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        skipped[part] = !study_shows(work, part) || assembly->parts.items[part].role == ROLE_HAND;
    }
    pick hit = pick_near(assembly, work->view->state.poses, skipped, point, reach);
    free(skipped);
    double height =
        (vec_at(hit.point, work->section.axis) - work->section.place) * (work->section.flipped ? -1 : 1);
    return work->section.on && height > 0 ? (pick){.part = -1} : hit;
}
