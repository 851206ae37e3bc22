#include "commands/flags.h"
#include "commands/output.h"
#include "commands/routing.h"

#include "design/route/reroute.h"

#include <stdio.h>
#include <stdlib.h>

// In millimetres.
#define LONGEST_MOVE 1e6
#define WIDEST_CLEARANCE 1e4

static bool read_move(const char *text, vec3d *out_move, error *out_error)
{
    if (!text) {
        return true;
    }
    if (!flag_parse_point(text, out_move) ||
        fabs(vec_at(*out_move, vec_largest_axis(*out_move))) >= LONGEST_MOVE) {
        return FAIL(out_error, "--move takes three lengths, such as 0,-500,0");
    }
    return vec_length(*out_move) > 0 || FAIL(out_error, "--move must go somewhere");
}

static bool find_parts(const command_arguments *args, const cad_assembly *assembly,
                       route_removal_request *request, error *out_error)
{
    int tube = assembly_find(assembly, args->operands[1], out_error);
    if (tube < 0) {
        return false;
    }
    request->node = assembly_find(assembly, flag_text(args, "--for"), out_error);
    request->tube = assembly->nodes.items[tube].first_part;
    return request->node >= 0 &&
           (assembly->nodes.items[tube].is_part ||
            FAIL(out_error, "%s is a subassembly, not one tube", assembly->nodes.items[tube].id));
}

static int reroute(const command_arguments *args, const fitter_scene *scene, route_removal_request request,
                   error *out_error)
{
    route_spec spec;
    tube_route old_route;
    bool ok = route_spec_for_removal(scene, request, output_begin_progress(), &spec, &old_route, out_error);
    output_end_progress();
    if (!ok) {
        return COMMAND_BAD_INPUT;
    }
    if (!args->wants_json) {
        printf("%s is %.1f mm across and %.1f mm long, with %d bends of radius %.1f mm.\n",
               part_label(&scene->assembly, request.tube), spec.diameter, old_route.length,
               route_bends(&old_route), spec.bend_radius);
    }
    char *name = route_new_name(&scene->assembly, request.tube);
    json_t *answer = json_pack("{ss sf sf sf s{sf si}}", "name", name, "diameter", spec.diameter, "wall",
                               spec.wall, "bend_radius", spec.bend_radius, "before", "length",
                               old_route.length, "bends", route_bends(&old_route));
    int status = routing_answer(args, &spec, name, scene->assembly.parts.items[request.tube].colour, answer,
                                out_error);
    free(name);
    route_spec_free(&spec);
    return status;
}

static int run(const command_arguments *args, error *out_error)
{
    route_removal_request request = {.clearance = -1,
                                     .is_for_part_alone = flag_text(args, "--part-only") != NULL};
    if (!flag_text(args, "--for")) {
        error_set(out_error, "reroute needs --for PART, the part that is to come out");
        return COMMAND_BAD_INPUT;
    }
    if (!routing_check_output(args, out_error) ||
        !read_move(flag_text(args, "--move"), &request.move, out_error) ||
        !flag_number(args, "--clearance", 0, WIDEST_CLEARANCE, &request.clearance, out_error)) {
        return COMMAND_BAD_INPUT;
    }
    fitter_scene *scene = command_open_scene(args->operands[0], out_error);
    if (!scene) {
        return COMMAND_BAD_INPUT;
    }
    if (request.clearance < 0) {
        request.clearance = scene->settings.clearance;
    }
    int status = COMMAND_BAD_INPUT;
    if (find_parts(args, &scene->assembly, &request, out_error)) {
        status = reroute(args, scene, request, out_error);
    }
    scene_free(scene);
    return status;
}

const command command_reroute = {
    .name = "reroute",
    .summary = "Move a tube out of the way of a removal, keeping its ends. Exits with 1 if it cannot.",
    .operands = {"MODEL", "TUBE"},
    .required_count = 2,
    .flags = {{"--for", "PART", "the part that is to come out"},
              {"--move", "X,Y,Z", "its way out, in place of the planner's"},
              {"--part-only", NULL, "keep no room for its fasteners, tools and hands"},
              {"--clearance", "MM", "from the tube's wall (the scene's)"},
              {"-o", "FILE", "write the tube as .step or .stl, or its bend table as .csv"},
              {"--bends", "N", "use exactly this many bends"},
              {"--effort", "N", "how widely to search after the first route (1)"},
              {"--seed", "N", "for that search (1)"}},
    .run = run};
