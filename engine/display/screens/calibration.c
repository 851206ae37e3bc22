// A pattern that shows wrong corners. The room's own grid is drawn where it cuts each screen, so its lines
// must meet at every seam, and can be checked with a tape. Rings round the viewer must have no kinks.

#include "display/screens/config.h"

// In pixels.
#define ZERO_LINE_WIDTH 4
#define LINE_WIDTH 1.5
#define RING_WIDTH 2.5
#define DOT_WIDTH 9

// As shares of a screen: where the dots lie, and the size of the circle in its middle.
#define DOT_SPACING 0.04
#define DOT_SIDE_MARGIN 0.05
#define DOT_END_MARGIN 0.06
#define CIRCLE_RADIUS 0.3

enum {
    RING_PIECES = 96,
    LINES_ACROSS = 12,
    MOST_LINES = 50 * LINES_ACROSS // along one axis of one screen
};

static const colour axis_colours[3] = {{215, 50, 45, 255}, {30, 150, 70, 255}, {40, 100, 220, 255}};
static const colour ink = {25, 28, 36, 255};

typedef struct pattern_context {
    const room_place *place;
    picture *drawing;
} pattern_context;

static void add_line(pattern_context context, vec3d from, vec3d to, colour paint, double width)
{
    PUSH(context.drawing->lines,
         (render_line){room_point(context.place, from), room_point(context.place, to), paint, width});
}

static void add_ring(pattern_context context, vec3d centre, vec3d first, vec3d second, double width)
{
    vec3d last = vec_add(centre, first);
    for (int i = 1; i <= RING_PIECES; i++) {
        double angle = 2 * PI * i / RING_PIECES;
        vec3d next = vec_add_scaled(vec_add_scaled(centre, first, cos(angle)), second, sin(angle));
        add_line(context, last, next, ink, width);
        last = next;
    }
}

// Where the plane at a height along an axis cuts the screen.
static void add_cut(pattern_context context, const vec3d corners[4], int axis, double height)
{
    vec3d ends[4];
    int count = 0;
    for (int i = 0; i < 4; i++) {
        double from = vec_at(corners[i], axis) - height;
        double to = vec_at(corners[(i + 1) % 4], axis) - height;
        if ((from > 0) != (to > 0)) {
            ends[count++] = vec_lerp(corners[i], corners[(i + 1) % 4], from / (from - to));
        }
    }
    if (count == 2) {
        add_line(context, ends[0], ends[1], axis_colours[axis], height == 0 ? ZERO_LINE_WIDTH : LINE_WIDTH);
    }
}

// The lower left corner has one dot, the lower right two and the upper left three.
static void add_screen(pattern_context context, const projection_screen *screen, double spacing)
{
    const vec3d corners[4] = {screen_point(screen, 0, 0), screen_point(screen, 1, 0),
                              screen_point(screen, 1, 1), screen_point(screen, 0, 1)};
    box3d box = box_empty();
    for (int i = 0; i < 4; i++) {
        box = box_with_point(box, corners[i]);
        add_line(context, corners[i], corners[(i + 1) % 4], ink, 5);
    }
    for (int axis = 0; axis < 3; axis++) {
        if (!(fabs(vec_at(screen_normal(screen), axis)) < SCREEN_FACING_COSINE)) {
            continue;
        }
        double first = ceil(vec_at(box.min, axis) / spacing);
        for (int i = 0; i < MOST_LINES && (first + i) * spacing <= vec_at(box.max, axis); i++) {
            add_cut(context, corners, axis, (first + i) * spacing);
        }
    }
    for (int corner = 0; corner < 3; corner++) {
        for (int dot = 0; dot <= corner; dot++) {
            double across =
                corner == 1 ? 1 - DOT_SIDE_MARGIN - DOT_SPACING * dot : DOT_SIDE_MARGIN + DOT_SPACING * dot;
            double up = corner == 2 ? 1 - DOT_END_MARGIN : DOT_END_MARGIN;
            vec3d point = screen_point(screen, across, up);
            add_line(context, point, point, ink, DOT_WIDTH);
        }
    }
    double radius = CIRCLE_RADIUS * lesser(vec_length(screen->across), vec_length(screen->up));
    vec3d right = vec_scale(vec_unit(screen->across), radius);
    add_ring(context, screen_point(screen, 0.5, 0.5), right, vec_cross(screen_normal(screen), right),
             LINE_WIDTH);
}

void calibration_draw(const display_config *config, const room_place *place, picture *drawing)
{
    const pattern_context context = {place, drawing};
    double width = vec_length(config->screens.items[0].across);
    double decade = pow(10, floor(log10(width / LINES_ACROSS)));
    double spacing = decade;
    if (width / LINES_ACROSS >= 5 * decade) {
        spacing = 5 * decade;
    } else if (width / LINES_ACROSS >= 2.5 * decade) {
        spacing = 2.5 * decade;
    }
    for (int i = 0; i < config->screens.count; i++) {
        add_screen(context, &config->screens.items[i], spacing);
    }
    for (int tilt = -1; tilt <= 1; tilt += 2) {
        add_ring(context, config->eye, vec_scale(vec(0.8, 0, 0.6 * tilt), 2 * width),
                 vec_scale(vec_axis(1), 2 * width), RING_WIDTH);
    }
}
