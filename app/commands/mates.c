#include "commands/answer.h"
#include "commands/command.h"
#include "commands/flags.h"
#include "commands/output.h"

#include <stdio.h>

static json_t *freedoms_as_json(sim *simulation)
{
    const cad_assembly *assembly = &sim_look(simulation)->scene->assembly;
    json_t *by_part = json_object();
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        cm_freedoms freedoms = sim_freedoms(simulation, assembly->parts.items[part].node);
        json_t *list = json_array();
        for (const cm_freedom *freedom = freedoms.items; freedom < freedoms.items + freedoms.count;
             freedom++) {
            // clang-format off
            json_array_append_new(list, json_pack("{ss so so sf}",
                "type", freedom->turns ? "turn" : "slide",
                "direction", json_from_point(freedom->direction),
                "point", json_from_point(freedom->point),
                "pitch", freedom->pitch));
            // clang-format on
        }
        json_object_set_new(by_part, part_id(assembly, part), list);
    }
    return by_part;
}

static void print_mates(sim *simulation, bool with_freedoms)
{
    const fitter_scene *scene = sim_look(simulation)->scene;
    const cad_assembly *assembly = &scene->assembly;
    sim_mate_list mates = {0};
    sim_list_mates(simulation, -1, &mates);
    for (int i = 0; i < mates.count; i++) {
        const sim_mate *mate = &mates.items[i];
        printf("%-13s %s  +  %s\n", sim_mate_name(scene, mate), part_id(assembly, mate->parts[0]),
               part_id(assembly, mate->parts[1]));
    }
    if (mates.count > 0) {
        putchar('\n');
    }
    printf("Mates: %d. Declared joints: %d.\n", mates.count - scene->joints.count, scene->joints.count);
    if (with_freedoms) {
        putchar('\n');
    }
    for (int part = 0; part < loaded_part_count(assembly) && with_freedoms; part++) {
        cm_freedoms freedoms = sim_freedoms(simulation, assembly->parts.items[part].node);
        char *words = sim_describe_freedoms(&freedoms);
        printf("%s: %s\n", part_id(assembly, part), words);
        free(words);
    }
    free(mates.items);
}

static int run(const command_arguments *args, error *out_error)
{
    fitter_scene *scene = NULL;
    sim *simulation = command_open_simulation(args->operands[0], /*contact=*/false, &scene, out_error);
    if (!simulation) {
        return COMMAND_BAD_INPUT;
    }
    bool with_freedoms = flag_text(args, "--freedoms");
    if (args->wants_json) {
        json_t *answer = json_object();
        if (with_freedoms) {
            json_object_set_new(answer, "freedoms", freedoms_as_json(simulation));
        }
        answer_add_mates(answer, simulation);
        output_print_json(answer);
    } else {
        print_mates(simulation, with_freedoms);
    }
    sim_destroy(simulation);
    scene_free(scene);
    return COMMAND_DONE;
}

const command command_mates = {.name = "mates",
                               .summary = "List the mates that hold as the model was designed.",
                               .operands = {"MODEL"},
                               .required_count = 1,
                               .flags = {{"--freedoms", NULL, "also say how each part can still move"}},
                               .run = run};
