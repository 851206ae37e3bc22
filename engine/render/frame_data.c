// Turns a picture into what the shaders read. Doubles end here: floats are measured from the first eye.

#include "render/internal.h"

#include <cglm/affine.h>
#include <string.h>

// How strongly a highlight shows through what hides it.
#define HIDDEN_OPACITY 0.3

static void put_vector(vec4 out_floats, vec3d v, double w)
{
    memcpy(out_floats, (vec4){(float)v.x, (float)v.y, (float)v.z, (float)w}, sizeof(vec4));
}

static void put_colour(vec4 out_floats, colour given)
{
    put_vector(out_floats, vec_scale(vec(given.r, given.g, given.b), 1 / 255.0), given.a / 255.0);
}

static void put_pose(mat4 out_matrix, pose3d pose)
{
    mat3d axes = mat_from_quat(pose.rotation);
    put_vector(out_matrix[0], axes.x, 0);
    put_vector(out_matrix[1], axes.y, 0);
    put_vector(out_matrix[2], axes.z, 0);
    put_vector(out_matrix[3], pose.position, 1);
}

// Vulkan's y runs down the screen.
static void put_view(gpu_view *out_view, const render_view *view, vec3d origin)
{
    pose3d eye = pose_make(view->world_from_eye.rotation, vec_sub(view->world_from_eye.position, origin));
    vec3d half = vec((view->right - view->left) / 2, (view->down - view->up) / 2, 0);
    vec3d middle = vec((view->right + view->left) / 2, (view->down + view->up) / 2, -1);
    mat4 clip_from_eye = {{(float)(1 / half.x)},
                          {(float)(-view->skew / half.x), (float)(1 / half.y)},
                          {(float)(middle.x / half.x), (float)(middle.y / half.y), 0, -1},
                          {0, 0, (float)view->nearest}};
    mat4 eye_from_world;
    put_pose(eye_from_world, pose_inverse(eye));
    glm_mat4_mul(clip_from_eye, eye_from_world, out_view->clip_from_world);
    put_vector(out_view->ray_from_clip[0], quat_rotate(eye.rotation, vec(half.x, 0, 0)), 0);
    put_vector(out_view->ray_from_clip[1], quat_rotate(eye.rotation, vec(view->skew * half.y, half.y, 0)), 0);
    put_vector(out_view->ray_from_clip[3],
               quat_rotate(eye.rotation, vec(middle.x + view->skew * middle.y, middle.y, -1)), 0);
    put_vector(out_view->eye, eye.position, 1);
}

static gpu_frame frame_of(const renderer *painter, const picture *drawn, vec3d origin)
{
    gpu_frame frame = {
        .section = {0, 0, 0, -1},
        .viewport = {(float)painter->size.width, (float)painter->size.height,
                     (float)drawn->setting.pixels_per_point,
                     drawn->setting.is_mask ? -1.0F : (float)(drawn->setting.least_floor > 0)}};
    for (int i = 0; i < painter->view_count; i++) {
        put_view(&frame.views[i], &drawn->views[i], origin);
    }
    if (drawn->setting.has_section) {
        put_vector(frame.section, drawn->setting.section_normal,
                   vec_dot(drawn->setting.section_normal, vec_sub(origin, drawn->setting.section_point)));
    }
    mat3d stage = stage_axes(drawn->setting.up_axis);
    vec3d eye = mat_unapply(&stage, origin);
    vec3d centre = mat_unapply(&stage, box_centre(drawn->setting.stage));
    double radius = greater(greater(box_radius(drawn->setting.stage), drawn->setting.least_floor / 2.5), 1);
    put_vector(frame.floor_x, stage.x, eye.x);
    put_vector(frame.floor_y, stage.y, eye.y);
    put_vector(frame.up, stage.z, eye.z - vec_dot(drawn->setting.stage.min, stage.z));
    put_vector(frame.grid, vec(pow(10, round(log10(radius / 10))), 2.5 * radius, centre.x), centre.y);
    return frame;
}

static gpu_instance instance_of(const picture *drawn, const render_instance *instance, vec3d origin)
{
    const gpu_shape *shape = &drawn->geometry->shapes.items[instance->shape];
    pose3d centred =
        pose_make(instance->pose.rotation, vec_sub(pose_apply(instance->pose, shape->centre), origin));
    gpu_instance packed;
    put_pose(packed.world_from_shape, centred);
    put_colour(packed.colour, instance->colour);
    put_colour(packed.tint, instance->tint);
    put_vector(packed.bounds, centred.position, shape->radius);
    return packed;
}

