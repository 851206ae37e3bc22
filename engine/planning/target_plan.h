// The plan for one body.

#pragma once

#include "planning/ways.h"

// It depends only on the body and the settings, and not on what else has been planned.
removal_plan target_plan(const way_finder *finder, int target, bool is_thorough);
