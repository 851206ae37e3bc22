// The renderer's state, shared by this folder's files.

#pragma once

#include "render/renderer.h"
#include "render/shader_data.h"

// Every Vulkan device can do this many.
#define RENDER_SAMPLES VK_SAMPLE_COUNT_4_BIT

typedef enum pipeline_kind {
    DRAW_BACKDROP,
    DRAW_SOLID,
    DRAW_EDGES,
    MARK_CUT,
    DRAW_CAP,
    DRAW_SEE_THROUGH,
    DRAW_HIDDEN,
    DRAW_LINES,
    PIPELINE_COUNT
} pipeline_kind;

typedef struct index_range {
    uint32_t first, count;
} index_range;

typedef struct gpu_shape {
    const cad_shape *source;
    int32_t first_vertex;
    index_range triangles, edges;
} gpu_shape;

// The buffers that a frame fills, by binding.
enum {
    FRAME_BINDING,
    INSTANCE_BINDING,
    LINE_BINDING,
    BINDING_COUNT
};

typedef struct frame_slot {
    gpu_buffer buffers[BINDING_COUNT];
    VkDescriptorSet set;
} frame_slot;

typedef struct sorted_instance {
    double key;
    int index;
} sorted_instance;

struct renderer {
    gpu *card;
    int view_count;
    int subpass_count; // one for all the views, or one for each

    VkFormat depth_format;
    VkRenderPass pass;
    VkExtent2D size;
    gpu_image samples, depth, resolved;
    VkFramebuffer framebuffer;

    VkDescriptorSetLayout set_layout;
    VkDescriptorPool set_pool;
    VkPipelineLayout layout;
    VkPipeline pipelines[MAX_VIEWS][PIPELINE_COUNT];

    gpu_buffer vertices, indices;
    ARRAY(gpu_shape) shapes;

    frame_slot slots[FRAMES_IN_FLIGHT];

    // Opaque instances by shape, and then the others from far to near.
    ARRAY(sorted_instance) order;
    int opaque_count;
};

// ---- target.c ----

bool create_pass(renderer *painter);
void destroy_target(renderer *painter);

// ---- pipelines.c ----

bool create_pipelines(renderer *painter);

// ---- frame_data.c ----

// Fills the slot's buffers: instances in the order above, then each highlight, seen and hidden.
bool write_frame(renderer *painter, frame_slot *slot, const picture *drawn);