static bool make_room(renderer *painter, frame_slot *slot, uint32_t binding, size_t size)
{
    gpu_buffer *buffer = &slot->buffers[binding];
    bool uniform = binding == FRAME_BINDING;
    if (buffer->mapped && size <= buffer->size) {
        return true;
    }
    gpu_destroy_buffer(painter->card, buffer);
    if (!gpu_create_mapped(painter->card, 2 * size + 4096,
                           uniform ? VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT : VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                           buffer)) {
        return false;
    }
    VkWriteDescriptorSet write = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = slot->set,
                                  .dstBinding = binding,
                                  .descriptorCount = 1,
                                  .descriptorType = uniform ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER
                                                            : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  .pBufferInfo = &(VkDescriptorBufferInfo){buffer->handle, 0, VK_WHOLE_SIZE}};
    vkUpdateDescriptorSets(painter->card->device, 1, &write, 0, NULL);
    return true;
}

static gpu_instance *write_instances(const renderer *painter, const picture *drawn, vec3d origin,
                                     gpu_instance *out_instances)
{
    for (int i = 0; i < painter->list.order.count; i++) {
        *out_instances++ =
            instance_of(drawn, &drawn->instances.items[painter->list.order.items[i].index], origin);
    }
    for (int i = 0; i < 2 * drawn->highlights.count; i++) {
        const render_highlight *lit = &drawn->highlights.items[i / 2];
        render_instance instance = {lit->shape, lit->pose, lit->colour, lit->colour};
        instance.colour.a = (uint8_t)(instance.colour.a * (i % 2 ? HIDDEN_OPACITY : 1));
        instance.tint.a = 255;
        *out_instances++ = instance_of(drawn, &instance, origin);
    }
    return out_instances;
}

// Its bounds have no radius, which tells the shader that no section cuts it.
static gpu_instance stretched(pose3d pose, vec3d size, vec3d origin)
{
    gpu_instance packed = {0};
    put_pose(packed.world_from_shape, pose_make(pose.rotation, vec_sub(pose.position, origin)));
    glm_scale(packed.world_from_shape, (vec3){(float)size.x, (float)size.y, (float)size.z});
    return packed;
}

static void write_signs_and_limbs(const picture *drawn, vec3d origin, gpu_instance *out_instances)
{
    for (int i = 0; i < drawn->signs.count; i++, out_instances++) {
        const render_sign *sign = &drawn->signs.items[i];
        *out_instances = stretched(sign->pose, vec(sign->half_width, sign->half_height, 1), origin);
        put_vector(out_instances->colour, vec(sign->piece[0], sign->piece[1], sign->piece[2]),
                   sign->piece[3]);
    }
    for (int i = 0; i < 3 * drawn->limbs.count; i++, out_instances++) {
        const render_limb *limb = &drawn->limbs.items[i % drawn->limbs.count];
        int piece = i / drawn->limbs.count;
        vec3d run = vec_sub(limb->to, limb->from);
        pose3d pose = piece == 0 && vec_length(run) > 0 ? pose_along(limb->from, vec_unit(run))
                                                        : pose_at(piece == 1 ? limb->from : limb->to);
        *out_instances = stretched(
            pose, vec(limb->radius, limb->radius, piece == 0 ? vec_length(run) : limb->radius), origin);
        put_colour(out_instances->colour, limb->colour);
    }
}

static bool write_draws(renderer *painter, frame_slot *slot)
{
    size_t size = (size_t)painter->list.draws.count * sizeof *painter->list.draws.items;
    if (size > slot->draws.size) {
        gpu_destroy_buffer(painter->card, &slot->draws);
        if (!gpu_create_mapped(painter->card, 2 * size, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, &slot->draws)) {
            return false;
        }
    }
    if (size > 0) {
        memcpy(slot->draws.mapped, painter->list.draws.items, size);
    }
    return true;
}

bool renderer_write_frame(renderer *painter, frame_slot *slot, const picture *drawn)
{
    vec3d origin = drawn->views[0].world_from_eye.position;
    if (!make_room(painter, slot, FRAME_BINDING, sizeof(gpu_frame)) ||
        !make_room(painter, slot, INSTANCE_BINDING,
                   (size_t)(drawn->instances.count + 2 * drawn->highlights.count + drawn->signs.count +
                            3 * drawn->limbs.count) *
                       sizeof(gpu_instance)) ||
        !make_room(painter, slot, LINE_BINDING, (size_t)drawn->lines.count * sizeof(gpu_line))) {
        return false;
    }
    *(gpu_frame *)slot->buffers[FRAME_BINDING].mapped = frame_of(painter, drawn, origin);
    renderer_list_draws(painter, drawn);
    write_signs_and_limbs(drawn, origin,
                          write_instances(painter, drawn, origin, slot->buffers[INSTANCE_BINDING].mapped));
    gpu_line *lines = slot->buffers[LINE_BINDING].mapped;
    for (int i = 0; i < drawn->lines.count; i++) {
        const render_line *line = &drawn->lines.items[i];
        put_vector(lines[i].from, vec_sub(line->from, origin), line->width);
        put_vector(lines[i].to, vec_sub(line->to, origin), 0);
        put_colour(lines[i].colour, line->colour);
    }
    return write_draws(painter, slot);
}
