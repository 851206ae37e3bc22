// The bundled samples. Each function adds one to a modeller.

#pragma once

#include "cad/modeller.h"

void model_bay(modeller *shop);
void model_slider_crank(modeller *shop);
