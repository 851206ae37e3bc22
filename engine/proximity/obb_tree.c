// Builds a tree of oriented boxes from the top down, four to a node: first over the faces, then over the
// triangles of each. A box takes its axes from the surface in it, so that it is as thin as a flat face and as
// straight as a bore. Axes from the spread of the vertices, which FCL's trees have, are neither.

#include "proximity/collision_mesh.h"

#include <assert.h>
#include <float.h>

// Normals that agree to this sine are one direction.
#define SAME_NORMAL 1e-3

// A patch has a mean normal if its area vectors add up to more than this share of its area.
#define LEAST_FLATNESS 0.2

// A later choice of axes must make a box this much smaller, since the earlier ones cull better by normals.
#define CLEAR_GAIN 0.85F

// Deeper than this, a set is split in half by count, which bounds the depth of the tree.
enum {
    DEEPEST_SPATIAL_SPLIT = 12
};

typedef struct frame {
    mat3d axes;
    lanes columns[3]; // of the matrix that gives a point's components along them
} frame;

typedef struct bounds {
    lanes low, high;
} bounds;

// A face, or one triangle of a face.
typedef struct item {
    bounds extent; // in the frame of the box that is being split
    int face, triangle;
} item;

typedef struct item_span {
    item *items;
    int count;
} item_span;

typedef struct builder {
    collision_mesh *collider;
    const mesh *surface;
    lanes *points;  // by vertex, from the mesh's centre
    vec3d *areas;   // by triangle: twice its area, along its normal
    lanes *normals; // by triangle
    item *triangles;
    frame *face_frames;
    double *face_areas;
} builder;

static frame frame_from(mat3d axes)
{
    return (frame){axes,
                   {lanes_from_vec(vec(axes.x.x, axes.y.x, axes.z.x)),
                    lanes_from_vec(vec(axes.x.y, axes.y.y, axes.z.y)),
                    lanes_from_vec(vec(axes.x.z, axes.y.z, axes.z.z))}};
}

// Its z is the unit vector `normal`, and its x is as near to `along` as can be.
static frame frame_along(vec3d normal, vec3d along)
{
    vec3d x = vec_across(vec_unit(along), normal);
    if (vec_length(x) > SAME_NORMAL) {
        x = vec_unit(x);
    } else {
        x = vec_perpendicular(normal);
    }
    return frame_from((mat3d){x, vec_cross(normal, x), normal});
}

static bounds bounds_empty(void)
{
    return (bounds){lanes_all(FLT_MAX), lanes_all(-FLT_MAX)};
}

static bounds bounds_with(bounds extent, lanes point)
{
    return (bounds){lanes_min(extent.low, point), lanes_max(extent.high, point)};
}

// Of a vector that each vertex has.
static bounds bounds_of_item(const builder *context, const item *one, const frame *axes, const lanes *vectors)
{
    bounds extent = bounds_empty();
    if (one->triangle >= 0) {
        const int *corners = context->surface->triangles.items[one->triangle].corners;
        for (int i = 0; i < 3; i++) {
            extent = bounds_with(extent, lanes_combine(axes->columns, vectors[corners[i]]));
        }
        return extent;
    }
    const mesh_face *face = &context->surface->faces.items[one->face];
    for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
        extent = bounds_with(extent, lanes_combine(axes->columns, vectors[i]));
    }
    return extent;
}

// Leaves each item with its own extent in that frame.
static bounds bounds_of_span(const builder *context, item_span span, const frame *axes)
{
    bounds extent = bounds_empty();
    for (int i = 0; i < span.count; i++) {
        span.items[i].extent = bounds_of_item(context, &span.items[i], axes, context->points);
        extent = bounds_with(bounds_with(extent, span.items[i].extent.low), span.items[i].extent.high);
    }
    return extent;
}

