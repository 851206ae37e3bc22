// Makes exact solids and writes them as CAD files.
//
// A modeller owns its solids, which never change: each operation makes a new one. After a failure every
// later operation does nothing, and writing reports the first cause.

#pragma once

#include "base/error.h"
#include "cad/model/model.h"

typedef struct modeller modeller;

typedef struct solid {
    int index;
} solid;

// A part or subassembly, which can be placed any number of times.
typedef struct product {
    int index;
} product;

modeller *modeller_create(void);
void modeller_destroy(modeller *shop);

solid solid_box(modeller *shop, box3d box);
solid solid_sphere(modeller *shop, vec3d centre, double radius);
solid solid_cylinder(modeller *shop, vec3d from, vec3d to, double radius);
solid solid_cone(modeller *shop, vec3d from, vec3d to, double from_radius, double to_radius);
solid solid_torus(modeller *shop, vec3d centre, vec3d axis, double ring_radius, double tube_radius);

// A flat polygon, pushed along `sweep`.
solid solid_prism(modeller *shop, const vec3d *corners, int count, vec3d sweep);

// A round bar along a line of points, bent on `bend_radius` at each inner one.
solid solid_bent_bar(modeller *shop, const vec3d *points, int count, double radius, double bend_radius);

// A polygon in the plane y = 0, with no negative x, turned once about the z axis.
solid solid_revolved(modeller *shop, const vec3d *corners, int count);

// A motion up the z axis, which starts on the side of positive x.
typedef struct helix {
    double pitch;
    int turns;
    bool is_left_handed;
} helix;

// A polygon in the plane y = 0, swept along a helix. Cut from a rod or a bore, it leaves a thread.
solid solid_helical_ridge(modeller *shop, const vec3d *corners, int count, helix path);

// A round wire along a helix that starts at z = 0.
solid solid_coil(modeller *shop, double coil_radius, double wire_radius, helix path);

solid solid_joined(modeller *shop, solid base, const solid *additions, int count);
solid solid_cut(modeller *shop, solid base, const solid *cutters, int count);

// A cut that leaves the pieces of one surface as separate faces. It is for threads and raceways, on which
// OpenCASCADE's merging of faces fails or never ends.
solid solid_grooved(modeller *shop, solid base, solid groove);

// Several solids that stay separate bodies.
solid solid_group(modeller *shop, const solid *bodies, int count);

// The same solid as some exporters would write it: every surface a spline, and closed ones in halves.
solid solid_as_splines(modeller *shop, solid original);

// One face alone, as an open sheet.
solid solid_face(modeller *shop, solid body, int face);

// Meshed as an import would be. The caller frees the shape.
bool solid_to_shape(modeller *shop, solid body, cad_shape *out_shape, error *out_error);

typedef struct drawn_line {
    vec3d ends[2];
    bool hidden;
} drawn_line;

typedef ARRAY(drawn_line) drawn_line_list;

// Adds a solid's edges and silhouettes, as seen from far along a view's z axis, in that view's x and y.
bool solid_draw(modeller *shop, solid body, const mat3d *view, drawn_line_list *lines, error *out_error);

product product_part(modeller *shop, const char *name, solid body, colour paint);
product product_assembly(modeller *shop, const char *name);
void product_place(modeller *shop, product assembly, product component, pose3d pose);

typedef enum cad_dialect {
    STEP_AP214,
    STEP_AP203,
    STEP_AP242,
    STEP_IN_INCHES,
    STEP_IN_SEPARATE_FILES,
    IGES_SOLIDS,
    IGES_FACES,
    NATIVE_BREP
} cad_dialect;

// Writes every product that is not placed in another.
bool modeller_write(modeller *shop, const char *path, cad_dialect dialect, error *out_error);
