// Redesigning with a controller, and the panels that only some work shows.

#include "display/xr/wearer.h"
#include "editors/cover/cover_editor.h"
#include "editors/mechanism/mechanism_editor.h"
#include "editors/route/route_editor.h"

static void play_until(viewer_state *viewer, bool (*is_done)(const study_state *))
{
    for (double limit = clock_seconds() + 120; !is_done(viewer->study); play_frames(viewer, 1)) {
        assert_true(clock_seconds() < limit);
    }
}

static bool has_answer(const study_state *study)
{
    return study->service.answer;
}

static vec3d first_handle(const study_state *study)
{
    vec3d handles[REDESIGN_MOST_HANDLES];
    assert_true(study->redesign.editor->list_handles(study->redesign.state, handles) > 0);
    return handles[0];
}

TEST(a_ray_drags_an_attachment_point_and_every_panel_can_be_shown)
{
    reset_script();
    viewer_state *viewer = put_on(SOURCE_FOLDER "/assets/samples/slider-crank.step");
    redesign_open(&viewer->study->redesign, &mechanism_editor);
    play_frames(viewer, 3);
    vec3d before = first_handle(viewer->study);
    point_hand(viewer, RIGHT_HAND, in_room(viewer, vec_add(before, vec(0, 0, 400))), in_room(viewer, before));
    set_trigger(viewer, RIGHT_HAND, 1);
    assert_int_equal(viewer->user.hands[RIGHT_HAND].activity, ROOM_ON_HANDLE);
    move_hand(viewer, RIGHT_HAND, vec(6, 0, 0), 0.1);
    set_trigger(viewer, RIGHT_HAND, 0);
    assert_at(first_handle(viewer->study), vec_add(before, vec(6, 0, 0)), 1);
    assert_int_equal(viewer->study->redesign.dragged_handle, -1);

    viewer_action_do(viewer, VIEWER_DO_AUDIT);
    play_until(viewer, has_answer);
    viewer->user.shows_panel = true;
    const redesign_editor *editors[] = {&mechanism_editor, &route_editor, &cover_editor};
    for (int i = 0; i < COUNT_OF(editors); i++) {
        redesign_open(&viewer->study->redesign, editors[i]);
        play_frames(viewer, 3);
        assert_true(viewer->picture.signs.count > 0);
    }
    take_off(viewer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ray_drags_an_attachment_point_and_every_panel_can_be_shown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