static frame tightest_frame(const builder *context, item_span span, const frame *choices, int count)
{
    int best = 0;
    float area_to_beat = FLT_MAX;
    for (int i = 0; i < count; i++) {
        bounds extent = bounds_of_span(context, span, &choices[i]);
        lanes size = extent.high - extent.low;
        float area = size[0] * size[1] + size[1] * size[2] + size[2] * size[0];
        if (area < area_to_beat) {
            best = i;
            area_to_beat = CLEAR_GAIN * area;
        }
    }
    return choices[best];
}

static vec3d side_of(const builder *context, int index, int skipped_sides)
{
    triangle facet = collision_mesh_triangle(context->collider, index);
    int side = triangle_longest_side(&facet) + skipped_sides;
    return vec_sub(facet.corners[(side + 1) % 3], facet.corners[side % 3]);
}

// For some triangles of one face. A bore or an extruded wall is straight along the line square to its
// normals.
static frame fit_patch(const builder *context, item_span span)
{
    int largest = span.items[0].triangle;
    vec3d area_sum = vec(0, 0, 0);
    double area = 0;
    double largest_area = 0;
    for (int i = 0; i < span.count; i++) {
        double own_area = vec_length(context->areas[span.items[i].triangle]);
        area_sum = vec_add(area_sum, context->areas[span.items[i].triangle]);
        area += own_area;
        if (own_area > largest_area) {
            largest = span.items[i].triangle;
            largest_area = own_area;
        }
    }
    vec3d normal = largest_area > 0 ? vec_unit(context->areas[largest]) : vec_axis(2);
    if (span.count == 1) {
        return frame_along(normal, side_of(context, largest, 0));
    }
    vec3d ruling = vec(0, 0, 0);
    for (int i = 0; i < span.count; i++) {
        vec3d across = vec_cross(normal, context->areas[span.items[i].triangle]);
        if (vec_dot(across, across) > vec_dot(ruling, ruling)) {
            ruling = across;
        }
    }
    if (vec_length(area_sum) > LEAST_FLATNESS * area) {
        normal = vec_unit(area_sum);
    }
    bool is_curved = vec_length(ruling) > SAME_NORMAL * largest_area;
    if (!is_curved) {
        ruling = side_of(context, largest, 1);
    }
    const frame choices[] = {frame_along(normal, ruling),
                             frame_along(normal, vec_axis(fabs(normal.x) > fabs(normal.y))),
                             frame_along(normal, side_of(context, largest, 0))};
    return tightest_frame(context, span, choices, COUNT_OF(choices));
}

static frame fit_faces(const builder *context, item_span span)
{
    int largest = span.items[0].face;
    for (int i = 1; i < span.count; i++) {
        if (context->face_areas[span.items[i].face] > context->face_areas[largest]) {
            largest = span.items[i].face;
        }
    }
    const frame choices[] = {frame_from(mat_from_quat(quat_identity())), context->face_frames[largest]};
    return tightest_frame(context, span, choices, COUNT_OF(choices));
}

static item_span triangles_of(const builder *context, int face)
{
    const mesh_face *own_face = &context->surface->faces.items[face];
    return (item_span){context->triangles + own_face->first_triangle, own_face->triangle_count};
}

// A sheet can be hit from any side, and so can a solid that has a hole or is inside out.
static bounds bounds_of_normals(const builder *context, item_span span, const frame *axes)
{
    bounds range = bounds_empty();
    for (const item *one = span.items; one < span.items + span.count; one++) {
        if (!context->collider->is_closed || collision_mesh_is_sheet(context->collider, one->face)) {
            return (bounds){lanes_all(-1), lanes_all(1)};
        }
        const mesh_face *face = &context->surface->faces.items[one->face];
        int first = one->triangle;
        int count = 1;
        if (one->triangle < 0) {
            first = face->first_triangle;
            count = face->triangle_count;
        }
        for (int i = first; i < first + count; i++) {
            range = bounds_with(range, lanes_combine(axes->columns, context->normals[i]));
        }
    }
    return range;
}

