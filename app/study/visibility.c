#include "study/visibility.h"

#include "study/nodes.h"

#include <string.h>

study_visibility visibility_create(const fitter_scene *scene)
{
    // The section plane starts upright, through the middle of the model, and cuts away the front.
    bool is_y_up = scene->up_axis == 1;
    study_section section = {.axis = is_y_up ? 2 : 1, .is_flipped = !is_y_up};
    section.place = vec_at(box_centre(scene->assembly.box), section.axis);
    int capacity = part_room(&scene->assembly);
    return (study_visibility){.is_hidden = NEW(bool, capacity),
                              .is_see_through = NEW(bool, capacity),
                              .capacity = capacity,
                              .section = section};
}

study_visibility visibility_copy(const study_visibility *visibility)
{
    study_visibility copy = *visibility;
    copy.is_hidden = memory_copy(visibility->is_hidden, (size_t)copy.capacity, sizeof(bool));
    copy.is_see_through = memory_copy(visibility->is_see_through, (size_t)copy.capacity, sizeof(bool));
    return copy;
}

void visibility_free(study_visibility *visibility)
{
    free(visibility->is_hidden);
    free(visibility->is_see_through);
    *visibility = (study_visibility){0};
}

void visibility_isolate(study_visibility *visibility, const sim_view *view, int node)
{
    size_t count = (size_t)view->scene->assembly.parts.count;
    if (node < 0) {
        memset(visibility->is_hidden, false, count);
        memset(visibility->is_see_through, false, count);
    } else {
        memset(visibility->is_hidden, true, count);
        study_node_set_all(view, node, visibility->is_hidden, false);
    }
}

box3d visibility_box(const study_visibility *visibility, const sim_view *view, int node)
{
    if (node >= 0) {
        return study_node_box(view, node);
    }
    box3d box = box_empty();
    for (int part = 0; part < view->scene->assembly.parts.count; part++) {
        if (visibility_shows(visibility, view, part)) {
            box = box_union(box, scene_box(view->scene, &view->state, part, 1));
        }
    }
    return box_is_empty(box) ? view->scene->assembly.box : box;
}

vec3d visibility_section_normal(const study_section *section)
{
    return vec_scale(vec_axis(section->axis), section->is_flipped ? -1 : 1);
}

// The model of the user's own hand is drawn, but cannot be picked.
static bool can_pick(const study_visibility *visibility, const sim_view *view, int part)
{
    return visibility_shows(visibility, view, part) &&
           view->scene->assembly.parts.items[part].role != ROLE_HAND;
}

// Looks either among the solid parts or among the see-through ones.
static pick pick_among(const study_visibility *visibility, const sim_view *view, ray line,
                       bool wants_see_through)
{
    // The section plane clips the ray to the side of the model that is kept.
    const study_section *section = &visibility->section;
    double start = 0;
    double end = INFINITY;
    if (section->is_on) {
        bool enters = vec_dot(line.direction, visibility_section_normal(section)) < 0;
        double crossing =
            (section->place - vec_at(line.origin, section->axis)) / vec_at(line.direction, section->axis);
        if (isfinite(crossing) && enters) {
            start = greater(crossing, 0);
        } else if (isfinite(crossing)) {
            end = greater(crossing, 0);
        }
    }
    const cad_assembly *assembly = &view->scene->assembly;
    bool *is_skipped = NEW(bool, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        is_skipped[part] =
            !can_pick(visibility, view, part) || visibility->is_see_through[part] != wants_see_through;
    }
    for (const sim_hand *hand = view->hands; hand < view->hands + SIM_HANDS; hand++) {
        for (int i = 0; i < hand->parts.count; i++) {
            is_skipped[hand->parts.items[i]] = true;
        }
    }
    pick hit = pick_part(assembly, view->state.poses, is_skipped, line, start, end);
    free(is_skipped);
    return hit;
}

pick visibility_pick(const study_visibility *visibility, const sim_view *view, ray line)
{
    pick hit = pick_among(visibility, view, line, false);
    if (hit.part < 0) {
        hit = pick_among(visibility, view, line, true);
    }
    return hit;
}

static bool is_cut_away(const study_section *section, vec3d point)
{
    double height = vec_at(point, section->axis) - section->place;
    return section->is_on && (section->is_flipped ? height < 0 : height > 0);
}

pick visibility_pick_near(const study_visibility *visibility, const sim_view *view, vec3d point, double reach)
{
    const cad_assembly *assembly = &view->scene->assembly;
    bool *is_skipped = NEW(bool, assembly->parts.count);
    for (int part = 0; part < assembly->parts.count; part++) {
        is_skipped[part] = !can_pick(visibility, view, part);
    }
    pick hit = pick_near(assembly, view->state.poses, is_skipped, point, reach);
    free(is_skipped);
    if (is_cut_away(&visibility->section, hit.point)) {
        return (pick){.part = -1};
    }
    return hit;
}
