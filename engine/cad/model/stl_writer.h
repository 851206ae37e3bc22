// Writes loose triangles as binary STL.

#pragma once

#include "base/triangle.h"

bool triangles_write_stl(const triangle_list *all, const char *path, error *out_error);
