// The picture of a study: its parts, and the marks that say what is going on.

#include "view/viewer.h"

#include <stdio.h>

const colour good_colour = {38, 166, 91, 255};
const colour warning_colour = {226, 140, 16, 255};
const colour bad_colour = {226, 58, 52, 255};

static const colour selection_tint = {40, 140, 255, 115};
static const colour hover_tint = {190, 225, 255, 80};
static const colour near_mate_colour = {255, 214, 40, 200};
static const colour freedom_colour = {20, 96, 220, 255};
static const colour passage_colour = {190, 50, 200, 255};
static const colour ruler_colour = {36, 42, 54, 255};
static const colour white = {255, 255, 255, 255};

enum {
    SEE_THROUGH_OPACITY = 48,
    GHOST_OPACITY = 56,
    MOST_CONTACT_DOTS = 24,
    ARC_PIECES = 24
};

colour gap_colour(const study *work, double distance)
{
    return distance <= 0                               ? bad_colour
           : distance < work->view->settings.clearance ? warning_colour
                                                       : good_colour;
}

static double span_of(const viewer *app, vec3d point, double points)
{
    return points * ui_scale() * camera_pixel_size(&app->eye, point);
}

static void add_line(viewer *app, vec3d from, vec3d to, colour ink, double width)
{
    PUSH(app->picture.lines, (render_line){from, to, ink, width});
}

static void add_dot(viewer *app, vec3d point, colour ink, double width)
{
    add_line(app, point, point, white, width + 3);
    add_line(app, point, point, ink, width);
}

static void add_arrowhead(viewer *app, vec3d tip, vec3d direction, colour ink)
{
    double size = span_of(app, tip, 9);
    vec3d across = vec_unit(vec_cross(direction, vec_sub(tip, camera_pose(&app->eye).position)));
    for (int side = -1; side <= 1; side += 2) {
        add_line(app, tip, vec_add_scaled(vec_add_scaled(tip, direction, -size), across, side * size / 2),
                 ink, 2.5);
    }
}

static void add_tag(const viewer *app, vec3d point, colour paper, double millimetres)
{
    char text[32];
    pixel place;
    snprintf(text, sizeof text, "%.2f mm", millimetres);
    if (camera_project(&app->eye, point, &place)) {
        ui_tag(app->viewport.x + place.x + 44 * ui_scale(), app->viewport.y + place.y - 20 * ui_scale(),
               paper, text);
    }
}

static void add_dimension(viewer *app, const vec3d ends[2], colour ink, double millimetres)
{
    add_line(app, ends[0], ends[1], ink, 2);
    for (int end = 0; end < 2; end++) {
        add_dot(app, ends[end], ink, 5);
    }
    add_tag(app, vec_lerp(ends[0], ends[1], 0.5), ink, millimetres);
}

static void light_face(viewer *app, int part, int face, colour ink)
{
    render_highlight lit = {study_assembly(app->work)->parts.items[part].shape, face,
                            app->work->view->state.poses[part], ink};
    bool wanted = face >= 0 && !app->work->hidden[part];
    for (int i = 0; i < app->picture.highlights.count && wanted; i++) {
        wanted = app->picture.highlights.items[i].face != face ||
                 !pose_equal(app->picture.highlights.items[i].pose, lit.pose) ||
                 app->picture.highlights.items[i].shape != lit.shape;
    }
    if (wanted) {
        PUSH(app->picture.highlights, lit);
    }
}

static void light_surface(viewer *app, int part, int surface, colour ink)
{
    const mesh *outer = &part_shape(study_assembly(app->work), part)->mesh;
    for (int face = 0; face < outer->faces.count; face++) {
        if (outer->faces.items[face].surface == surface) {
            light_face(app, part, face, ink);
        }
    }
}

static bool is_under(const assembly *whole, int part, int node)
{
    return node >= 0 && part >= whole->nodes.items[node].first_part &&
           part < whole->nodes.items[node].first_part + whole->nodes.items[node].part_count;
}

