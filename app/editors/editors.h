// The list of the redesign editors, and the panel and the drawing of the one that is open. To add an editor,
// give it a folder here, a target in app/CMakeLists.txt and a row in editors.c.

#pragma once

#include "render/picture.h"
#include "study/redesign.h"

// In the order of the Redesign menu.
int editors_count(void);
const redesign_editor *editors_at(int index);

// The one that can carry out a remedy, or NULL.
const redesign_editor *editors_for_remedy(const concern_remedy *remedy);

// An editor must be open.
void editors_show_panel(const study_redesign *redesign);

// Adds the open editor's marks and handles, if one is open. The parts must be in the picture already, since
// an editor may tint them.
void editors_draw(const study_redesign *redesign, picture *canvas);
