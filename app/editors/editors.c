#include "editors/editors.h"

#include "editors/cover/cover_editor.h"
#include "editors/mechanism/mechanism_editor.h"
#include "editors/route/route_editor.h"

#include <assert.h>

// A handle is a dot with a white rim. These are their widths in points.
#define HANDLE_WIDTH 12
#define HANDLE_RIM_WIDTH 16

static const colour handle_rim_colour = {255, 255, 255, 255};

typedef struct editor_view {
    const redesign_editor *behaviour;
    void (*show_panel)(void *state);
    void (*draw)(void *state, picture *canvas);
} editor_view;

static const editor_view views[] = {
    {&route_editor, route_editor_show, route_editor_draw},
    {&cover_editor, cover_editor_show, cover_editor_draw},
    {&mechanism_editor, mechanism_editor_show, mechanism_editor_draw},
};

int editors_count(void)
{
    return COUNT_OF(views);
}

const redesign_editor *editors_at(int index)
{
    assert(index >= 0 && index < COUNT_OF(views));
    return views[index].behaviour;
}

const redesign_editor *editors_for_remedy(const concern_remedy *remedy)
{
    static const redesign_editor *const by_remedy[REMEDY_EDITOR_COUNT] = {[REMEDY_BY_ROUTE] = &route_editor,
                                                                          [REMEDY_BY_COVER] = &cover_editor,
                                                                          [REMEDY_BY_JOINT] =
                                                                              &mechanism_editor};
    return by_remedy[remedy->editor];
}

static const editor_view *view_of(const redesign_editor *behaviour)
{
    int index = 0;
    while (index + 1 < COUNT_OF(views) && views[index].behaviour != behaviour) {
        index++;
    }
    assert(views[index].behaviour == behaviour);
    return &views[index];
}

void editors_show_panel(const study_redesign *redesign)
{
    view_of(redesign->editor)->show_panel(redesign->state);
}

void editors_draw(const study_redesign *redesign, picture *canvas)
{
    if (!redesign->editor) {
        return;
    }
    view_of(redesign->editor)->draw(redesign->state, canvas);
    vec3d points[REDESIGN_MOST_HANDLES];
    for (int i = redesign_list_handles(redesign, points) - 1; i >= 0; i--) {
        drawing_add_dot(canvas, points[i], handle_rim_colour, HANDLE_RIM_WIDTH);
        drawing_add_dot(canvas, points[i], drawing_handle_colour, HANDLE_WIDTH);
    }
}
