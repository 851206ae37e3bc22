// Shapes and models as bytes, exactly. Recordings hold shapes in this form, so it must not change.

#pragma once

#include "base/coder.h"
#include "cad/cad.h"
#include "cad/sources.h"

void code_colour(coder *code, colour *paint);
void code_shape(coder *code, cad_shape *shape);

// The importer's answer, which is also the cache's entry, is a flag for success and then either the cause or
// these two.
void code_sources(coder *code, source_list *list);
void code_model(coder *code, cad_model *model);
