// Telling of contact: the points that the view shows, and one event for each time that two parts meet.

#include "sim/state.h"

// Two parts that meet again within this many frames are still in the same contact.
enum {
    SAME_CONTACT_FRAMES = 45
};

// Returns whether the two have only just meeting.
static bool note_encounter(sim *simulation, const int parts[2])
{
    encounter meeting = {
        {lesser_int(parts[0], parts[1]), greater_int(parts[0], parts[1])}, simulation->view.frame, true};
    for (int i = 0; i < simulation->response.encounters.count; i++) {
        encounter *record = &simulation->response.encounters.items[i];
        if (record->parts[0] == meeting.parts[0] && record->parts[1] == meeting.parts[1]) {
            bool is_new = !record->bearing && meeting.last_frame - record->last_frame > SAME_CONTACT_FRAMES;
            *record = meeting;
            return is_new;
        }
    }
    PUSH(simulation->response.encounters, meeting);
    return true;
}

// The moving part comes first.
static void announce_meeting(sim *simulation, sim_event_type type, const contact_point *at)
{
    int side = simulation->hands.is_movable[at->parts[0]] ? 0 : 1;
    sim_add_event(simulation, type, at->parts[side], at->parts[1 - side], at->point);
}

// The view has the moving part first.
static contact_point as_shown(const grasping *hands, contact_point contact)
{
    if (hands->is_movable[contact.parts[0]]) {
        return contact;
    }
    return (contact_point){.parts = {contact.parts[1], contact.parts[0]},
                           .faces = {contact.faces[1], contact.faces[0]},
                           .point = contact.point,
                           .normal = vec_negate(contact.normal),
                           .gap = contact.gap};
}

static void show_contacts(sim *simulation)
{
    contact_list *shown_contacts = &simulation->view.contacts;
    shown_contacts->count = 0;
    for (int i = 0; i < simulation->response.contacts.count; i++) {
        const contact_point *contact = &simulation->response.contacts.items[i];
        if (!contact_is_bearing(contact)) {
            continue;
        }
        PUSH(*shown_contacts, as_shown(&simulation->hands, *contact));
        if (note_encounter(simulation, contact->parts)) {
            announce_meeting(simulation, SIM_CONTACT, contact);
        }
    }
}

static void note_passages(sim *simulation)
{
    for (int i = 0; i < simulation->response.contacts.count; i++) {
        contact_point at = simulation->response.contacts.items[i];
        at.point = vec_add_scaled(at.point, at.normal, -at.gap);
        if (note_encounter(simulation, at.parts)) {
            announce_meeting(simulation, SIM_PASSED_THROUGH, &at);
            PUSH(simulation->view.passages, at.point);
        }
    }
}

void contact_events_update(sim *simulation)
{
    for (int i = 0; i < simulation->response.encounters.count; i++) {
        encounter *record = &simulation->response.encounters.items[i];
        if (record->bearing) {
            record->last_frame = simulation->view.frame;
        }
        record->bearing = false;
    }
    if (is_solid(simulation)) {
        show_contacts(simulation);
    } else {
        note_passages(simulation);
    }
}
