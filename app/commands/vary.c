#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include "design/variation/variation.h"
#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>

static json_t *as_json(const variation *design)
{
    const cm_variation *outcome = &design->outcome;
    json_t *cut_joints = json_array();
    json_t *loop = json_array();
    json_t *bodies = json_object();
    for (int i = 0; i < design->joint_count; i++) {
        if (outcome->cut[i]) {
            json_array_append_new(cut_joints, json_string(design->names[i]));
        }
    }
    for (int i = 0; i < outcome->loop_length; i++) {
        json_array_append_new(loop, json_string(design->names[outcome->loop[i]]));
    }
    for (int i = 0; i < design->body_count && variation_closes(design); i++) {
        json_object_set_new(bodies, design->bodies[i], json_from_motion(outcome->poses[i]));
    }
    // clang-format off
    return json_pack("{so si so? so so so}",
        "joints", variation_joints_as_json(design),
        "iterations", outcome->iterations,
        "residual", json_real(outcome->residual),
        "cut", cut_joints,
        "bodies", bodies,
        "open_loop", loop);
    // clang-format on
}

static void print_outcome(const variation *design)
{
    const cm_variation *outcome = &design->outcome;
    if (!variation_closes(design)) {
        printf("The change is impossible, so the design stays as it was. This loop cannot close:");
        for (int i = 0; i < outcome->loop_length; i++) {
            char *name = text_copy(design->names[outcome->loop[i]]);
            text_make_printable(name);
            printf(" %s%s", name, i + 1 < outcome->loop_length ? "," : ".\n");
            free(name);
        }
        return;
    }
    text_list changes = variation_changes(design);
    for (int i = 0; i < changes.count; i++) {
        puts(changes.items[i]);
    }
    text_list_free(&changes);
    printf("Every loop closes, to %.1e mm. Newton steps: %d.\n", outcome->residual, outcome->iterations);
}

static bool write_part(const variation *design, const char *path, error *out_error)
{
    modeller *shop = modeller_create();
    solid part = {0};
    bool ok = variation_make_part(design, shop, &part) || FAIL(out_error, "%s", design->trouble.message);
    if (ok) {
        product_part(shop, "part", part, (colour){0});
        char *draft = file_draft_for(path);
        bool is_written = modeller_write(shop, draft, STEP_AP214, out_error);
        ok = file_finish_draft(draft, path, is_written, out_error);
    }
    modeller_destroy(shop);
    return ok;
}

static int run(const command_arguments *args, error *out_error)
{
    if (!flag_path(args, "-o", ".step", out_error)) {
        return COMMAND_BAD_INPUT;
    }
    variation *design = variation_run(args->operands[0], out_error);
    if (!design) {
        return COMMAND_BAD_INPUT;
    }
    int status = variation_closes(design) ? COMMAND_DONE : COMMAND_ANSWER_IS_NO;
    if (status == COMMAND_DONE && flag_text(args, "-o") &&
        !write_part(design, flag_text(args, "-o"), out_error)) {
        status = COMMAND_BAD_INPUT;
    } else if (args->wants_json) {
        output_print_json(as_json(design));
    } else {
        print_outcome(design);
    }
    variation_free(design);
    return status;
}

const command command_vary = {
    .name = "vary",
    .summary = "Propagate a design change through a part or mechanism. Exits with 1 if it is impossible.",
    .operands = {"SPEC"},
    .required_count = 1,
    .flags = {{"-o", "FILE.step", "write the updated part"}},
    .run = run,
};
