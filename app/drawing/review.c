// What a review adds to the picture: the engineer, the trail behind a held part, and notes.

#include "drawing/drawing.h"

#include <stdio.h>

// The tangents of half the height that the engineer saw.
#define SCREEN_HALF_HEIGHT 0.27
#define HEADSET_HALF_HEIGHT 0.7

// The distances to the near plane, in millimetres at life size.
#define SCREEN_NEAR_PLANE 1
#define HEADSET_NEAR_PLANE 30

// In points.
#define TRAIL_WIDTH 2.5
#define HIT_DOT_WIDTH 10
#define NOTE_DOT_WIDTH 8

// In UTF-8, every byte of a character but its first starts with the bits 10.
#define UTF8_KIND_MASK 0xc0
#define UTF8_CONTINUATION 0x80

enum {
    NOTE_FRAMES = 2 * SIM_STEPS_PER_SECOND, // for which a note shows its words, on either side of its time
    NOTE_LETTERS = 30,                      // the most that its label shows
    NOTE_BYTES = 40,
    MOST_TRAIL_PIECES = 2000
};

static const colour body_colour = {232, 190, 140, 255};
static const colour visor_colour = {44, 50, 62, 255};
static const colour trail_colour = {20, 96, 220, 255};
static const colour note_colour = {112, 66, 200, 255};

// A capsule in the frame of a head or a hand, in millimetres at life size.
typedef struct body_limb {
    vec3d from, to;
    double radius;
} body_limb;

static const body_limb skull = {{0, -25, 85}, {0, 25, 85}, 78};
static const body_limb visor = {{-45, 0, 10}, {45, 0, 10}, 36};
static const body_limb finger = {{0, 0, 8}, {0, 0, 70}, 8};
static const body_limb fist = {{0, -15, 90}, {0, -15, 130}, 30};

static void add_limb(const body_limb *limb, pose3d pose, double scale, colour paint, picture *canvas)
{
    vec3d from = pose_apply(pose, vec_scale(limb->from, scale));
    vec3d to = pose_apply(pose, vec_scale(limb->to, scale));
    PUSH(canvas->limbs, (render_limb){from, to, limb->radius * scale, paint});
}

static void add_engineer(const recorded_body *body, bool with_head, picture *canvas)
{
    if (with_head) {
        add_limb(&skull, body->head, body->scale, body_colour, canvas);
        add_limb(&visor, body->head, body->scale, visor_colour, canvas);
    }
    for (int hand = 0; hand < COUNT_OF(body->hands); hand++) {
        if (body->has_hand[hand]) {
            add_limb(&finger, body->hands[hand], body->scale, body_colour, canvas);
            add_limb(&fist, body->hands[hand], body->scale, body_colour, canvas);
        }
    }
}

void drawing_add_trail(const work_step *step, int64_t last_frame, picture *canvas)
{
    int stride = 1 + step->samples.count / MOST_TRAIL_PIECES;
    for (int i = stride; i < step->samples.count && step->samples.items[i].frame <= last_frame; i += stride) {
        const step_sample *sample = &step->samples.items[i];
        colour ink = sample->gap < step->clearance ? drawing_warning_colour : trail_colour;
        drawing_add_line(canvas, step->samples.items[i - stride].place, sample->place, ink, TRAIL_WIDTH);
    }
    for (int i = 0; i < step->hits.count && step->hits.items[i].frame <= last_frame; i++) {
        drawing_add_dot(canvas, step->hits.items[i].point, drawing_bad_colour, HIT_DOT_WIDTH);
    }
}

// How many bytes of a note fit on its label.
static int label_length(const char *text)
{
    int length = 0;
    for (int letters = 0; text[length] && length < NOTE_BYTES; length++) {
        bool starts_letter = (text[length] & UTF8_KIND_MASK) != UTF8_CONTINUATION;
        if (starts_letter && letters == NOTE_LETTERS) {
            break;
        }
        if (starts_letter) {
            letters++;
        }
    }
    return length;
}

static void add_note(const recorded_note *note, int64_t now, picture *canvas)
{
    drawing_add_dot(canvas, note->point, note_colour, NOTE_DOT_WIDTH);
    int length = label_length(note->text);
    picture_tag tag = {.point = note->point, .paper = note_colour};
    snprintf(tag.text, sizeof tag.text, "%.*s%s", length, note->text, note->text[length] ? "..." : "");
    text_make_printable(tag.text);
    if (llabs(note->frame - now) <= NOTE_FRAMES) {
        PUSH(canvas->tags, tag);
    }
}

void drawing_add_review(const study_review *playback, picture *canvas)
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

render_view drawing_centred_view(pose3d eye, double half_height, double aspect, double near_plane)
{
    double half_width = half_height * aspect;
    return (render_view){eye, -half_width, half_width, -half_height, half_height, near_plane, 0};
}

render_view drawing_engineers_view(const study_review *playback, double aspect)
{
    const recorded_body *body = &playback->attempt.recording->now.step.body;
    if (body->kind == TRACKED_BODY) {
        return drawing_centred_view(pose_unit(body->head), HEADSET_HALF_HEIGHT, aspect,
                                    HEADSET_NEAR_PLANE * body->scale);
    }
    return drawing_centred_view(pose_unit(body->head), SCREEN_HALF_HEIGHT, aspect, SCREEN_NEAR_PLANE);
}
