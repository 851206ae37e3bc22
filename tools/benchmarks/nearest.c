// The nearest point of a mesh, as routes and covers ask for it, beside FCL on the same meshes and points.

#include "bench.h"
#include "peers.h"

#include "base/random.h"
#include "base/triangle_tree.h"

#include <stdio.h>

enum {
    POINTS_PER_SHAPE = 2000
};

// The two answers must agree to this, in millimetres.
#define SAME_DISTANCE 1e-4

static nearest_times time_own_tree(const mesh *surface, const vec3d *points, double *out_distances)
{
    double start = processor_seconds();
    triangle_tree tree = {0};
    for (int i = 0; i < surface->triangles.count; i++) {
        PUSH(tree.triangles, (triangle){{mesh_corner(surface, i, 0), mesh_corner(surface, i, 1),
                                         mesh_corner(surface, i, 2)}});
    }
    triangle_tree_build(&tree);
    double middle = processor_seconds();
    for (int i = 0; i < POINTS_PER_SHAPE; i++) {
        out_distances[i] = triangle_tree_nearest(&tree, points[i], INFINITY).distance;
    }
    nearest_times times = {middle - start, processor_seconds() - middle};
    triangle_tree_free(&tree);
    return times;
}

static void add_times(nearest_times *sum, nearest_times addend)
{
    sum->building += addend.building;
    sum->asking += addend.asking;
}

void bench_nearest(const char *model)
{
    fitter_scene *scene = open_or_quit(model);
    int shape_count = scene->assembly.shapes.count;
    random_generator generator = {1};
    nearest_times our_times = {0};
    nearest_times peer = {0};
    for (int index = 0; index < shape_count; index++) {
        const cad_shape *shape = &scene->assembly.shapes.items[index];
        vec3d points[POINTS_PER_SHAPE];
        for (int i = 0; i < POINTS_PER_SHAPE; i++) {
            points[i] = vec_add(box_centre(shape->box), random_vector(&generator, box_radius(shape->box)));
        }
        double distances[2][POINTS_PER_SHAPE];
        add_times(&our_times, time_own_tree(&shape->mesh, points, distances[0]));
        add_times(&peer, fcl_peer_nearest(&shape->mesh, points, POINTS_PER_SHAPE, distances[1]));
        for (int i = 0; i < POINTS_PER_SHAPE; i++) {
            insist(fabs(distances[0][i] - distances[1][i]) < SAME_DISTANCE, "FCL finds another distance");
        }
    }
    double microseconds = 1e6 / ((double)POINTS_PER_SHAPE * shape_count);
    printf("%d shapes. Building: %.1f ms, FCL %.1f ms. One point: %.2f us, FCL %.2f us.\n", shape_count,
           1e3 * our_times.building, 1e3 * peer.building, microseconds * our_times.asking,
           microseconds * peer.asking);
    print_result("nearest", our_times.asking, peer.asking);
    scene_free(scene);
}
