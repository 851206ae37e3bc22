// Redesigning with a controller, and the panels that only some work shows.

#include "display/xr/wearer.h"
#include "editors/cover/cover_editor.h"
#include "editors/mechanism/mechanism_editor.h"
#include "editors/route/route_editor.h"

static void play_until(viewer *app, bool (*is_done)(const study *))
{
    for (double limit = clock_seconds() + 120; !is_done(app->work); play_frames(app, 1)) {
        assert_true(clock_seconds() < limit);
    }
}

static bool has_answer(const study *work)
{
    return work->service.answer;
}

static vec3d first_handle(const study *work)
{
    vec3d handles[MOST_HANDLES];
    assert_true(work->redesign.open->list_handles(work->redesign.state, handles) > 0);
    return handles[0];
}

TEST(a_ray_drags_an_attachment_point_and_every_panel_can_be_shown)
{
    reset_script();
    viewer *app = put_on(SOURCE_FOLDER "/assets/samples/slider-crank.step");
    redesign_open(app->work, &mechanism_editor);
    play_frames(app, 3);
    vec3d before = first_handle(app->work);
    point_hand(app, RIGHT_HAND, in_room(app, vec_add(before, vec(0, 0, 400))), in_room(app, before));
    set_trigger(app, RIGHT_HAND, 1);
    assert_int_equal(app->user.hands[RIGHT_HAND].activity, HAND_ON_HANDLE);
    move_hand(app, RIGHT_HAND, vec(6, 0, 0), 0.1);
    set_trigger(app, RIGHT_HAND, 0);
    assert_at(first_handle(app->work), vec_add(before, vec(6, 0, 0)), 1);
    assert_int_equal(app->work->redesign.dragged, -1);

    action_do(app, DO_AUDIT);
    play_until(app, has_answer);
    app->user.panel_shown = true;
    const editor *editors[] = {&mechanism_editor, &route_editor, &cover_editor};
    for (int i = 0; i < COUNT_OF(editors); i++) {
        redesign_open(app->work, editors[i]);
        play_frames(app, 3);
        assert_true(app->picture.signs.count > 0);
    }
    take_off(app);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ray_drags_an_attachment_point_and_every_panel_can_be_shown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
