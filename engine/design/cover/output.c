// Writing a cover for other programs.

#include "design/cover/cover.h"

#include "cad/model/stl_writer.h"
#include "system/system.h"

#define STL_TOLERANCE 0.05

static const colour cover_colour = {120, 170, 200, OPAQUE};

bool cover_write_step(const cover_result *result, const char *name, const char *path, error *out_error)
{
    modeller *shop = modeller_create();
    product_part(shop, name, solid_from_nurbs(shop, result->shell.faces, result->shell.count), cover_colour);
    char *draft = file_draft_for(path);
    bool written = modeller_write(shop, draft, STEP_AP214, out_error);
    modeller_destroy(shop);
    return file_finish_draft(draft, path, written, out_error);
}

bool cover_write_stl(const cover_result *result, const char *path, error *out_error)
{
    triangle_list all = nurbs_shell_triangles(&result->shell, STL_TOLERANCE);
    bool written = triangles_write_stl(&all, path, out_error);
    free(all.items);
    return written;
}
