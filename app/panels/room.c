// The panel about the user's place in the room.

#include "panels/panels.h"

void panel_room(viewer *app)
{
    presence *user = &app->user;
    double scale = user->place.scale;
    if (ui_button("Recentre")) {
        user->is_placed = false;
    }
    ui_beside();
    if (ui_button("Life size")) {
        presence_life_size(user, app->work);
    }
    ui_beside();
    ui_note(scale > 1 ? "1 : %.3g" : "%.3g : 1", greater(scale, 1 / scale));
    ui_checkbox("Precision", &user->precise);
    ui_beside_at(180);
    ui_checkbox("Trigger moves world", &user->moves_world);
    if (user->fixtures.present) {
        ui_checkbox("Calibration pattern", &app->immersion.shows_calibration);
        ui_slider("Eyes apart", &app->immersion.config.eye_separation, 0,
                  greater(80, app->immersion.config.eye_separation), "%.0f mm");
        return;
    }
    if (ui_checkbox("Seated", &user->seated)) {
        user->is_placed = false;
    }
    ui_beside_at(180);
    ui_checkbox("Left-handed", &user->left_handed);
    if (ui_checkbox("Panel on the wrist", &user->panel_on_wrist)) {
        presence_summon_panel(user, 0);
    }
}
