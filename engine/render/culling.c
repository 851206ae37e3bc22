// Chooses which instances a frame draws and in how much detail, and gathers them into draws. Each instance's
// bounding sphere is tested against the view frustums. That is done in doubles, and so without cglm, because
// poses are still in the model's coordinates here.

#include "render/internal.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// A part that is fewer pixels across is left out.
#define SMALLEST_PART 1.0

enum {
    UNSEEN = -1
};

typedef struct frustum {
    vec3d eye, forward;
    vec3d outward[4]; // unit normals of its sides
    double pixel;     // the least that a pixel spans, at unit depth
} frustum;

static frustum frustum_of(const render_view *view, VkExtent2D size)
{
    const vec3d sides[4] = {
        {-1, view->skew, -view->left}, {1, -view->skew, view->right}, {0, -1, -view->down}, {0, 1, view->up}};
    double widest = hypot(greater(-view->left, view->right), greater(-view->down, view->up));
    frustum result = {
        .eye = view->world_from_eye.position,
        .forward = quat_rotate(view->world_from_eye.rotation, vec(0, 0, -1)),
        .pixel = lesser((view->right - view->left) / size.width, (view->up - view->down) / size.height) /
                 hypot(1, widest)};
    for (int i = 0; i < 4; i++) {
        result.outward[i] = quat_rotate(view->world_from_eye.rotation, vec_unit(sides[i]));
    }
    return result;
}

// The least that a pixel spans on a sphere, in any view that sees it. Infinite if none does.
static double pixel_on(const frustum *views, int view_count, vec3d centre, double radius)
{
    double least = INFINITY;
    for (const frustum *view = views; view < views + view_count; view++) {
        vec3d offset = vec_sub(centre, view->eye);
        double outside =
            greater(greater(vec_dot(offset, view->outward[0]), vec_dot(offset, view->outward[1])),
                    greater(vec_dot(offset, view->outward[2]), vec_dot(offset, view->outward[3])));
        if (outside > radius) {
            continue;
        }
        least = lesser(least, view->pixel * (vec_dot(offset, view->forward) - radius));
    }
    return least;
}

static bool is_highlighted(const picture *drawing, const render_instance *instance)
{
    bool found = false;
    for (int i = 0; i < drawing->highlights.count && !found; i++) {
        found = drawing->highlights.items[i].shape == instance->shape &&
                pose_equal(drawing->highlights.items[i].pose, instance->pose);
    }
    return found;
}

// Highlights and the caps of a section are drawn from the exact mesh, so the parts under them must be too.
static int level_for(const draw_list *list, const picture *drawing, const render_instance *instance,
                     vec3d centre, double pixel)
{
    const gpu_shape *shape = &drawing->geometry->shapes.items[instance->shape];
    double cut = -INFINITY;
    if (drawing->setting.has_section) {
        cut = section_height(drawing, centre);
    }
    if (isinf(pixel) || cut > shape->radius) {
        return UNSEEN;
    }
    if (drawing->setting.is_mask || cut >= -shape->radius ||
        (list->has_highlight.items[instance->shape] && is_highlighted(drawing, instance))) {
        return 0;
    }
    int level = shape->level_count - 1;
    while (level > 0 && shape->levels[level].error > LARGEST_ERROR * pixel) {
        level--;
    }
    return 2 * shape->radius < SMALLEST_PART * pixel ? UNSEEN : level;
}

// Lists the instances in view, each with its level of detail. Only see-through ones get a distance, since
// only they must be drawn in order.
static void find_seen(gpu_renderer *renderer, const picture *drawing)
{
    draw_list *list = &renderer->list;
    frustum views[MAX_VIEWS] = {0};
    for (int i = 0; i < renderer->view_count; i++) {
        views[i] = frustum_of(&drawing->views[i], renderer->size);
    }
    RESIZE(list->has_highlight, drawing->geometry->shapes.count + 1);
    memset(list->has_highlight.items, false, (size_t)list->has_highlight.count);
    for (int i = 0; i < drawing->highlights.count; i++) {
        list->has_highlight.items[drawing->highlights.items[i].shape] = true;
    }
    list->unsorted.count = 0;
    for (int i = 0; i < drawing->instances.count; i++) {
        const render_instance *instance = &drawing->instances.items[i];
        const gpu_shape *shape = &drawing->geometry->shapes.items[instance->shape];
        vec3d centre = pose_apply(instance->pose, shape->centre);
        int level = level_for(list, drawing, instance, centre,
                              pixel_on(views, renderer->view_count, centre, shape->radius));
        if (level != UNSEEN) {
            assert(level >= 0 && level < DETAIL_LEVELS);
            float distance = -1;
            if (instance->colour.a != OPAQUE) {
                distance = (float)vec_distance(centre, drawing->views[0].world_from_eye.position);
            }
            PUSH(list->unsorted, (seen_instance){i, instance->shape * DETAIL_LEVELS + level, distance});
        }
    }
}

