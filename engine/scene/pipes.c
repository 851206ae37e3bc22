#include "scene/scene.h"

bool scene_read_pipes(scene *opened, const json_place *list)
{
    (void)opened, (void)list;
    return true;
}
