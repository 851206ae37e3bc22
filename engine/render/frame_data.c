// Turns a picture into what the shaders read. Doubles end here: floats are measured from the first eye.

#include "render/internal.h"

#include <assert.h>
#include <cglm/affine.h>
#include <cglm/quat.h>
#include <string.h>

// A buffer that is too small grows to twice what is needed, and by this many bytes more.
#define SPARE_BYTES 4096

// How strongly a highlight shows through what hides it.
#define HIDDEN_OPACITY 0.3

// How far the floor's grid reaches, in radii of the model.
#define FLOOR_RADII 2.5

// A limb is drawn as a rod with a ball at each end.
enum {
    PIECES_OF_LIMB = 3
};

static void put_vector(vec4 out_floats, vec3d v, double w)
{
    glm_vec4_copy((vec4){(float)v.x, (float)v.y, (float)v.z, (float)w}, out_floats);
}

static void put_colour(vec4 out_floats, colour paint)
{
    put_vector(out_floats, vec_scale(vec(paint.r, paint.g, paint.b), 1 / 255.0), paint.a / 255.0);
}

static void put_pose(mat4 out_matrix, pose3d pose)
{
    quatd turn = pose.rotation;
    glm_quat_mat4((versor){(float)turn.x, (float)turn.y, (float)turn.z, (float)turn.w}, out_matrix);
    put_vector(out_matrix[3], pose.position, 1);
}

// The projection is written out, since cglm has none that is skewed or has reversed depth with no far plane.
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
    mat4 ray_in_eye_from_clip = {{(float)half.x},
                                 {(float)(view->skew * half.y), (float)half.y},
                                 {0},
                                 {(float)(middle.x + view->skew * middle.y), (float)middle.y, -1}};
    mat4 world_from_eye;
    put_pose(world_from_eye, eye);
    glm_mat4_mul(world_from_eye, ray_in_eye_from_clip, out_view->ray_from_clip);

    mat4 eye_from_world;
    glm_mat4_copy(world_from_eye, eye_from_world);
    glm_inv_tr(eye_from_world);
    glm_mat4_mul(clip_from_eye, eye_from_world, out_view->clip_from_world);
    put_vector(out_view->eye, eye.position, 1);
}

// As shaders/frame.glsl numbers them.
static float style_of(const picture_setting *setting)
{
    if (setting->is_mask) {
        return -1;
    }
    return setting->is_on_paper ? 2 : (float)(setting->least_floor > 0);
}

static gpu_frame frame_of(const gpu_renderer *renderer, const picture *drawing, vec3d origin)
{
    gpu_frame frame = {.section = {0, 0, 0, -1},
                       .viewport = {(float)renderer->size.width, (float)renderer->size.height,
                                    (float)drawing->setting.pixels_per_point, style_of(&drawing->setting)}};
    assert(renderer->view_count <= MAX_VIEWS);
    for (int i = 0; i < renderer->view_count; i++) {
        put_view(&frame.views[i], &drawing->views[i], origin);
    }
    if (drawing->setting.has_section) {
        put_vector(frame.section, drawing->setting.section_normal,
                   vec_dot(drawing->setting.section_normal, vec_sub(origin, drawing->setting.section_point)));
    }
    mat3d stage = stage_axes(drawing->setting.up_axis);
    vec3d eye = mat_unapply(&stage, origin);
    vec3d centre = mat_unapply(&stage, box_centre(drawing->setting.stage));
    double radius =
        greater(greater(box_radius(drawing->setting.stage), drawing->setting.least_floor / FLOOR_RADII), 1);
    put_vector(frame.floor_x, stage.x, eye.x);
    put_vector(frame.floor_y, stage.y, eye.y);
    put_vector(frame.up, stage.z, eye.z - vec_dot(drawing->setting.stage.min, stage.z));
    put_vector(frame.grid, vec(pow(10, round(log10(radius / 10))), FLOOR_RADII * radius, centre.x), centre.y);
    return frame;
}

static gpu_instance instance_of(const picture *drawing, const render_instance *instance, vec3d origin)
{
    const gpu_shape *shape = &drawing->geometry->shapes.items[instance->shape];
    pose3d centred_pose =
        pose_make(instance->pose.rotation, vec_sub(pose_apply(instance->pose, shape->centre), origin));
    gpu_instance record;
    put_pose(record.world_from_shape, centred_pose);
    put_colour(record.colour, instance->colour);
    put_colour(record.tint, instance->tint);
    put_vector(record.bounds, centred_pose.position, shape->radius);
    return record;
}

