// The renderer's lifetime, and the order in which a frame is drawn.

#include "render/internal.h"

enum {
    QUAD_VERTICES = 6 // two triangles, which the vertex shader makes without a buffer
};

// What the commands of one subpass are recorded from.
typedef struct draw_context {
    const gpu_renderer *renderer;
    VkCommandBuffer commands;
    const picture *drawing;
    const frame_slot *slot;
    int subpass;
} draw_context;

gpu_renderer *renderer_create(gpu_device *gpu, int view_count, const render_formats *formats)
{
    gpu_renderer *renderer = NEW(gpu_renderer, 1);
    renderer->has_own_image = !formats;
    renderer->formats = formats ? *formats : (render_formats){.colour = RENDER_FORMAT};
    renderer->gpu = gpu;
    renderer->lender = renderer;
    renderer->view_count = view_count;
    renderer->subpass_count = gpu->draws_view_by_view ? view_count : 1;
    if (!renderer_create_pass(renderer) || !renderer_create_pipelines(renderer)) {
        renderer_destroy(renderer);
        return NULL;
    }
    return renderer;
}

void renderer_destroy(gpu_renderer *renderer)
{
    if (!renderer) {
        return;
    }
    gpu_device *gpu = renderer->gpu;
    renderer_destroy_target(renderer);
    for (frame_slot *slot = renderer->slots; slot < renderer->slots + FRAMES_IN_FLIGHT; slot++) {
        for (int i = 0; i < BINDING_COUNT; i++) {
            gpu_destroy_buffer(gpu, &slot->buffers[i]);
        }
        gpu_destroy_buffer(gpu, &slot->draws);
        for (int i = 0; i < COUNT_OF(slot->retired_buffers); i++) {
            gpu_destroy_buffer(gpu, &slot->retired_buffers[i]);
        }
    }
    for (int i = 0; i < MAX_VIEWS * PIPELINE_COUNT; i++) {
        vkDestroyPipeline(gpu->device, renderer->pipelines[i / PIPELINE_COUNT][i % PIPELINE_COUNT], NULL);
    }
    gpu_destroy_buffer(gpu, &renderer->vertices);
    gpu_destroy_buffer(gpu, &renderer->indices);
    vkDestroyPipelineLayout(gpu->device, renderer->layout, NULL);
    vkDestroyDescriptorPool(gpu->device, renderer->set_pool, NULL);
    vkDestroyDescriptorSetLayout(gpu->device, renderer->set_layouts[0], NULL);
    vkDestroyDescriptorSetLayout(gpu->device, renderer->set_layouts[1], NULL);
    vkDestroyRenderPass(gpu->device, renderer->pass, NULL);
    vkDestroySampler(gpu->device, renderer->atlas_sampler, NULL);
    free(renderer->framebuffers.items);
    draw_list_free(&renderer->list);
    free(renderer);
}

bool renderer_set_atlas(gpu_renderer *renderer, VkImageView atlas)
{
    return gpu_bind_image(renderer->gpu, renderer->atlas_set, atlas, &renderer->atlas_sampler);
}

void renderer_borrow_geometry(gpu_renderer *renderer, const gpu_renderer *lender)
{
    renderer->lender = lender;
}

static void bind_pipeline(const draw_context *frame, pipeline_kind kind)
{
    vkCmdBindPipeline(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
                      frame->renderer->pipelines[frame->subpass][kind]);
}

static void draw_instances(const draw_context *frame, pipeline_kind kind, index_range draws)
{
    const gpu_device *gpu = frame->renderer->gpu;
    const VkDrawIndexedIndirectCommand *draw_commands = frame->renderer->list.draws.items;
    bind_pipeline(frame, kind);
    if (gpu->draws_indirectly && !frame->renderer->part_by_part && draws.count > 0 &&
        draws.count <= gpu->properties.limits.maxDrawIndirectCount) {
        vkCmdDrawIndexedIndirect(frame->commands, frame->slot->draws.handle,
                                 draws.first * sizeof *draw_commands, draws.count, sizeof *draw_commands);
        return;
    }
    for (uint32_t i = draws.first; i < draws.first + draws.count; i++) {
        vkCmdDrawIndexed(frame->commands, draw_commands[i].indexCount, draw_commands[i].instanceCount,
                         draw_commands[i].firstIndex, draw_commands[i].vertexOffset,
                         draw_commands[i].firstInstance);
    }
}

static void draw_faces(const draw_context *frame, const gpu_shape *shape, const mesh_face *first,
                       const mesh_face *last, int instance)
{
    int count = last->first_triangle + last->triangle_count - first->first_triangle;
    vkCmdDrawIndexed(frame->commands, 3 * (uint32_t)count, 1,
                     shape->levels[0].triangles.first + 3 * (uint32_t)first->first_triangle,
                     shape->first_vertex, (uint32_t)instance);
}

// Fills the face that the section cuts in one part, by stencil capping. The part's surfaces flip a stencil
// bit, which stays set where the plane is inside the part, and a quad on the plane is drawn there. That needs
// no cut mesh. Faces that enclose nothing are left out.
static void draw_cap(const draw_context *frame, int place)
{
    const render_instance *instance =
        &frame->drawing->instances.items[frame->renderer->list.order.items[place].index];
    const gpu_shape *shape = &frame->drawing->geometry->shapes.items[instance->shape];
    const mesh_face *faces = frame->drawing->geometry->faces.items + shape->first_face;
    if (fabs(section_height(frame->drawing, pose_apply(instance->pose, shape->centre))) > shape->radius) {
        return;
    }
    bind_pipeline(frame, MARK_CUT);
    for (int first = 0, next = 0; first < shape->face_count; first = next) {
        while (next < shape->face_count && faces[next].encloses == faces[first].encloses) {
            next++;
        }
        if (faces[first].encloses) {
            draw_faces(frame, shape, &faces[first], &faces[next - 1], place);
        }
    }
    bind_pipeline(frame, DRAW_CAP);
    vkCmdDraw(frame->commands, QUAD_VERTICES, 1, 0, (uint32_t)place);
}

