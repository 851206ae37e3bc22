// The processor's share of a headset's frame: the step, pointing, the picture, culling and recording the
// commands. Nothing is submitted, so nothing is rasterised. The peer records the same picture eye by eye and
// part by part.

#pragma once

#include "bench.h"
#include "drawing/drawing.h"
#include "render/renderer.h"

enum {
    EYES = 2
};

typedef struct studio {
    gpu_device gpu;
    VkCommandBuffer commands;
    gpu_renderer *both, *single[EYES];
    render_geometry *geometry;
    picture drawn;
    render_view eyes[EYES];
    timings steps, ours, peer, our_drawing, peer_drawing, undoing;
    int behind; // frames
} studio;

// The model or, if that is NULL, a sample among the assets.
study_state *study_or_quit(const char *model, const char *sample);

// The eyes see the whole model.
void studio_open(studio *set, const study_state *study);
void studio_close(studio *set);

// The medians and 99th percentiles.
void studio_print(studio *set);

void studio_time_frame(studio *set, study_state *study);

// Times the frames in which a part is grabbed and pulled each way. Undoing each pull is timed apart.
void studio_pull(studio *set, study_state *study, int part);
