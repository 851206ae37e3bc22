#include "editors/editors.h"

#include "editors/cover/cover_editor.h"
#include "editors/mechanism/mechanism_editor.h"
#include "editors/route/route_editor.h"

#include <assert.h>

// A handle is a dot with a white rim. These are their widths in points.
#define HANDLE_WIDTH 12
#define HANDLE_RIM_WIDTH 16

static const colour handle_colour = {240, 120, 30, 255};
static const colour handle_rim_colour = {255, 255, 255, 255};

typedef struct editor_view {
    const editor *behaviour;
    void (*show_panel)(void *state, study *work);
    void (*draw)(void *state, const study *work, picture *canvas);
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

const editor *editors_at(int index)
{
    assert(index >= 0 && index < COUNT_OF(views));
    return views[index].behaviour;
}

static const editor_view *view_of(const editor *behaviour)
{
    int index = 0;
    while (index + 1 < COUNT_OF(views) && views[index].behaviour != behaviour) {
        index++;
    }
    assert(views[index].behaviour == behaviour);
    return &views[index];
}

void editors_show_panel(study *work)
{
    view_of(work->redesign.open)->show_panel(work->redesign.state, work);
}

void editors_draw(const study *work, picture *canvas)
{
    if (!work->redesign.open) {
        return;
    }
    view_of(work->redesign.open)->draw(work->redesign.state, work, canvas);
    vec3d points[MOST_HANDLES];
    for (int i = redesign_list_handles(&work->redesign, points) - 1; i >= 0; i--) {
        PUSH(canvas->lines, (render_line){points[i], points[i], handle_rim_colour, HANDLE_RIM_WIDTH});
        PUSH(canvas->lines, (render_line){points[i], points[i], handle_colour, HANDLE_WIDTH});
    }
}
