#include "commands/routing.h"

#include "design/route/reroute.h"

#include <stdio.h>
#include <stdlib.h>

static bool read_move(const char *text, vec3d *out_move, error *out_error)
{
    double parts[3] = {0};
    const char *rest = text;
    for (int i = 0; text && i < 3; i++) {
        char *end = NULL;
        parts[i] = strtod(rest, &end);
        if (end == rest || *end != (i < 2 ? ',' : '\0') || !(fabs(parts[i]) < 1e6)) {
            return FAIL(out_error, "--move takes three lengths, such as 0,-500,0");
        }
        rest = end + 1;
    }
    *out_move = vec(parts[0], parts[1], parts[2]);
    return !text || vec_length(*out_move) > 0 || FAIL(out_error, "--move must go somewhere");
}

static bool find_parts(const arguments *given, const cad_assembly *assembly, route_removal_request *asked,
                       error *out_error)
{
    int tube = assembly_find(assembly, given->operands[1], out_error);
    asked->node = tube < 0 ? -1 : assembly_find(assembly, flag_text(given, "--for"), out_error);
    asked->tube = tube < 0 ? -1 : assembly->nodes.items[tube].first_part;
    return asked->node >= 0 &&
           (assembly->nodes.items[tube].is_part ||
            FAIL(out_error, "%s is a subassembly, not one tube", assembly->nodes.items[tube].id));
}

static int reroute(const arguments *given, const fitter_scene *scene, route_removal_request asked,
                   error *out_error)
{
    route_spec spec;
    tube_route old;
    bool ok = route_spec_for_removal(scene, asked, begin_progress(), &spec, &old, out_error);
    end_progress();
    if (!ok) {
        return EXIT_BAD_INPUT;
    }
    if (!given->json) {
        printf("%s is %.1f mm across and %.1f mm long, with %d bends of radius %.1f mm.\n",
               part_label(&scene->assembly, asked.tube), spec.diameter, old.length, route_bends(&old),
               spec.bend_radius);
    }
    char *name = route_new_name(&scene->assembly, asked.tube);
    json_t *answer = json_pack("{ss sf sf sf s{sf si}}", "name", name, "diameter", spec.diameter, "wall",
                               spec.wall, "bend_radius", spec.bend_radius, "before", "length", old.length,
                               "bends", route_bends(&old));
    int status =
        answer_route(given, &spec, name, scene->assembly.parts.items[asked.tube].colour, answer, out_error);
    free(name);
    route_spec_free(&spec);
    return status;
}

static int run(const arguments *given, error *out_error)
{
    route_removal_request asked = {.clearance = -1};
    bool ok = (flag_text(given, "--for") ||
               FAIL(out_error, "reroute needs --for PART, the part that is to come out")) &&
              route_output_is_known(given, out_error) &&
              read_move(flag_text(given, "--move"), &asked.move, out_error) &&
              flag_number(given, "--clearance", 0, 1e4, &asked.clearance, out_error);
    fitter_scene *scene = ok ? open_scene(given->operands[0], out_error) : NULL;
    if (!scene) {
        return EXIT_BAD_INPUT;
    }
    asked.clearance = asked.clearance < 0 ? scene->settings.clearance : asked.clearance;
    int status = find_parts(given, &scene->assembly, &asked, out_error)
                     ? reroute(given, scene, asked, out_error)
                     : EXIT_BAD_INPUT;
    scene_free(scene);
    return status;
}

const command reroute_command = {
    .name = "reroute",
    .summary = "Move a tube out of the way of a removal, keeping its ends. Exits with 1 if it cannot.",
    .operands = {"MODEL", "TUBE"},
    .required_count = 2,
    .flags = {{"--for", "PART", "the part that is to come out"},
              {"--move", "X,Y,Z", "its way out, in place of the planner's"},
              {"--clearance", "MM", "from the tube's wall (the scene's)"},
              {"-o", "FILE", "write the tube as .step or .stl, or its bend table as .csv"},
              {"--bends", "N", "use exactly this many bends"},
              {"--effort", "N", "how widely to search after the first route (1)"},
              {"--seed", "N", "for that search (1)"}},
    .run = run};