// While a clash is chosen, its two parts are tinted and all is see-through, since a clash lies inside.
static void add_parts(viewer *app)
{
    const study *work = app->work;
    const assembly *whole = study_assembly(work);
    finding chosen = work->inspection.chosen >= 0 ? study_finding(work, work->inspection.chosen)
                                                  : (finding){.parts = {-1, -1}};
    for (int part = 0; part < whole->parts.count; part++) {
        bool involved = part == chosen.parts[0] || part == chosen.parts[1];
        if (work->hidden[part] && !involved) {
            continue;
        }
        render_instance *instance =
            picture_add_part(&app->picture, whole, part, work->view->state.poses[part]);
        instance->colour.a = work->see_through[part] ? SEE_THROUGH_OPACITY : 255;
        instance->tint = is_under(whole, part, work->selected)  ? selection_tint
                         : is_under(whole, part, work->hovered) ? hover_tint
                                                                : instance->tint;
        if (chosen.parts[0] >= 0) {
            instance->colour.a = involved ? 120 : 6;
            instance->tint = !involved                 ? instance->tint
                             : part == chosen.parts[0] ? freedom_colour
                                                       : warning_colour;
        }
    }
    if (chosen.parts[0] >= 0) {
        add_dot(app, chosen.point, chosen.is_clash ? bad_colour : warning_colour, 10);
        add_tag(app, chosen.point, chosen.is_clash ? bad_colour : warning_colour, chosen.size);
    }
}

static void add_freedom(viewer *app, const cm_freedom *way, vec3d near)
{
    if (!way->turns) {
        for (int side = -1; side <= 1; side += 2) {
            vec3d tip = vec_add_scaled(near, way->direction, side * span_of(app, near, 58));
            add_line(app, near, tip, freedom_colour, 2.5);
            add_arrowhead(app, tip, vec_scale(way->direction, side), freedom_colour);
        }
        return;
    }
    vec3d centre =
        vec_add_scaled(way->point, way->direction, vec_dot(vec_sub(near, way->point), way->direction));
    vec3d spoke = vec_scale(vec_perpendicular(way->direction), span_of(app, centre, 32));
    quatd step = quat_from_turn(vec_scale(way->direction, 1.7 * PI / ARC_PIECES));
    for (int i = 0; i < ARC_PIECES; i++, spoke = quat_rotate(step, spoke)) {
        add_line(app, vec_add(centre, spoke), vec_add(centre, quat_rotate(step, spoke)), freedom_colour, 2.5);
    }
    add_arrowhead(app, vec_add(centre, spoke), vec_unit(vec_cross(way->direction, spoke)), freedom_colour);
}

// A dot where each mate is, with a line along its axis or normal.
static void add_mates_and_freedoms(viewer *app, int node, vec3d near)
{
    const assembly *whole = study_assembly(app->work);
    sim_list_mates(app->work->sim,
                   whole->nodes.items[node].is_part ? whole->nodes.items[node].first_part : -1, &app->mates);
    for (int i = 0; i < app->mates.count; i++) {
        const sim_mate *mate = &app->mates.items[i];
        if (is_under(whole, mate->parts[0], node) == is_under(whole, mate->parts[1], node)) {
            continue;
        }
        vec3d reach = vec_scale(mate->direction, span_of(app, mate->point, 16));
        add_line(app, mate->type == CM_CONCENTRIC ? vec_sub(mate->point, reach) : mate->point,
                 vec_add(mate->point, reach), good_colour, 2);
        add_dot(app, mate->point, good_colour, 6);
    }
    cm_freedoms freedoms = sim_freedoms(app->work->sim, node);
    for (int i = 0; i < freedoms.count && freedoms.count < 6; i++) {
        add_freedom(app, &freedoms.items[i], near);
    }
}