static bool make_room(gpu_renderer *renderer, frame_slot *slot, uint32_t binding, size_t size)
{
    gpu_buffer *buffer = &slot->buffers[binding];
    bool uniform = binding == FRAME_BINDING;
    if (buffer->mapping && size <= buffer->size) {
        return true;
    }
    gpu_destroy_buffer(renderer->gpu, buffer);
    if (!gpu_create_mapped(renderer->gpu, 2 * size + SPARE_BYTES,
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
    vkUpdateDescriptorSets(renderer->gpu->device, 1, &write, 0, NULL);
    return true;
}

static gpu_instance *write_instances(const gpu_renderer *renderer, const picture *drawing, vec3d origin,
                                     gpu_instance *out_instances)
{
    for (int i = 0; i < renderer->list.order.count; i++) {
        *out_instances++ =
            instance_of(drawing, &drawing->instances.items[renderer->list.order.items[i].index], origin);
    }
    for (int i = 0; i < 2 * drawing->highlights.count; i++) {
        const render_highlight *highlight = &drawing->highlights.items[i / 2];
        render_instance instance = {highlight->shape, highlight->pose, highlight->colour, highlight->colour};
        bool is_hidden_copy = i % 2 == 1;
        if (is_hidden_copy) {
            instance.colour.a = (uint8_t)(instance.colour.a * HIDDEN_OPACITY);
        }
        instance.tint.a = OPAQUE;
        *out_instances++ = instance_of(drawing, &instance, origin);
    }
    return out_instances;
}

// Its bounds have no radius, which tells the shader that no section cuts it.
static gpu_instance stretched(pose3d pose, vec3d size, vec3d origin)
{
    gpu_instance record = {0};
    put_pose(record.world_from_shape, pose_make(pose.rotation, vec_sub(pose.position, origin)));
    glm_scale(record.world_from_shape, (vec3){(float)size.x, (float)size.y, (float)size.z});
    return record;
}

static void write_signs_and_limbs(const picture *drawing, vec3d origin, gpu_instance *out_instances)
{
    for (int i = 0; i < drawing->signs.count; i++, out_instances++) {
        const render_sign *sign = &drawing->signs.items[i];
        *out_instances = stretched(sign->pose, vec(sign->half_width, sign->half_height, 1), origin);
        put_vector(out_instances->colour, vec(sign->piece[0], sign->piece[1], sign->piece[2]),
                   sign->piece[3]);
    }
    int limb_count = drawing->limbs.count;
    for (int i = 0; i < limb_count; i++) {
        const render_limb *limb = &drawing->limbs.items[i];
        vec3d run = vec_sub(limb->to, limb->from);
        double length = vec_length(run);
        pose3d rod = length > 0 ? pose_along(limb->from, vec_unit(run)) : pose_at(limb->to);
        vec3d ball_size = vec(limb->radius, limb->radius, limb->radius);
        gpu_instance pieces[PIECES_OF_LIMB] = {
            stretched(rod, vec(limb->radius, limb->radius, length), origin),
            stretched(pose_at(limb->from), ball_size, origin),
            stretched(pose_at(limb->to), ball_size, origin)};
        for (int piece = 0; piece < PIECES_OF_LIMB; piece++) {
            put_colour(pieces[piece].colour, limb->colour);
            out_instances[piece * limb_count + i] = pieces[piece];
        }
    }
}

static bool write_draws(gpu_renderer *renderer, frame_slot *slot)
{
    size_t size = (size_t)renderer->list.draws.count * sizeof *renderer->list.draws.items;
    if (size > slot->draws.size) {
        gpu_destroy_buffer(renderer->gpu, &slot->draws);
        if (!gpu_create_mapped(renderer->gpu, 2 * size, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT, &slot->draws)) {
            return false;
        }
    }
    if (size > 0) {
        memcpy(slot->draws.mapping, renderer->list.draws.items, size);
    }
    return true;
}

bool renderer_write_frame(gpu_renderer *renderer, frame_slot *slot, const picture *drawing)
{
    vec3d origin = drawing->views[0].world_from_eye.position;
    int instance_count = drawing->instances.count + 2 * drawing->highlights.count + drawing->signs.count +
                         PIECES_OF_LIMB * drawing->limbs.count;
    if (!make_room(renderer, slot, FRAME_BINDING, sizeof(gpu_frame)) ||
        !make_room(renderer, slot, INSTANCE_BINDING, (size_t)instance_count * sizeof(gpu_instance)) ||
        !make_room(renderer, slot, LINE_BINDING, (size_t)drawing->lines.count * sizeof(gpu_line))) {
        return false;
    }
    *(gpu_frame *)slot->buffers[FRAME_BINDING].mapping = frame_of(renderer, drawing, origin);
    renderer_list_draws(renderer, drawing);
    write_signs_and_limbs(
        drawing, origin, write_instances(renderer, drawing, origin, slot->buffers[INSTANCE_BINDING].mapping));
    gpu_line *lines = slot->buffers[LINE_BINDING].mapping;
    for (int i = 0; i < drawing->lines.count; i++) {
        const render_line *line = &drawing->lines.items[i];
        put_vector(lines[i].from, vec_sub(line->from, origin), line->width);
        put_vector(lines[i].to, vec_sub(line->to, origin), 0);
        put_colour(lines[i].colour, line->colour);
    }
    return write_draws(renderer, slot);
}
