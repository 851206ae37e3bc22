// A pipe's plan and two elevations as SVG, in third angle, with z up. One unit is a millimetre of the pipe.

#include "design/pipe/pipe.h"
#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The lettering is scaled so that the views together are this many ems across, and each has room for a title.
#define EMS_ACROSS 50
#define TITLE_EMS 18

// Lines whose ends are this near, in millimetres, join.
#define SAME_POINT 1e-3

typedef struct sheet_view {
    const char *title;
    mat3d axes;   // right, up, and toward the viewer
    vec3d corner; // where the top left of the pipe's box goes on the sheet
    box3d box;    // in the view's frame
} sheet_view;

static void put_point(FILE *svg, const sheet_view *view, char verb, vec3d projection)
{
    fprintf(svg, "%c%.3f %.3f", verb, view->corner.x + projection.x - view->box.min.x,
            view->corner.y + view->box.max.y - projection.y);
}

// Lines that join are drawn as one, so that dashes run on.
static void put_lines(FILE *svg, const sheet_view *view, const drawn_line_list *lines, bool hidden)
{
    fprintf(svg, "<path class=\"%s\" d=\"", hidden ? "hidden" : "visible");
    vec3d pen = vec(INFINITY, INFINITY, 0);
    for (int i = 0; i < lines->count; i++) {
        const drawn_line *line = &lines->items[i];
        if (line->hidden != hidden) {
            continue;
        }
        int first = vec_distance(pen, line->ends[1]) < SAME_POINT;
        if (vec_distance(pen, line->ends[first]) >= SAME_POINT) {
            put_point(svg, view, 'M', line->ends[first]);
        }
        pen = line->ends[!first];
        put_point(svg, view, 'L', pen);
    }
    fputs("\"/>\n", svg);
}

static void put_centre_line(FILE *svg, const sheet_view *view, const pipe_run *run)
{
    fputs("<path class=\"centre\" d=\"", svg);
    put_point(svg, view, 'M', mat_unapply(&view->axes, run->spans.items[0].start.position));
    for (int i = 0; i < run->spans.count; i++) {
        int steps = pipe_steps(&run->spans.items[i]);
        for (int step = 1; step <= steps; step++) {
            put_point(
                svg, view, 'L',
                mat_unapply(&view->axes, pipe_frame(&run->spans.items[i], (double)step / steps).position));
        }
    }
    fputs("\"/>\n", svg);
}

static void put_text(FILE *svg, const char *text)
{
    char *printable_text = text_copy(text);
    text_make_printable(printable_text);
    for (const char *letter = printable_text; *letter; letter++) {
        fprintf(svg, strchr("<>&", *letter) ? "&#%d;" : "%c", *letter);
    }
    free(printable_text);
}

// `em` is the height of the lettering.
static void put_heading(FILE *svg, const pipe_run *run, const char *name, vec3d size, double em)
{
    fprintf(svg,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %.3f %.3f\">\n<style>\n"
            "path { fill: none; stroke-linejoin: round }\n"
            ".visible { stroke: black; stroke-width: %.4f; stroke-linecap: round }\n"
            ".hidden { stroke: grey; stroke-width: %.4f; stroke-dasharray: %.3f %.3f }\n"
            ".centre { stroke: firebrick; stroke-width: %.4f; stroke-dasharray: %.3f %.3f %.3f %.3f }\n"
            "text { font-family: sans-serif; font-size: %.3fpx }\n</style>\n"
            "<rect width=\"%.3f\" height=\"%.3f\" fill=\"white\"/>\n<text x=\"%.3f\" y=\"%.3f\">",
            size.x, size.y, em / 9, em / 18, em / 3, em / 5, em / 18, em, em / 5, em / 8, em / 5, em, size.x,
            size.y, 3 * em, 2 * em);
    put_text(svg, name);
    fprintf(svg, ": %.1f mm along the centre line</text>\n", pipe_length(run));
}

static box3d box_of(const pipe_run *run)
{
    triangle_list all = pipe_mesh(run);
    box3d box = box_empty();
    for (int i = 0; i < 3 * all.count; i++) {
        box = box_with_point(box, all.items[i / 3].corners[i % 3]);
    }
    free(all.items);
    return box;
}

static bool put_sheet(FILE *svg, const pipe_run *run, const char *name, error *out_error)
{
    box3d box = box_of(run);
    vec3d size = box_size(box);
    double em = greater(size.x + size.y, size.y + size.z) / EMS_ACROSS;
    vec3d second = vec(greater(size.x, TITLE_EMS * em) + 6 * em, size.y + 9 * em, 0);
    sheet_view views[] = {
        {.title = "Plan", .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .corner = {3 * em, 4 * em, 0}},
        {.title = "Front elevation",
         .axes = {{1, 0, 0}, {0, 0, 1}, {0, -1, 0}},
         .corner = {3 * em, second.y, 0}},
        {.title = "Side elevation", .axes = {{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}, .corner = second}};
    put_heading(svg, run, name,
                vec_add(second, vec(greater(size.y, TITLE_EMS * em) + 3 * em, size.z + 4 * em, 0)), em);
    modeller *shop = modeller_create();
    solid body = solid_pipe(shop, run);
    drawn_line_list lines = {0};
    bool ok = true;
    for (sheet_view *view = views; ok && view < views + COUNT_OF(views); view++) {
        view->box = box_around(mat_unapply(&view->axes, box_centre(box)),
                               vec_abs(mat_unapply(&view->axes, vec_scale(size, 0.5))));
        vec3d projection = box_size(view->box);
        lines.count = 0;
        ok = solid_draw(shop, body, &view->axes, &lines, out_error);
        fputs("<g>\n", svg);
        put_lines(svg, view, &lines, true);
        put_centre_line(svg, view, run);
        put_lines(svg, view, &lines, false);
        fprintf(svg, "<text x=\"%.3f\" y=\"%.3f\">%s, %.0f × %.0f mm</text>\n</g>\n", view->corner.x,
                view->corner.y + projection.y + 2 * em, view->title, projection.x, projection.y);
    }
    fputs("</svg>\n", svg);
    free(lines.items);
    modeller_destroy(shop);
    return ok;
}

bool pipe_write_drawing(const pipe_run *run, const char *path, const char *name, error *out_error)
{
    bytes text = {0};
    FILE *svg = memory_check(open_memstream(&text.data, &text.size));
    bool ok = put_sheet(svg, run, name, out_error);
    if (fclose(svg) != 0) {
        memory_exhausted();
    }
    ok = ok && file_write(path, text.data, text.size, out_error);
    free(text.data);
    return ok;
}