static bounds bounds_of_insets(const builder *context, item_span span, const frame *axes)
{
    bounds range = bounds_empty();
    for (int i = 0; i < span.count; i++) {
        bounds item_bounds = bounds_of_item(context, &span.items[i], axes, context->collider->insets);
        range = bounds_with(bounds_with(range, item_bounds.low), item_bounds.high);
    }
    return range;
}

static frame longest_axis_first(const frame *axes, bounds extent)
{
    const vec3d old_axes[3] = {axes->axes.x, axes->axes.y, axes->axes.z};
    int longest = vec_largest_axis(lanes_to_vec(extent.high - extent.low));
    return frame_from((mat3d){old_axes[longest], old_axes[(longest + 1) % 3], old_axes[(longest + 2) % 3]});
}

static void write_box(builder *context, item_span span, frame axes, int index, int lane)
{
    obb_node *node = &context->collider->nodes.items[index];
    bounds extent = bounds_of_span(context, span, &axes);
    if (vec_largest_axis(lanes_to_vec(extent.high - extent.low)) != 0) {
        axes = longest_axis_first(&axes, extent);
        extent = bounds_of_span(context, span, &axes);
    }
    bounds normals = bounds_of_normals(context, span, &axes);
    vec3d middle = lanes_to_vec((extent.low + extent.high) / 2);
    lanes3_set(&node->axes[0], lane, lanes_from_vec(axes.axes.x));
    lanes3_set(&node->axes[1], lane, lanes_from_vec(axes.axes.y));
    lanes3_set(&node->axes[2], lane, lanes_from_vec(axes.axes.z));
    lanes3_set(&node->centre, lane, lanes_from_vec(mat_apply(&axes.axes, middle)));
    lanes3_set(&node->half, lane, (extent.high - extent.low) / 2);
    lanes3_set(&node->normal_middle, lane, (normals.low + normals.high) / 2);
    lanes3_set(&node->normal_spread, lane, (normals.high - normals.low) / 2);
    bounds insets = bounds_of_insets(context, span, &axes);
    inset_range *range = &context->collider->inset_ranges.items[index];
    lanes3_set(&range->middle, lane, (insets.low + insets.high) / 2);
    lanes3_set(&range->spread, lane, (insets.high - insets.low) / 2);
}

// Splits at the middle of whichever of the six coordinates of the items' extents varies most. That parts
// large items from small ones too, and does not try to cut across strips that all run the same length.
static int split(item_span span, int depth)
{
    bounds ranges[2] = {bounds_empty(), bounds_empty()};
    for (int i = 0; i < span.count; i++) {
        ranges[0] = bounds_with(ranges[0], span.items[i].extent.low);
        ranges[1] = bounds_with(ranges[1], span.items[i].extent.high);
    }
    vec3d spreads[2] = {lanes_to_vec(ranges[0].high - ranges[0].low),
                        lanes_to_vec(ranges[1].high - ranges[1].low)};
    int axis = vec_largest_axis(vec_max(spreads[0], spreads[1]));
    bool by_high_end = vec_at(spreads[1], axis) > vec_at(spreads[0], axis);
    float middle = (ranges[by_high_end].low[axis] + ranges[by_high_end].high[axis]) / 2;
    int below = 0;
    for (int i = 0; i < span.count; i++) {
        item one = span.items[i];
        lanes end = by_high_end ? one.extent.high : one.extent.low;
        if (end[axis] < middle) {
            span.items[i] = span.items[below];
            span.items[below++] = one;
        }
    }
    bool is_useful = below > 0 && below < span.count && depth <= DEEPEST_SPATIAL_SPLIT;
    return is_useful ? below : span.count / 2;
}

// Splits the largest share until there are four. Returns how many there are.
static int share_out(item_span span, int depth, item_span out_shares[LANE_COUNT])
{
    out_shares[0] = span;
    int count = 1;
    for (; count < LANE_COUNT && count < span.count; count++) {
        item_span *largest = out_shares;
        for (int i = 1; i < count; i++) {
            if (out_shares[i].count > largest->count) {
                largest = &out_shares[i];
            }
        }
        int below = split(*largest, depth);
        out_shares[count] = (item_span){largest->items + below, largest->count - below};
        largest->count = below;
    }
    return count;
}