static void add_blockage(viewer *app)
{
    const study *work = app->work;
    const sim_hand *hand = study_hand(work);
    const contact_list *contacts = &work->view->contacts;
    for (int i = 0; i < contacts->count; i++) {
        for (int side = 0; side < 2; side++) {
            light_face(app, contacts->items[i].parts[side], contacts->items[i].faces[side],
                       (colour){bad_colour.r, bad_colour.g, bad_colour.b, 170});
        }
        if (i % (contacts->count / MOST_CONTACT_DOTS + 1) == 0) {
            add_dot(app, contacts->items[i].point, bad_colour, 4);
        }
    }
    for (int i = 0; i < hand->parts.count && contacts->count > 0; i++) {
        render_instance *ghost = picture_add_part(&app->picture, study_assembly(work), hand->parts.items[i],
                                                  sim_wished_pose(work->sim, 0, hand->parts.items[i]));
        ghost->colour.a = GHOST_OPACITY;
        ghost->tint = (colour){200, 225, 255, 255};
    }
}

static void add_held(viewer *app)
{
    const study *work = app->work;
    const sim_hand *hand = study_hand(work);
    add_blockage(app);
    sim_list_near_mates(work->sim, 0, &app->mates);
    for (int i = 0; i < 2 * app->mates.count; i++) {
        light_surface(app, app->mates.items[i / 2].parts[i % 2], app->mates.items[i / 2].surfaces[i % 2],
                      near_mate_colour);
    }
    add_mates_and_freedoms(app, hand->node,
                           pose_apply(work->view->state.poses[hand->parts.items[0]],
                                      pose_inverse(hand->hand_from_part).position));
    if (hand->gap.distance > 0 && hand->gap.parts[0] >= 0) {
        add_dimension(app, hand->gap.points, gap_colour(work, hand->gap.distance), hand->gap.distance);
    }
}

static void add_measurement(viewer *app)
{
    const measurement *ruler = &app->work->measurement;
    vec3d ends[2] = {0};
    for (int i = 0; i < ruler->count; i++) {
        ends[i] = pose_apply(app->work->view->state.poses[ruler->parts[i]], ruler->points[i]);
    }
    if (ruler->count == 1) {
        add_dot(app, ends[0], ruler_colour, 5);
    }
    if (ruler->count == 2) {
        add_dimension(app, ends, ruler_colour, vec_distance(ends[0], ends[1]));
    }
    if (ruler->count == 2 && ruler->gap.parts[0] >= 0) {
        add_dimension(app, ruler->gap.points, gap_colour(app->work, ruler->gap.distance),
                      ruler->gap.distance);
    }
}

// The model's axes, in the corner of the view.
static void add_compass(viewer *app)
{
    const colour inks[3] = {{205, 70, 66, 255}, {56, 150, 84, 255}, {52, 110, 210, 255}};
    pixel origin = {58 * ui_scale(), app->viewport.height - 58 * ui_scale()};
    for (int axis = 0; axis < 3; axis++) {
        vec3d seen =
            vec_scale(quat_unrotate(camera_pose(&app->eye).rotation, vec_axis(axis)), 38 * ui_scale());
        pixel tip = {origin.x + seen.x, origin.y - seen.y};
        add_line(app, ray_at(camera_ray(&app->eye, origin), app->eye.distance),
                 ray_at(camera_ray(&app->eye, tip), app->eye.distance), inks[axis], 2);
        ui_tag(app->viewport.x + tip.x, app->viewport.y + tip.y, inks[axis], (char[]){"XYZ"[axis], 0});
    }
}

void viewer_draw(viewer *app)
{
    const study *work = app->work;
    picture *drawn = &app->picture;
    picture_begin(drawn, work ? work->scene : NULL);
    drawn->views[0] = camera_view(&app->eye);
    drawn->pixels_per_point = ui_scale();
    if (!work) {
        return;
    }
    drawn->has_section = work->section.on;
    drawn->section_normal = section_normal(&work->section);
    drawn->section_point = vec_scale(vec_axis(work->section.axis), work->section.place);
    add_parts(app);
    if (study_hand(work)->node >= 0) {
        add_held(app);
    } else if (work->selected >= 0 && !study_all_are(work, work->view->state.fixed, work->selected)) {
        add_mates_and_freedoms(app, work->selected, box_centre(study_box(work, work->selected)));
    }
    for (int i = 0; i < work->view->passages.count; i++) {
        add_dot(app, work->view->passages.items[i], passage_colour, 8);
    }
    add_measurement(app);
    add_compass(app);
}
