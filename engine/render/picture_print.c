// A fingerprint of all that the renderer reads of a picture. Structures have padding, so it goes by fields.

#include "render/picture_print.h"

#include "cad/model/coding.h"

static void code_view(coder *code, render_view view)
{
    double bounds[] = {view.left, view.right, view.down, view.up, view.nearest, view.skew};
    code_pose(code, &view.world_from_eye);
    code_bytes(code, bounds, sizeof bounds);
}

static void code_setting(coder *code, picture_setting setting)
{
    code_double(code, &setting.pixels_per_point);
    code_int(code, &setting.up_axis, 0, 2);
    code_box(code, &setting.stage);
    code_double(code, &setting.least_floor);
    code_flag(code, &setting.is_mask);
    code_flag(code, &setting.has_section);
    if (setting.has_section) {
        code_point(code, &setting.section_point);
        code_point(code, &setting.section_normal);
    }
}

static void code_stroke(coder *code, vec3d from, vec3d to, double width, colour ink)
{
    code_point(code, &from);
    code_point(code, &to);
    code_double(code, &width);
    code_colour(code, &ink);
}

static void code_placed_shape(coder *code, int64_t shape, pose3d pose, colour paint)
{
    code_whole(code, &shape);
    code_bytes(code, &pose, sizeof pose);
    code_colour(code, &paint);
}

fingerprint picture_fingerprint(const picture *drawing)
{
    coder code = {0};
    int counts[] = {drawing->instances.count, drawing->highlights.count, drawing->lines.count,
                    drawing->limbs.count};
    code_bytes(&code, counts, sizeof counts);
    code_whole(&code, &(int64_t){(int64_t)geometry_id(drawing->geometry)});
    code_view(&code, drawing->views[0]);
    code_setting(&code, drawing->setting);
    for (int i = 0; i < drawing->instances.count; i++) {
        render_instance instance = drawing->instances.items[i];
        code_placed_shape(&code, instance.shape, instance.pose, instance.colour);
        code_colour(&code, &instance.tint);
    }
    for (int i = 0; i < drawing->highlights.count; i++) {
        render_highlight highlight = drawing->highlights.items[i];
        code_placed_shape(&code, highlight.shape, highlight.pose, highlight.colour);
        code_whole(&code, &(int64_t){highlight.face});
    }
    for (int i = 0; i < drawing->lines.count; i++) {
        const render_line *line = &drawing->lines.items[i];
        code_stroke(&code, line->from, line->to, line->width, line->colour);
    }
    for (int i = 0; i < drawing->limbs.count; i++) {
        const render_limb *limb = &drawing->limbs.items[i];
        code_stroke(&code, limb->from, limb->to, limb->radius, limb->colour);
    }
    fingerprint print = fingerprint_of(code.bytes.items, (size_t)code.bytes.count);
    free(code.bytes.items);
    return print;
}
