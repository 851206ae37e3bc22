// Shapes and models as bytes, exactly. Recordings hold shapes in this form, so it must not change.

#pragma once

#include "base/coder.h"
#include "cad/model/model.h"

void code_colour(coder *code, colour *paint);
void code_shape(coder *code, cad_shape *shape);
void code_material(coder *code, cad_material *material);
void code_model(coder *code, cad_model *model);
