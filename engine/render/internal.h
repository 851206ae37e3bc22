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
    DRAW_SIGNS,
    DRAW_LINES,
    PIPELINE_COUNT
} pipeline_kind;

typedef struct index_range {
    uint32_t first, count;
} index_range;

enum {
    DETAIL_LEVELS = 6
};

typedef struct detail_level {
    index_range triangles, edges;
    double error; // about how far it strays from the exact mesh
} detail_level;

typedef struct gpu_shape {
    vec3d centre; // of its box; its vertices are measured from here
    double radius;
    int first_face, face_count;
    int32_t first_vertex;
    int level_count;
    detail_level levels[DETAIL_LEVELS]; // the first is exact, and in the order of the faces
} gpu_shape;

struct render_geometry {
    uint64_t id; // no two have the same
    ARRAY(gpu_vertex) vertices;
    ARRAY(uint32_t) indices;
    ARRAY(gpu_shape) shapes;
    ARRAY(mesh_face) faces;
    gpu_shape ball, rod; // of radius 1; the rod runs from z = 0 to 1
};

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
    gpu_buffer draws;
    gpu_buffer retired_buffers[4]; // of a change of geometry, until the device is done with them
} frame_slot;

typedef struct target_framebuffer {
    render_target target;
    VkFramebuffer handle;
} target_framebuffer;

typedef struct seen_instance {
    int index;      // in the picture
    int mesh;       // its shape times DETAIL_LEVELS, plus its level
    float distance; // from the first eye, or -1 if it is opaque
} seen_instance;

typedef struct draw_list {
    // The instances in view: opaque ones by mesh, and then the others from far to near.
    ARRAY(seen_instance) order;
    int opaque_count;

    ARRAY(VkDrawIndexedIndirectCommand) draws;
    index_range solid, see_through, edges; // among those, in this order

    ARRAY(seen_instance) unsorted;
    int_list bins;
    ARRAY(bool) has_highlight; // by shape
} draw_list;

struct gpu_renderer {
    gpu_device *gpu;
    int view_count;
    int subpass_count; // one for all the views, or one for each

    render_formats formats;
    bool has_own_image;
    bool part_by_part; // with no instancing or indirect draws, as the benchmark's peer
    VkFormat depth_format;
    VkRenderPass pass;
    VkExtent2D size;
    gpu_image samples, depth, resolved;
    ARRAY(target_framebuffer) framebuffers;

    VkDescriptorSetLayout set_layouts[2]; // of a frame, and of the atlas
    VkDescriptorSet atlas_set;
    VkDescriptorPool set_pool;
    VkPipelineLayout layout;
    VkPipeline pipelines[MAX_VIEWS][PIPELINE_COUNT];

    const gpu_renderer *lender; // of the next two; usually itself
    uint64_t geometry_id;
    gpu_buffer vertices, indices;
    VkSampler atlas_sampler; // or null until there is an atlas

    frame_slot slots[FRAMES_IN_FLIGHT];
    draw_list list;
};

// ---- target.c ----

bool renderer_create_pass(gpu_renderer *renderer);
void renderer_destroy_target(gpu_renderer *renderer);
VkFramebuffer renderer_framebuffer_for(gpu_renderer *renderer, render_target target);

// ---- geometry.c ----

// Records the upload, if the device has other geometry.
bool renderer_load_geometry(gpu_renderer *renderer, VkCommandBuffer commands, frame_slot *slot,
                            const render_geometry *geometry);

// ---- detail.c ----

// In pixels: how far a coarse level may stray.
#define LARGEST_ERROR 0.5

// Given a shape that has its exact level.
void geometry_add_coarse_levels(render_geometry *geometry, const cad_shape *shape, gpu_shape *mesh_record);

// ---- detail_cache.c ----

// The same for every shape of a model, all of which are packed already.
void geometry_add_cached_levels(render_geometry *geometry, const cad_assembly *assembly);

// ---- culling.c ----

// Fills the renderer's list.
void renderer_list_draws(gpu_renderer *renderer, const picture *drawing);
int64_t draw_list_triangles(const draw_list *list);
void draw_list_free(draw_list *list);

// How far a point is on the side that is cut away.
static inline double section_height(const picture *drawing, vec3d point)
{
    return vec_dot(vec_sub(point, drawing->setting.section_point), drawing->setting.section_normal);
}

// ---- pipelines.c ----

bool renderer_create_pipelines(gpu_renderer *renderer);

// For a pass of one sample and one subpass.
bool mixer_create_pipeline(gpu_device *gpu, VkPipelineLayout layout, VkRenderPass pass,
                           VkPipeline *out_pipeline);
bool gpu_create_set_layout(gpu_device *gpu, const VkDescriptorPoolSize *kinds, uint32_t count,
                           VkDescriptorSetLayout *out_layout);
bool gpu_bind_image(gpu_device *gpu, VkDescriptorSet set, VkImageView view, VkSampler *out_sampler);

// ---- frame_data.c ----

// Fills the slot's buffers: instances in the order above, then each highlight, seen and hidden, then the
// signs, the limbs' rods, and the balls at their ends.
bool renderer_write_frame(gpu_renderer *renderer, frame_slot *slot, const picture *drawing);
