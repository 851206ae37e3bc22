#include "studio.h"

#include "render/camera.h"
#include "render/internal.h"

#include <stdio.h>
#include <stdlib.h>

// Across an eye's picture, which decides what is small enough to simplify or leave out.
enum {
    EYE_PIXELS = 2048
};

study_state *study_or_quit(const char *model, const char *sample)
{
    char *path = model ? text_copy(model) : path_of_asset(sample);
    error failure;
    study_state *study = study_open(path, NULL, &failure);
    insist(study, failure.message);
    free(path);
    return study;
}

static gpu_renderer *make_renderer(gpu_device *gpu, int view_count)
{
    gpu_renderer *renderer = renderer_create(gpu, view_count, NULL);
    insist(renderer && renderer_resize(renderer, (VkExtent2D){EYE_PIXELS, EYE_PIXELS}), gpu->failure.message);
    return renderer;
}

void studio_open(studio *set, const study_state *study)
{
    gpu_device *gpu = &set->gpu;
    insist(gpu_create_instance(gpu, NULL, 0) && gpu_create_device(gpu, VK_NULL_HANDLE), gpu->failure.message);
    gpu->draws_view_by_view = false; // as on a graphics card
    set->commands = gpu_begin_once(gpu);
    set->both = make_renderer(gpu, EYES);
    camera head = {.up_axis = study->model.scene->up_axis, .size = {1, 1}};
    camera_face(&head, VIEW_ISO);
    camera_fit(&head, study_box(study, -1));
    for (int eye = 0; eye < EYES; eye++) {
        set->single[eye] = make_renderer(gpu, 1);
        set->single[eye]->part_by_part = true;
        set->eyes[eye] = (render_view){
            pose_mul(camera_pose(&head), pose_at(vec(64 * eye - 32, 0, 0))), -1, 1, -1, 1, 30, 0};
    }
    set->geometry = geometry_pack(study_assembly(study));
}

static void restart(const studio *set)
{
    vkEndCommandBuffer(set->commands);
    vkBeginCommandBuffer(set->commands,
                         &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
}

static double time_drawing(studio *set, bool as_peer)
{
    restart(set);
    double start = thread_seconds();
    for (int pass = 0; pass < (as_peer ? EYES : 1); pass++) {
        set->drawn.views[0] = set->eyes[pass];
        set->drawn.views[1] = set->eyes[1];
        insist(renderer_draw(as_peer ? set->single[pass] : set->both, set->commands, 0, &set->drawn,
                             (render_target){0}),
               set->gpu.failure.message);
    }
    return thread_seconds() - start;
}

void studio_time_frame(studio *set, study_state *study)
{
    double start = thread_seconds();
    study_update_findings(study);
    study_step(study);
    PUSH(set->steps, thread_seconds() - start);
    set->behind += study->model.view->behind;
    model_blend(&study->model, 0.5);
    // One hand works, while the other points from the head at it.
    vec3d head = set->eyes[0].world_from_eye.position;
    visibility_pick_near(&study->visibility, study->model.view, head, 30);
    visibility_pick(&study->visibility, study->model.view,
                    (ray){head, vec_unit(vec_sub(study->model.hands[0].position, head))});
    picture_begin(&set->drawn, study->model.scene, set->geometry);
    drawing_add_study(study, (drawing_viewpoint){head, 0.0012}, &set->drawn);
    double shared_seconds = thread_seconds() - start;
    bool peer_first = set->steps.count % 2;
    double first = time_drawing(set, peer_first);
    double second = time_drawing(set, !peer_first);
    PUSH(set->our_drawing, peer_first ? second : first);
    PUSH(set->peer_drawing, peer_first ? first : second);
    PUSH(set->ours, shared_seconds + LAST(set->our_drawing));
    PUSH(set->peer, shared_seconds + LAST(set->peer_drawing));
}

void studio_pull(studio *set, study_state *study, int part)
{
    const assembly_part *dragged_part = &study_assembly(study)->parts.items[part];
    for (int pull = 0; pull < PULLS; pull++) {
        model_command(&study->model, SIM_GRAB, dragged_part->node);
        for (int frame = 0; frame <= FRAMES_PER_PULL; frame++) {
            study->model.hands[0] = pulling_hand(box_centre(dragged_part->box), pull, frame);
            studio_time_frame(set, study);
        }
        model_command(&study->model, SIM_UNDO, -1);
        double start = thread_seconds();
        study_step(study);
        PUSH(set->undoing, thread_seconds() - start);
    }
}

static void print_row(const char *name, timings *times)
{
    printf("  %-24s %8.3f %8.3f\n", name, 1e3 * timings_quantile(times, 0.5),
           1e3 * timings_quantile(times, 0.99));
}

void studio_print(studio *set)
{
    printf("  %5d frames, in ms %13s %8s\n", set->ours.count, "median", "p99");
    print_row("the step", &set->steps);
    print_row("culling and recording", &set->our_drawing);
    print_row("the peer's", &set->peer_drawing);
    print_row("the whole frame", &set->ours);
    print_row("the peer's", &set->peer);
    print_row("an undo, between pulls", &set->undoing);
    printf("  %d frames were behind the hand (%.2f %%)\n", set->behind,
           100.0 * set->behind / set->ours.count);
}

void studio_close(studio *set)
{
    renderer_destroy(set->both);
    renderer_destroy(set->single[0]);
    renderer_destroy(set->single[1]);
    gpu_destroy(&set->gpu);
    picture_free(&set->drawn);
    timings *all[] = {&set->steps,       &set->ours,         &set->peer,
                      &set->our_drawing, &set->peer_drawing, &set->undoing};
    for (int i = 0; i < COUNT_OF(all); i++) {
        free(all[i]->items);
    }
    geometry_free(set->geometry);
}
