// The renderer's lifetime, and the order in which a frame is drawn.

#include "render/internal.h"

typedef struct recording {
    const renderer *painter;
    VkCommandBuffer commands;
    const picture *drawn;
    const frame_slot *slot;
    int subpass;
} recording;

renderer *renderer_create(gpu *card, int view_count, const render_formats *formats)
{
    renderer *painter = NEW(renderer, 1);
    painter->has_own_image = !formats;
    painter->formats = formats ? *formats : (render_formats){.colour = RENDER_FORMAT};
    painter->card = card;
    painter->lender = painter;
    painter->view_count = view_count;
    painter->subpass_count = card->draws_view_by_view ? view_count : 1;
    if (!renderer_create_pass(painter) || !renderer_create_pipelines(painter)) {
        renderer_destroy(painter);
        return NULL;
    }
    return painter;
}

void renderer_destroy(renderer *painter)
{
    if (!painter) {
        return;
    }
    gpu *card = painter->card;
    renderer_destroy_target(painter);
    for (frame_slot *slot = painter->slots; slot < painter->slots + FRAMES_IN_FLIGHT; slot++) {
        for (int i = 0; i < BINDING_COUNT; i++) {
            gpu_destroy_buffer(card, &slot->buffers[i]);
        }
        gpu_destroy_buffer(card, &slot->draws);
        for (int i = 0; i < COUNT_OF(slot->leftovers); i++) {
            gpu_destroy_buffer(card, &slot->leftovers[i]);
        }
    }
    for (int i = 0; i < MAX_VIEWS * PIPELINE_COUNT; i++) {
        vkDestroyPipeline(card->device, painter->pipelines[i / PIPELINE_COUNT][i % PIPELINE_COUNT], NULL);
    }
    gpu_destroy_buffer(card, &painter->vertices);
    gpu_destroy_buffer(card, &painter->indices);
    vkDestroyPipelineLayout(card->device, painter->layout, NULL);
    vkDestroyDescriptorPool(card->device, painter->set_pool, NULL);
    vkDestroyDescriptorSetLayout(card->device, painter->set_layouts[0], NULL);
    vkDestroyDescriptorSetLayout(card->device, painter->set_layouts[1], NULL);
    vkDestroyRenderPass(card->device, painter->pass, NULL);
    vkDestroySampler(card->device, painter->sheet_sampler, NULL);
    free(painter->framebuffers.items);
    draw_list_free(&painter->list);
    free(painter);
}

bool renderer_set_sheet(renderer *painter, VkImageView sheet)
{
    return gpu_bind_image(painter->card, painter->sheet_set, sheet, &painter->sheet_sampler);
}

void renderer_borrow_geometry(renderer *painter, const renderer *lender)
{
    painter->lender = lender;
}

static void use(const recording *frame, pipeline_kind kind)
{
    vkCmdBindPipeline(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS,
                      frame->painter->pipelines[frame->subpass][kind]);
}

static void draw_instances(const recording *frame, pipeline_kind kind, index_range draws)
{
    const gpu *card = frame->painter->card;
    const VkDrawIndexedIndirectCommand *all = frame->painter->list.draws.items;
    use(frame, kind);
    if (card->draws_indirectly && !frame->painter->part_by_part && draws.count > 0 &&
        draws.count <= card->properties.limits.maxDrawIndirectCount) {
        vkCmdDrawIndexedIndirect(frame->commands, frame->slot->draws.handle, draws.first * sizeof *all,
                                 draws.count, sizeof *all);
        return;
    }
    for (uint32_t i = draws.first; i < draws.first + draws.count; i++) {
        vkCmdDrawIndexed(frame->commands, all[i].indexCount, all[i].instanceCount, all[i].firstIndex,
                         all[i].vertexOffset, all[i].firstInstance);
    }
}

static void draw_faces(const recording *frame, const gpu_shape *shape, const mesh_face *first,
                       const mesh_face *last, int instance)
{
    int count = last->first_triangle + last->triangle_count - first->first_triangle;
    vkCmdDrawIndexed(frame->commands, 3 * (uint32_t)count, 1,
                     shape->levels[0].triangles.first + 3 * (uint32_t)first->first_triangle,
                     shape->first_vertex, (uint32_t)instance);
}

// Sheets have no inside to cap.
static void draw_cap(const recording *frame, int place)
{
    const render_instance *instance =
        &frame->drawn->instances.items[frame->painter->list.order.items[place].index];
    const gpu_shape *shape = &frame->drawn->geometry->shapes.items[instance->shape];
    const mesh_face *faces = frame->drawn->geometry->faces.items + shape->first_face;
    if (fabs(section_height(frame->drawn, pose_apply(instance->pose, shape->centre))) > shape->radius) {
        return;
    }
    use(frame, MARK_CUT);
    for (int first = 0, next = 0; first < shape->face_count; first = next) {
        while (next < shape->face_count && faces[next].encloses == faces[first].encloses) {
            next++;
        }
        if (faces[first].encloses) {
            draw_faces(frame, shape, &faces[first], &faces[next - 1], place);
        }
    }
    use(frame, DRAW_CAP);
    vkCmdDraw(frame->commands, 6, 1, 0, (uint32_t)place);
}

