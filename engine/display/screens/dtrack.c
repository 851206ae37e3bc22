// DTrack's ASCII frames: the lines 6d, for bodies, and 6df2, for wands.

#include "display/screens/tracker.h"

#include "base/json.h"

#include <string.h>

// No sound packet has a larger angle, in degrees, or a larger quality.
#define MOST_ANGLE 1000
#define MOST_QUALITY 1000

enum {
    MOST_BODIES = 256,
    MOST_BUTTONS = 256,
    MOST_AXES = 64,
    BUTTONS_IN_A_WORD = 32
};

// How far a matrix may be from orthonormal and still count as a rotation.
#define LARGEST_DISTORTION 0.05

typedef struct scanner {
    const char *at;
    bool failed;
} scanner;

static void expect(scanner *line, char mark)
{
    line->at += strspn(line->at, " \t");
    if (*line->at != mark) {
        line->failed = true;
    }
    if (!line->failed) {
        line->at++;
    }
}

// strtod would skip the end of the line as well as spaces.
static double number(scanner *line, double low, double high)
{
    line->at += strspn(line->at, " \t");
    char *end = (char *)line->at;
    double value = 0;
    if (!line->failed && *end && strchr("+-.0123456789", *end)) {
        value = strtod(line->at, &end);
    }
    if (end == line->at || !(value >= low && value <= high)) {
        line->failed = true;
    }
    line->at = end;
    return line->failed ? 0 : value;
}

static vec3d triple(scanner *line, double limit)
{
    double x = number(line, -limit, limit);
    double y = number(line, -limit, limit);
    return vec(x, y, number(line, -limit, limit));
}

// Reads "[x y z ...][matrix]". Returns false if the matrix is no rotation, as a lost wand's is not.
static bool read_pose(scanner *line, bool has_angles, pose3d *out_pose)
{
    expect(line, '[');
    vec3d position = triple(line, FARTHEST);
    if (has_angles) {
        triple(line, MOST_ANGLE);
    }
    expect(line, ']');
    expect(line, '[');
    mat3d turn;
    turn.x = triple(line, 2);
    turn.y = triple(line, 2);
    turn.z = triple(line, 2);
    expect(line, ']');
    double distortion = fabs(vec_length(turn.x) - 1) + fabs(vec_length(turn.y) - 1) +
                        fabs(vec_dot(turn.x, turn.y)) + vec_distance(vec_cross(turn.x, turn.y), turn.z);
    bool is_rotation = distortion < LARGEST_DISTORTION;
    *out_pose = pose_make(is_rotation ? quat_from_mat(&turn) : quat_identity(), position);
    return is_rotation;
}

static void read_controls(scanner *line, int button_count, int axis_count, tracker_report *report)
{
    expect(line, '[');
    report->buttons = 0;
    report->stick[0] = report->stick[1] = 0;
    for (int first = 0; first < button_count; first += BUTTONS_IN_A_WORD) {
        uint32_t word = (uint32_t)(int64_t)number(line, INT32_MIN, UINT32_MAX);
        if (first == 0) {
            report->buttons = word;
        }
    }
    for (int axis = 0; axis < axis_count; axis++) {
        double value = clamped(number(line, -2, 2), -1, 1);
        if (axis < 2) {
            report->stick[axis] = value;
        }
    }
    expect(line, ']');
    report->pressed |= report->buttons;
}

static void read_body(scanner *line, int kind, int wanted_id, tracker_report *report)
{
    tracker_report next = *report;
    pose3d pose;
    int button_count = 0;
    int axis_count = 0;
    expect(line, '[');
    double id = number(line, 0, INT32_MAX);
    double quality = number(line, -1, MOST_QUALITY);
    if (kind == TRACKED_WAND) {
        button_count = (int)number(line, 0, MOST_BUTTONS);
        axis_count = (int)number(line, 0, MOST_AXES);
    }
    expect(line, ']');
    if (read_pose(line, kind == TRACKED_HEAD, &pose) && quality >= 0) {
        next.poses[kind] = pose;
        next.fresh[kind] = true;
    }
    if (kind == TRACKED_WAND) {
        read_controls(line, button_count, axis_count, &next);
    }
    if (id == wanted_id) {
        *report = next;
    }
}

// What a line tracks, or -1 if it is of no interest.
static int kind_of_line(const char *text)
{
    if (strncmp(text, "6d ", strlen("6d ")) == 0) {
        return TRACKED_HEAD;
    }
    if (strncmp(text, "6df2 ", strlen("6df2 ")) == 0) {
        return TRACKED_WAND;
    }
    return -1;
}

void dtrack_read(const char *text, const tracker_setup *setup, tracker_report *report)
{
    for (; *text; text += strcspn(text, "\r\n"), text += strspn(text, "\r\n")) {
        int kind = kind_of_line(text);
        if (kind < 0) {
            continue;
        }
        scanner line = {strchr(text, ' '), false};
        tracker_report next = *report;
        if (kind == TRACKED_WAND) {
            number(&line, 0, MOST_BODIES);
        }
        for (int count = (int)number(&line, 0, MOST_BODIES); count > 0 && !line.failed; count--) {
            read_body(&line, kind, setup->ids[kind], &next);
        }
        if (!line.failed) {
            *report = next;
        }
    }
}