static int add_node(collision_mesh *collider, int box_count)
{
    RESIZE(collider->inset_ranges, collider->nodes.count + 1);
    return PUSH(collider->nodes, (obb_node){.count = box_count});
}

// Fills one lane of the parent, and builds what is under it. A span of one face opens into that face's
// triangles. A leaf is stored as the complement of its triangle's index.
static void build_box(builder *context, item_span span, int parent, int lane, int depth)
{
    assert(span.count > 0 && lane < LANE_COUNT);
    bool is_one_face = span.items[0].triangle >= 0 || span.count == 1;
    int face = is_one_face ? span.items[0].face : -1;
    frame axes;
    if (face < 0) {
        axes = fit_faces(context, span);
    } else if (span.items[0].triangle < 0) {
        axes = context->face_frames[face];
        span = triangles_of(context, face);
        depth = 0;
    } else {
        axes = fit_patch(context, span);
    }
    collision_mesh *collider = context->collider;
    write_box(context, span, axes, parent, lane);
    collider->nodes.items[parent].faces[lane] = face;
    if (span.count == 1) {
        collider->nodes.items[parent].children[lane] = ~span.items[0].triangle;
        return;
    }
    item_span shares[LANE_COUNT];
    int count = share_out(span, depth, shares);
    int node = add_node(collider, count);
    collider->nodes.items[parent].children[lane] = node;
    for (int i = 0; i < count; i++) {
        build_box(context, shares[i], node, i, depth + 1);
    }
}

static void prepare_face(builder *context, int index)
{
    const mesh_face *face = &context->surface->faces.items[index];
    for (int i = face->first_triangle; i < face->first_triangle + face->triangle_count; i++) {
        triangle facet = collision_mesh_triangle(context->collider, i);
        context->areas[i] = vec_cross(vec_sub(facet.corners[1], facet.corners[0]),
                                      vec_sub(facet.corners[2], facet.corners[0]));
        context->normals[i] = lanes_from_vec(vec_unit(context->areas[i]));
        context->triangles[i] = (item){.face = index, .triangle = i};
        context->face_areas[index] += vec_length(context->areas[i]);
    }
    context->face_frames[index] = fit_patch(context, triangles_of(context, index));
}

void obb_tree_build(collision_mesh *collider)
{
    const mesh *surface = &collider->shape->mesh;
    builder context = {.collider = collider,
                       .surface = surface,
                       .points = NEW(lanes, surface->vertices.count),
                       .areas = NEW(vec3d, surface->triangles.count),
                       .normals = NEW(lanes, surface->triangles.count),
                       .triangles = NEW(item, surface->triangles.count),
                       .face_frames = NEW(frame, surface->faces.count),
                       .face_areas = NEW(double, surface->faces.count)};
    for (int i = 0; i < surface->vertices.count; i++) {
        context.points[i] = lanes_from_vec(vec_sub(collider->points[i], collider->centre));
    }
    item_span faces = {NEW(item, surface->faces.count), 0};
    for (int i = 0; i < surface->faces.count; i++) {
        if (surface->faces.items[i].triangle_count > 0) {
            prepare_face(&context, i);
            faces.items[faces.count++] = (item){.face = i, .triangle = -1};
        }
    }
    assert(faces.count > 0);
    RESERVE(collider->nodes, 1 + surface->triangles.count / 2);
    RESERVE(collider->inset_ranges, collider->nodes.capacity);
    add_node(collider, 1);
    build_box(&context, faces, 0, 0, 0);
    free(faces.items);
    free(context.points);
    free(context.areas);
    free(context.normals);
    free(context.triangles);
    free(context.face_frames);
    free(context.face_areas);
}