// Each highlight has two instances: one for where it is seen, and one for where parts hide it.
static void draw_highlights(const draw_context *frame, bool hidden)
{
    bind_pipeline(frame, hidden ? DRAW_HIDDEN : DRAW_SEE_THROUGH);
    for (int i = 0; i < frame->drawing->highlights.count; i++) {
        const render_highlight *highlight = &frame->drawing->highlights.items[i];
        const gpu_shape *shape = &frame->drawing->geometry->shapes.items[highlight->shape];
        const mesh_face *face = &frame->drawing->geometry->faces.items[shape->first_face + highlight->face];
        draw_faces(frame, shape, face, face, frame->renderer->list.order.count + 2 * i + hidden);
    }
}

static void draw_parts(const draw_context *frame)
{
    const gpu_renderer *renderer = frame->renderer;
    vkCmdBindVertexBuffers(frame->commands, 0, 1, &renderer->lender->vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(frame->commands, renderer->lender->indices.handle, 0, VK_INDEX_TYPE_UINT32);
    draw_instances(frame, DRAW_SOLID, renderer->list.solid);
    for (int i = 0; i < renderer->list.opaque_count && frame->drawing->setting.has_section; i++) {
        draw_cap(frame, i);
    }
    draw_highlights(frame, false);
    draw_instances(frame, DRAW_EDGES, renderer->list.edges);
    draw_instances(frame, DRAW_SEE_THROUGH, renderer->list.see_through);
    draw_highlights(frame, true);
}

static void draw_copies(const draw_context *frame, const gpu_shape *shape, uint32_t first_instance,
                        uint32_t count)
{
    vkCmdDrawIndexed(frame->commands, shape->levels[0].triangles.count, count,
                     shape->levels[0].triangles.first, shape->first_vertex, first_instance);
}

// Signs are the textured rectangles of panels and labels, and cover the parts and their marks. Limbs are the
// capsules that make up hands and heads. They come last, so that a hand shows in front of a panel.
static void draw_signs_and_limbs(const draw_context *frame)
{
    const picture *drawing = frame->drawing;
    uint32_t first = (uint32_t)(frame->renderer->list.order.count + 2 * drawing->highlights.count);
    if (frame->renderer->atlas_sampler && drawing->signs.count > 0) {
        bind_pipeline(frame, DRAW_SIGNS);
        vkCmdBindDescriptorSets(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, frame->renderer->layout, 1,
                                1, &frame->renderer->atlas_set, 0, NULL);
        vkCmdDraw(frame->commands, QUAD_VERTICES, (uint32_t)drawing->signs.count, 0, first);
    }
    first += (uint32_t)drawing->signs.count;
    bind_pipeline(frame, DRAW_SOLID);
    uint32_t limb_count = (uint32_t)drawing->limbs.count;
    draw_copies(frame, &drawing->geometry->rod, first, limb_count);
    draw_copies(frame, &drawing->geometry->ball, first + limb_count, 2 * limb_count);
}

static void draw_subpass(const draw_context *frame)
{
    const gpu_renderer *renderer = frame->renderer;
    VkCommandBuffer commands = frame->commands;
    vkCmdSetViewport(commands, 0, 1,
                     &(VkViewport){.width = (float)renderer->size.width,
                                   .height = (float)renderer->size.height,
                                   .maxDepth = 1});
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){.extent = renderer->size});
    float line_width = 1;
    if (renderer->gpu->has_wide_lines) {
        line_width = (float)greater(frame->drawing->setting.pixels_per_point, 1);
    }
    vkCmdSetLineWidth(commands, line_width);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, renderer->layout, 0, 1,
                            &frame->slot->set, 0, NULL);
    bind_pipeline(frame, DRAW_BACKDROP);
    vkCmdDraw(commands, QUAD_VERTICES, 1, 0, 0);
    draw_parts(frame);
    bind_pipeline(frame, DRAW_LINES);
    vkCmdDraw(commands, QUAD_VERTICES, (uint32_t)frame->drawing->lines.count, 0, 0);
    draw_signs_and_limbs(frame);
}

bool renderer_draw(gpu_renderer *renderer, VkCommandBuffer commands, int slot, const picture *drawing,
                   render_target target)
{
    VkFramebuffer framebuffer = renderer_framebuffer_for(renderer, target);
    if (!framebuffer ||
        !renderer_load_geometry(renderer, commands, &renderer->slots[slot], drawing->geometry) ||
        !renderer_write_frame(renderer, &renderer->slots[slot], drawing)) {
        return false;
    }
    const VkClearValue clears[2] = {0};
    VkRenderPassBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   .renderPass = renderer->pass,
                                   .framebuffer = framebuffer,
                                   .renderArea = {.extent = renderer->size},
                                   .clearValueCount = 2,
                                   .pClearValues = clears};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    for (int subpass = 0; subpass < renderer->subpass_count; subpass++) {
        if (subpass > 0) {
            vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        }
        draw_subpass(&(draw_context){renderer, commands, drawing, &renderer->slots[slot], subpass});
    }
    vkCmdEndRenderPass(commands);
    return true;
}
