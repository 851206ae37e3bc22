// What a review adds to the picture: the engineer, the trail behind a held part, and notes.

#include "drawing/drawing.h"

#include <stdio.h>

// The tangents of half the height that the engineer saw.
#define SCREEN_HALF_HEIGHT 0.27
#define HEADSET_HALF_HEIGHT 0.7

// A note shows its words for this long on either side of its time.
enum {
    NOTE_FRAMES = 2 * SIM_STEPS_PER_SECOND,
    NOTE_LETTERS = 30,
    NOTE_BYTES = 40,
    MOST_TRAIL_PIECES = 2000
};

static const colour body_colour = {232, 190, 140, 255};
static const colour visor_colour = {44, 50, 62, 255};
static const colour trail_colour = {20, 96, 220, 255};
static const colour note_colour = {112, 66, 200, 255};

static void add_limb(pose3d pose, double scale, vec3d from, vec3d to, double radius, colour paint,
                     picture *canvas)
{
    PUSH(canvas->limbs, (render_limb){pose_apply(pose, vec_scale(from, scale)),
                                      pose_apply(pose, vec_scale(to, scale)), radius * scale, paint});
}

// A head with its visor, and a finger and a fist for each hand. The sizes are in millimetres at life size.
static void add_engineer(const recorded_body *body, bool with_head, picture *canvas)
{
    if (with_head) {
        add_limb(body->head, body->scale, vec(0, -25, 85), vec(0, 25, 85), 78, body_colour, canvas);
        add_limb(body->head, body->scale, vec(-45, 0, 10), vec(45, 0, 10), 36, visor_colour, canvas);
    }
    for (int hand = 0; hand < 2; hand++) {
        if (body->has_hand[hand]) {
            add_limb(body->hands[hand], body->scale, vec(0, 0, 8), vec(0, 0, 70), 8, body_colour, canvas);
            add_limb(body->hands[hand], body->scale, vec(0, -15, 90), vec(0, -15, 130), 30, body_colour,
                     canvas);
        }
    }
}

void drawing_add_trail(const work_step *step, int64_t until, picture *canvas)
{
    int stride = 1 + step->samples.count / MOST_TRAIL_PIECES;
    for (int i = stride; i < step->samples.count && step->samples.items[i].frame <= until; i += stride) {
        const step_sample *sample = &step->samples.items[i];
        PUSH(canvas->lines,
             (render_line){sample[-stride].place, sample->place,
                           sample->gap < step->clearance ? drawing_warning_colour : trail_colour, 2.5});
    }
    for (int i = 0; i < step->hits.count && step->hits.items[i].frame <= until; i++) {
        vec3d point = step->hits.items[i].point;
        PUSH(canvas->lines, (render_line){point, point, drawing_bad_colour, 10});
    }
}

// How many bytes of a note fit on its label. It counts UTF-8 characters, whose later bytes all start with the
// bits 10.
static int label_length(const char *text)
{
    int length = 0;
    for (int letters = 0; text[length] && length < NOTE_BYTES; length++) {
        bool starts_letter = (text[length] & 0xc0) != 0x80;
        if (starts_letter && letters == NOTE_LETTERS) {
            break;
        }
        letters += starts_letter;
    }
    return length;
}

static void add_note(const recorded_note *note, int64_t now, picture *canvas)
{
    PUSH(canvas->lines, (render_line){note->point, note->point, note_colour, 8});
    int length = label_length(note->text);
    picture_tag tag = {.point = note->point, .paper = note_colour};
    snprintf(tag.text, sizeof tag.text, "%.*s%s", length, note->text, note->text[length] ? "..." : "");
    text_make_printable(tag.text);
    if (llabs(note->frame - now) <= NOTE_FRAMES) {
        PUSH(canvas->tags, tag);
    }
}

void drawing_add_review(const review *playback, picture *canvas)
{
    const recording *source = playback->attempt.recording;
    int64_t now = playback->view.frame;
    if (source->now.step.body.kind == TRACKED_BODY) {
        add_engineer(&source->now.step.body, !playback->from_eyes, canvas);
    }
    for (int i = 0; i < playback->attempt.steps.count; i++) {
        const work_step *step = &playback->attempt.steps.items[i];
        if (step->start <= now && now <= step->end + 1) {
            drawing_add_trail(step, now, canvas);
        }
    }
    for (int i = 0; i < source->notes.count; i++) {
        add_note(&source->notes.items[i], now, canvas);
    }
}

render_view drawing_engineers_view(const review *playback, double aspect)
{
    const recorded_body *body = &playback->attempt.recording->now.step.body;
    double half = body->kind == TRACKED_BODY ? HEADSET_HALF_HEIGHT : SCREEN_HALF_HEIGHT;
    return (render_view){pose_unit(body->head),
                         -half * aspect,
                         half * aspect,
                         -half,
                         half,
                         body->kind == TRACKED_BODY ? 30 * body->scale : 1,
                         0};
}
