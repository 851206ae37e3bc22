#include "commands/command.h"

#include "design/variation/variation.h"
#include "system/system.h"

#include <stdio.h>
#include <stdlib.h>

static json_t *as_json(const variation *varied)
{
    const cm_variation *outcome = &varied->outcome;
    json_t *cut = json_array();
    json_t *loop = json_array();
    json_t *bodies = json_object();
    for (int i = 0; i < varied->joint_count; i++) {
        if (outcome->cut[i]) {
            json_array_append_new(cut, json_string(varied->names[i]));
        }
    }
    for (int i = 0; i < outcome->loop_length; i++) {
        json_array_append_new(loop, json_string(varied->names[outcome->loop[i]]));
    }
    for (int i = 0; i < varied->body_count && variation_closes(varied); i++) {
        json_object_set_new(bodies, varied->bodies[i], json_from_motion(outcome->poses[i]));
    }
    return json_pack("{so si so? so so so}", "joints", variation_joints_as_json(varied), "iterations",
                     outcome->iterations, "residual", json_real(outcome->residual), "cut", cut, "bodies",
                     bodies, "open_loop", loop);
}

static void print_outcome(const variation *varied)
{
    const cm_variation *outcome = &varied->outcome;
    if (!variation_closes(varied)) {
        printf("The change is impossible, so the design stays as it was. This loop cannot close:");
        for (int i = 0; i < outcome->loop_length; i++) {
            char *name = text_copy(varied->names[outcome->loop[i]]);
            text_make_printable(name);
            printf(" %s%s", name, i + 1 < outcome->loop_length ? "," : ".\n");
            free(name);
        }
        return;
    }
    text_list changes = variation_changes(varied);
    for (int i = 0; i < changes.count; i++) {
        puts(changes.items[i]);
    }
    text_list_free(&changes);
    printf("Every loop closes, to %.1e mm. Newton steps: %d.\n", outcome->residual, outcome->iterations);
}

static bool write_part(const variation *varied, const char *path, error *out_error)
{
    modeller *shop = modeller_create();
    solid part = {0};
    bool ok = variation_make_part(varied, shop, &part) || FAIL(out_error, "%s", varied->trouble.message);
    if (ok) {
        product_part(shop, "part", part, (colour){0});
        char *draft = file_draft_for(path);
        bool whole = modeller_write(shop, draft, STEP_AP214, out_error);
        ok = file_finish_draft(draft, path, whole, out_error);
    }
    modeller_destroy(shop);
    return ok;
}

static int run(const arguments *args, error *out_error)
{
    variation *varied =
        flag_path(args, "-o", ".step", out_error) ? variation_run(args->operands[0], out_error) : NULL;
    if (!varied) {
        return EXIT_BAD_INPUT;
    }
    int status = variation_closes(varied) ? EXIT_DONE : EXIT_ANSWER_IS_NO;
    if (status == EXIT_DONE && flag_text(args, "-o") &&
        !write_part(varied, flag_text(args, "-o"), out_error)) {
        status = EXIT_BAD_INPUT;
    } else if (args->json) {
        print_json(as_json(varied));
    } else {
        print_outcome(varied);
    }
    variation_free(varied);
    return status;
}

const command vary_command = {
    .name = "vary",
    .summary = "Propagate a design change through a part or mechanism. Exits with 1 if it is impossible.",
    .operands = {"SPEC"},
    .required_count = 1,
    .flags = {{"-o", "FILE.step", "write the updated part"}},
    .run = run,
};
