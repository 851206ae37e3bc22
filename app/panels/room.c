// The panel about the user's place in the room.

#include "panels/panels.h"

#define SECOND_COLUMN 180 // in points

// In millimetres. The slider grows if the display file asks for more.
#define EYE_SLIDER_END 80

void panel_room(presence *user, viewer_immersion *immersion, const fitter_scene *scene)
{
    double scale = user->place.scale;
    if (ui_button("Recentre")) {
        user->is_placed = false;
    }
    ui_beside();
    if (ui_button("Life size")) {
        presence_life_size(user, scene);
    }
    ui_beside();
    if (scale > 1) {
        ui_note("1 : %.3g", scale);
    } else {
        ui_note("%.3g : 1", 1 / scale);
    }
    ui_checkbox("Precision", &user->is_precise);
    ui_beside_at(SECOND_COLUMN);
    ui_checkbox("Trigger moves world", &user->moves_world);
    if (user->fixtures.present) {
        ui_checkbox("Calibration pattern", &immersion->shows_calibration);
        ui_slider("Eyes apart", &immersion->config.eye_separation, 0,
                  greater(EYE_SLIDER_END, immersion->config.eye_separation), "%.0f mm");
        return;
    }
    if (ui_checkbox("Seated", &user->is_seated)) {
        user->is_placed = false;
    }
    ui_beside_at(SECOND_COLUMN);
    ui_checkbox("Left-handed", &user->is_left_handed);
    if (ui_checkbox("Panel on the wrist", &user->panel_on_wrist)) {
        presence_summon_panel(user, 0);
    }
}
