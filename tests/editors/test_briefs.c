// From an audit's finding to an editor that is set up for it, and on to an audit that finds nothing.

#include "editors/cover/cover_editor.h"
#include "editors/editors.h"
#include "editors/mechanism/mechanism_editor.h"
#include "editors/route/route_editor.h"
#include "study/study.h"
#include "support/cap_screw.h"
#include "support/process.h"

static study_state *open_model(sketch *model, const char *fixed_parts)
{
    char *text = text_format("{'models': ['%s'], 'fixed': [%s]}",
                             sketch_save(model, "model.step", STEP_AP214), fixed_parts);
    error failure;
    study_state *study = study_open(scratch_file("scene.json", text), NULL, &failure);
    assert_works(study, failure);
    free(text);
    return study;
}

static const audit_summary *audit(study_state *study)
{
    servicing_ask(&study->service, &study->model, SERVICING_AUDIT, -1);
    servicing_collect(&study->service, true);
    assert_works(study->service.answer, study->service.failure);
    return &study->service.answer->summary;
}

static void settle(study_state *study)
{
    for (int calm_steps = 0; calm_steps < SIM_STEPS_PER_SECOND / 2; calm_steps++) {
        study_step(study);
        if (redesign_step(&study->redesign)) {
            calm_steps = 0;
            pause_briefly();
        }
    }
}

static void *open_for_worst_problem(study_state *study, const redesign_editor *wanted)
{
    const audit_summary *summary = audit(study);
    assert_true(summary->problems.count > 0);
    const audit_problem *problem = &summary->problems.items[0];
    const concern *finding = problem->findings.items[0];
    if (editors_for_remedy(&finding->remedy) != wanted) {
        fail_msg("%s %s", finding->text, finding->remedy.text);
    }
    redesign_open_for(&study->redesign, wanted,
                      &(redesign_brief){summary->audit->planning, problem->entry->plan->node, finding});
    settle(study);
    return study->redesign.state;
}

static void assert_cured(study_state *study)
{
    settle(study);
    const audit_summary *summary = audit(study);
    for (int i = 0; i < summary->problems.count; i++) {
        fail_msg("%s", summary->problems.items[i].findings.items[0]->text);
    }
    study_free(study);
}

// The screw can come out under the pipe and go sideways, so only its key needs the pipe to move.
static study_state *open_piped_screw(void)
{
    sketch model = sketch_cap_screw(0);
    const vec3d nodes[] = {{-300, 0, -160}, {-300, 0, 48}, {300, 0, 48}, {300, 0, -160}};
    sketch_part(&model, "pipe", solid_bent_bar(model.shop, nodes, COUNT_OF(nodes), 20, 60));
    return open_model(&model, "'block', 'pipe'");
}

TEST(a_reroute_leaves_room_for_the_tool_and_the_hand)
{
    study_state *study = open_piped_screw();
    route_editing *editor = open_for_worst_problem(study, &route_editor);
    assert_works(route_editor_is_current(editor), editor->failure);
    editor->accept_requested = true;
    assert_cured(study);
}

TEST(the_room_of_the_work_has_the_tool_and_the_hand_unless_it_is_for_the_part_alone)
{
    study_state *study = open_piped_screw();
    const cad_assembly *assembly = study_assembly(study);
    error failure;
    route_removal_request request = {
        assembly->nodes.items[assembly_find(assembly, "pipe", &failure)].first_part,
        assembly_find(assembly, "screw", &failure), .clearance = 1};
    for (int is_alone = 0; is_alone < 2; is_alone++) {
        request.is_for_part_alone = is_alone;
        route_spec spec;
        assert_works(
            route_spec_for_removal(study->model.scene, request, NULL, &spec, &(tube_route){0}, &failure),
            failure);
        int count = 0;
        for (int i = 0; i < spec.zones.count; i++) {
            count += strstr(spec.zones.items[i].name, "the tool") != NULL;
        }
        assert_int_equal(count, is_alone ? 0 : 2);
        route_spec_free(&spec);
    }
    study_free(study);
}

static solid cut_box(const sketch *model, box3d outside, box3d hollow)
{
    solid cutter = solid_box(model->shop, hollow);
    return solid_cut(model->shop, solid_box(model->shop, outside), &cutter, 1);
}

TEST(a_cover_is_made_again_low_enough_for_a_drawer_to_pass)
{
    sketch model = sketch_begin();
    sketch_box(&model, "floor", vec(-300, -150, -10), vec(300, 150, 0));
    sketch_part(&model, "rack",
                cut_box(&model, box_make(vec(-260, -40, 0), vec(-100, 40, 140)),
                        box_make(vec(-250, -15.5, 99.5), vec(-99, 15.5, 130.5))));
    sketch_box(&model, "drawer", vec(-250, -15, 99.5), vec(-90, 15, 130));
    sketch_box(&model, "pump", vec(-20, -25, 0), vec(40, 25, 30));
    sketch_part(&model, "hood",
                cut_box(&model, box_make(vec(-70, -80, 0), vec(90, 80, 180)),
                        box_make(vec(-68, -78, -1), vec(88, 78, 178))));
    study_state *study = open_model(&model, "'floor', 'rack', 'pump', 'hood'");
    cover_editing *editor = open_for_worst_problem(study, &cover_editor);
    assert_int_equal(editor->parts[COVER_CONTENTS].count, 1);
    assert_works(cover_editor_can_accept(editor), editor->failure);
    int hood = editor->old_cover;
    cover_editor_accept(editor);
    settle(study);
    assert_false(study->model.view->state.present[hood]);
    assert_cured(study);
}

TEST(a_pivot_is_moved_from_over_a_screw)
{
    sketch model = sketch_cap_screw(0);
    solid pin = solid_cylinder(model.shop, vec(0, -61, 48), vec(0, 70, 48), 20);
    solid wall = solid_box(model.shop, box_make(vec(-120, -70, -22), vec(120, -60, 140)));
    sketch_part(&model, "bracket", solid_joined(model.shop, wall, &pin, 1));
    solid bore = solid_cylinder(model.shop, vec(0, 40, 48), vec(0, 80, 48), 20);
    sketch_part(
        &model, "lever",
        solid_cut(model.shop, solid_box(model.shop, box_make(vec(-30, 55, 20), vec(30, 65, 120))), &bore, 1));
    study_state *study = open_model(&model, "'block', 'bracket'");
    mechanism_editing *editor = open_for_worst_problem(study, &mechanism_editor);
    assert_works(editor->is_changed && editor->is_ready, editor->failure);
    editor->accept_requested = true;
    assert_cured(study);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_reroute_leaves_room_for_the_tool_and_the_hand),
        cmocka_unit_test(the_room_of_the_work_has_the_tool_and_the_hand_unless_it_is_for_the_part_alone),
        cmocka_unit_test(a_cover_is_made_again_low_enough_for_a_drawer_to_pass),
        cmocka_unit_test(a_pivot_is_moved_from_over_a_screw),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