static void draw_highlights(const recording *frame, bool hidden)
{
    use(frame, hidden ? DRAW_HIDDEN : DRAW_SEE_THROUGH);
    for (int i = 0; i < frame->drawn->highlights.count; i++) {
        const render_highlight *lit = &frame->drawn->highlights.items[i];
        const gpu_shape *shape = &frame->drawn->geometry->shapes.items[lit->shape];
        const mesh_face *face = &frame->drawn->geometry->faces.items[shape->first_face + lit->face];
        draw_faces(frame, shape, face, face, frame->painter->list.order.count + 2 * i + hidden);
    }
}

static void draw_parts(const recording *frame)
{
    const renderer *painter = frame->painter;
    vkCmdBindVertexBuffers(frame->commands, 0, 1, &painter->lender->vertices.handle, &(VkDeviceSize){0});
    vkCmdBindIndexBuffer(frame->commands, painter->lender->indices.handle, 0, VK_INDEX_TYPE_UINT32);
    draw_instances(frame, DRAW_SOLID, painter->list.solid);
    for (int i = 0; i < painter->list.opaque_count && frame->drawn->setting.has_section; i++) {
        draw_cap(frame, i);
    }
    draw_highlights(frame, false);
    draw_instances(frame, DRAW_EDGES, painter->list.edges);
    draw_instances(frame, DRAW_SEE_THROUGH, painter->list.see_through);
    draw_highlights(frame, true);
}

// Signs cover the parts and their marks. Limbs come after them, so that a hand shows in front of a panel.
static void draw_signs_and_limbs(const recording *frame)
{
    const picture *drawn = frame->drawn;
    uint32_t first = (uint32_t)(frame->painter->list.order.count + 2 * drawn->highlights.count);
    if (frame->painter->sheet_sampler && drawn->signs.count > 0) {
        use(frame, DRAW_SIGNS);
        vkCmdBindDescriptorSets(frame->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, frame->painter->layout, 1,
                                1, &frame->painter->sheet_set, 0, NULL);
        vkCmdDraw(frame->commands, 6, (uint32_t)drawn->signs.count, 0, first);
    }
    first += (uint32_t)drawn->signs.count;
    use(frame, DRAW_SOLID);
    for (uint32_t each = 1; each <= 2; each++, first += (uint32_t)drawn->limbs.count) {
        const gpu_shape *shape = each == 1 ? &drawn->geometry->rod : &drawn->geometry->ball;
        vkCmdDrawIndexed(frame->commands, shape->levels[0].triangles.count,
                         each * (uint32_t)drawn->limbs.count, shape->levels[0].triangles.first,
                         shape->first_vertex, first);
    }
}

static void draw_subpass(const recording *frame)
{
    const renderer *painter = frame->painter;
    VkCommandBuffer commands = frame->commands;
    vkCmdSetViewport(commands, 0, 1,
                     &(VkViewport){.width = (float)painter->size.width,
                                   .height = (float)painter->size.height,
                                   .maxDepth = 1});
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){.extent = painter->size});
    vkCmdSetLineWidth(commands, painter->card->has_wide_lines
                                    ? (float)greater(frame->drawn->setting.pixels_per_point, 1)
                                    : 1);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, painter->layout, 0, 1,
                            &frame->slot->set, 0, NULL);
    use(frame, DRAW_BACKDROP);
    vkCmdDraw(commands, 6, 1, 0, 0);
    draw_parts(frame);
    use(frame, DRAW_LINES);
    vkCmdDraw(commands, 6, (uint32_t)frame->drawn->lines.count, 0, 0);
    draw_signs_and_limbs(frame);
}

bool renderer_draw(renderer *painter, VkCommandBuffer commands, int slot, const picture *drawn,
                   render_target target)
{
    VkFramebuffer framebuffer = renderer_framebuffer_for(painter, target);
    if (!framebuffer || !renderer_load_geometry(painter, commands, &painter->slots[slot], drawn->geometry) ||
        !renderer_write_frame(painter, &painter->slots[slot], drawn)) {
        return false;
    }
    const VkClearValue clears[2] = {0};
    VkRenderPassBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   .renderPass = painter->pass,
                                   .framebuffer = framebuffer,
                                   .renderArea = {.extent = painter->size},
                                   .clearValueCount = 2,
                                   .pClearValues = clears};
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    for (int subpass = 0; subpass < painter->subpass_count; subpass++) {
        if (subpass > 0) {
            vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        }
        draw_subpass(&(recording){painter, commands, drawn, &painter->slots[slot], subpass});
    }
    vkCmdEndRenderPass(commands);
    return true;
}