static int farthest_first(const void *a, const void *b)
{
    const seen_instance *first = a;
    const seen_instance *second = b;
    if (first->distance != second->distance) {
        return first->distance < second->distance ? 1 : -1;
    }
    return first->index - second->index;
}

static int bin_of(const seen_instance *instance, int mesh_count)
{
    bool is_opaque = instance->distance < 0;
    return is_opaque ? instance->mesh : mesh_count;
}

// A counting sort, with a bin for each mesh and one after those for all that is see-through.
static void sort_seen(draw_list *list, int mesh_count)
{
    RESIZE(list->bins, mesh_count + 2);
    RESIZE(list->order, list->unsorted.count);
    int *bins = memset(list->bins.items, 0, (size_t)list->bins.count * sizeof(int));
    const seen_instance *seen_instances = list->unsorted.items;
    for (int i = 0; i < list->unsorted.count; i++) {
        bins[1 + bin_of(&seen_instances[i], mesh_count)]++;
    }
    for (int i = 1; i <= mesh_count; i++) {
        bins[i] += bins[i - 1];
    }
    list->opaque_count = bins[mesh_count];
    for (int i = 0; i < list->unsorted.count; i++) {
        list->order.items[bins[bin_of(&seen_instances[i], mesh_count)]++] = seen_instances[i];
    }
    if (list->order.count > list->opaque_count) {
        qsort(list->order.items + list->opaque_count, (size_t)(list->order.count - list->opaque_count),
              sizeof *seen_instances, farthest_first);
    }
}

// Neighbours in the order that share a mesh go in one draw.
static index_range add_draws(gpu_renderer *renderer, const picture *drawing, bool of_edges, int first,
                             int end)
{
    draw_list *list = &renderer->list;
    uint32_t first_draw = (uint32_t)list->draws.count;
    for (int next = first + 1; first < end; first = next++) {
        int key = list->order.items[first].mesh;
        while (next < end && !renderer->part_by_part && list->order.items[next].mesh == key) {
            next++;
        }
        const gpu_shape *shape = &drawing->geometry->shapes.items[key / DETAIL_LEVELS];
        const detail_level *level = &shape->levels[key % DETAIL_LEVELS];
        index_range range = of_edges ? level->edges : level->triangles;
        if (range.count > 0) {
            PUSH(list->draws, (VkDrawIndexedIndirectCommand){.indexCount = range.count,
                                                             .instanceCount = (uint32_t)(next - first),
                                                             .firstIndex = range.first,
                                                             .vertexOffset = shape->first_vertex,
                                                             .firstInstance = (uint32_t)first});
        }
    }
    return (index_range){first_draw, (uint32_t)list->draws.count - first_draw};
}

void renderer_list_draws(gpu_renderer *renderer, const picture *drawing)
{
    draw_list *list = &renderer->list;
    find_seen(renderer, drawing);
    sort_seen(list, drawing->geometry->shapes.count * DETAIL_LEVELS);
    list->draws.count = 0;
    list->solid = add_draws(renderer, drawing, false, 0, list->opaque_count);
    list->see_through = add_draws(renderer, drawing, false, list->opaque_count, list->order.count);
    list->edges = add_draws(renderer, drawing, true, 0, drawing->setting.is_mask ? 0 : list->order.count);
}

int64_t draw_list_triangles(const draw_list *list)
{
    int64_t count = 0;
    for (uint32_t i = 0; i < list->edges.first; i++) {
        count += (int64_t)(list->draws.items[i].indexCount / 3) * list->draws.items[i].instanceCount;
    }
    return count;
}

void draw_list_free(draw_list *list)
{
    free(list->order.items);
    free(list->draws.items);
    free(list->unsorted.items);
    free(list->bins.items);
    free(list->has_highlight.items);
}
