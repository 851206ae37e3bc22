// The sentences of a work instruction. Directions are those of someone who faces the product's front.

#include "procedure/procedure.h"
#include "service/names.h"

#include <string.h>

// A leg that turns a part by fewer degrees, or moves it by fewer millimetres, is not said to.
#define LEAST_SAID_TURN 10.0
#define LEAST_SAID_LENGTH 0.5

// A turn about a point near a part's middle swings that middle by up to this share of what it swings the rim.
#define SWING_SHARE 0.25

enum {
    MOST_SAID_LEGS = 3,
    MOST_SAID_WAYS = 3, // of the like parts in one step
    MOST_SAID_HOSTS = 2
};

static void append_turn(char **text, const planning_scene *planning, vec3d turn)
{
    static const char *const sides[3] = {"the right", "behind", "above"};
    mat3d stage = stage_axes(planning->scene->up_axis);
    vec3d shares = mat_unapply(&stage, turn);
    int axis = vec_largest_axis(vec_abs(shares));
    text_append(text, "%.0f° %s as seen from %s", degrees_from(vec_length(turn)),
                vec_at(shares, axis) > 0 ? "anticlockwise" : "clockwise", sides[axis]);
}

// Legs are numbered from 1, in the order of removal. The last leads into the open, so its length is not said.
static void append_leg(char **text, const planning_scene *planning, const path_outline *outline, int leg,
                       procedure_action action)
{
    vec3d shift = vec_sub(outline->corners.items[leg], outline->corners.items[leg - 1]);
    vec3d turn = pose_turn(outline->motions.items[leg - 1], outline->motions.items[leg]);
    bool turns = degrees_from(vec_length(turn)) >= LEAST_SAID_TURN;
    bool shifts = vec_length(shift) >= LEAST_SAID_LENGTH + SWING_SHARE * outline->radius * vec_length(turn);
    if (shifts && leg < outline->corners.count - 1) {
        text_append(text, "%.0f mm ", greater(vec_length(shift), 1));
    }
    if (shifts) {
        name_append_direction(text, planning, vec_negate_if(shift, action == ACTION_REFIT));
    }
    if (turns) {
        text_append(text, shifts ? " with a turn of " : "round by ");
        append_turn(text, planning, vec_negate_if(turn, action == ACTION_REFIT));
    } else if (!shifts) {
        text_append(text, "a little");
    }
}

// Such as "22 mm towards the front, and then upwards". `only_first` leaves out all but the leg at its place.
static char *describe_way(const planning_scene *planning, const removal_path *path, procedure_action action,
                          bool only_first)
{
    path_outline outline = procedure_outline(planning, path);
    char *text = text_copy("");
    if (only_first) {
        outline.corners.count = 2;
    }

    // A fastener spins as it comes, which says nothing of its way.
    for (int i = 0; i < outline.motions.count && procedure_fastening(planning, path) >= 0; i++) {
        outline.motions.items[i] = pose_identity();
    }
    int leg_count = outline.corners.count - 1;
    if (leg_count > MOST_SAID_LEGS) {
        text_append(&text, action == ACTION_REFIT ? "in " : "along the trail in the picture, and last ");
        append_leg(&text, planning, &outline, leg_count, action);
        text_append(&text, action == ACTION_REFIT ? ", and then along the trail in the picture" : "%s", "");
    }
    for (int i = 0; i < leg_count && leg_count <= MOST_SAID_LEGS; i++) {
        if (i > 0) {
            text_append(&text, i == leg_count - 1 ? ", and then " : ", then ");
        }
        append_leg(&text, planning, &outline, action == ACTION_REFIT ? leg_count - i : i + 1, action);
    }
    procedure_free_outline(&outline);
    return text;
}

// The different words for the ways of a step's moves, with how many moves have each.
typedef struct way_tally {
    text_list words;
    int_list counts;
} way_tally;

static way_tally tally_ways(const work_procedure *procedure, const procedure_step *step, bool only_first)
{
    way_tally ways = {0};
    for (int i = 0; i < step->move_count; i++) {
        char *words = describe_way(procedure->planning, &procedure_move_of(procedure, step, i)->path,
                                   step->action, only_first);
        int place = 0;
        while (place < ways.counts.count && strcmp(ways.words.items[place], words) != 0) {
            place++;
        }
        if (place == ways.counts.count) {
            PUSH(ways.words, words);
            PUSH(ways.counts, 1);
        } else {
            ways.counts.items[place]++;
            free(words);
        }
    }
    return ways;
}

static void free_ways(way_tally *ways)
{
    text_list_free(&ways->words);
    free(ways->counts.items);
}

// Where like parts go different ways, only the leg at their place is put into words.
static void append_way(char **text, const work_procedure *procedure, const procedure_step *step)
{
    way_tally ways = tally_ways(procedure, step, /*only_first=*/false);
    way_tally legs = tally_ways(procedure, step, /*only_first=*/true);
    if (ways.words.count == 1) {
        text_append(text, ", moving %s %s.", step->move_count > 1 ? "them" : "it", ways.words.items[0]);
    } else if (legs.words.count > MOST_SAID_WAYS) {
        text_append(text, ", moving each as its arrow shows.");
    } else if (legs.words.count == 1) {
        text_append(text, ", moving them %s.", legs.words.items[0]);
    } else {
        for (int i = 0; i < legs.words.count; i++) {
            const char *joint = i == legs.words.count - 1 ? " and " : ", ";
            text_append(text, "%s%d %s", i == 0 ? ", moving " : joint, legs.counts.items[i],
                        legs.words.items[i]);
        }
        text_append(text, ".");
    }
    bool has_bend = false;
    for (int i = 0; i < step->move_count; i++) {
        path_outline outline =
            procedure_outline(procedure->planning, &procedure_move_of(procedure, step, i)->path);
        has_bend = has_bend || outline.corners.count > 2;
        procedure_free_outline(&outline);
    }
    if (has_bend && ways.words.count > 1) {
        text_append(text, step->action == ACTION_REMOVE
                              ? " Where a trail bends, the part must then go aside."
                              : " Where a trail bends, the part comes in from the side.");
    }
    free_ways(&legs);
    free_ways(&ways);
}

// Such as "the cover" or "4 × M3 screw".
static void append_nodes(char **text, const planning_scene *planning, const int_list *nodes)
{
    char *names = name_nodes(planning, nodes);
    text_append(text, "%s%s", nodes->count == 1 ? "the " : "", names);
    free(names);
}

// What a step's sentences speak of, as nodes.
typedef struct step_cast {
    int_list subjects;
    int_list riders;           // that stay on them
    int_list hardware;         // that comes off with them
    ARRAY(const char *) hosts; // the names of the parts that they sit on
    bool lacks_host;           // whether any of them sits on none
    bool is_target, is_turned;
    bool leaves_screw; // whether a nut comes off a screw that stays
} step_cast;

static step_cast cast_step(const work_procedure *procedure, const procedure_step *step)
{
    const cad_assembly *assembly = planning_assembly(procedure->planning);
    const procedure_move *first = procedure_move_of(procedure, step, 0);
    step_cast cast = {.is_target = first == &LAST(procedure->moves)};
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        int_list nodes = procedure_list_nodes(procedure, move);
        PUSH(cast.subjects, nodes.items[0]);
        for (int k = 1; k < nodes.count; k++) {
            PUSH(cast.riders, nodes.items[k]);
        }
        free(nodes.items);
        for (int k = 0; k < move->hardware.count; k++) {
            PUSH(cast.hardware, assembly->parts.items[move->hardware.items[k]].node);
        }
        const char *host = move->host < 0 ? NULL : name_of_part(procedure->planning, move->host);
        cast.lacks_host = cast.lacks_host || !host;
        if (host && text_find(host, cast.hosts.items, cast.hosts.count) < 0) {
            PUSH(cast.hosts, host);
        }
        int part = procedure_fastening(procedure->planning, &move->path);
        cast.leaves_screw = part >= 0 && procedure->planning->scene->start.roles[part] == HARDWARE_NUT &&
                            move->tools.held >= 0;
        cast.is_turned =
            cast.is_turned || move->path.unscrews || procedure_is_turned(procedure->planning, move);
    }
    return cast;
}

static const char *verb_of(const procedure_step *step, const removal_path *path, const step_cast *cast)
{
    if (step->action == ACTION_REMOVE) {
        return cast->is_turned ? "Unscrew" : "Take out";
    }
    if (path->to_bench) {
        return "From the bench, put back";
    }
    return cast->is_turned ? "Screw in" : "Put back";
}

static char *write_main_sentence(const work_procedure *procedure, const procedure_step *step,
                                 const step_cast *cast)
{
    const planning_scene *planning = procedure->planning;
    const removal_path *path = &procedure_move_of(procedure, step, 0)->path;
    char *text = NULL;
    if (cast->is_target && step->action == ACTION_REFIT) {
        text = text_format("Fit the new %s", name_of_node(planning, procedure->node));
    } else {
        text = text_format("%s ", verb_of(step, path, cast));
        append_nodes(&text, planning, &cast->subjects);
    }
    const char *preposition = step->action == ACTION_REMOVE ? "from" : "at";
    for (int i = 0; i < cast->hosts.count && cast->hosts.count <= MOST_SAID_HOSTS && !cast->lacks_host; i++) {
        text_append(&text, " %s the %s", i == 0 ? preposition : "and", cast->hosts.items[i]);
    }
    append_way(&text, procedure, step);
    return text;
}

static char *write_text(const work_procedure *procedure, const procedure_step *step)
{
    const planning_scene *planning = procedure->planning;
    const removal_path *path = &procedure_move_of(procedure, step, 0)->path;
    const char *pronoun = step->move_count > 1 ? "them" : "it";
    bool removes = step->action == ACTION_REMOVE;
    if (procedure_is_last_left(procedure_move_of(procedure, step, 0))) {
        return text_format(removes ? "The old %s is now free. Set it aside."
                                   : "Lay the new %s where the old one lay.",
                           name_of_node(planning, procedure->node));
    }
    step_cast cast = cast_step(procedure, step);
    char *text = write_main_sentence(procedure, step, &cast);
    if (path->stretch != 0) {
        text_append(&text, " %s %s by %.0f %% to do so.", path->stretch > 0 ? "Open" : "Squeeze", pronoun,
                    100 * fabs(path->stretch));
    }
    if (cast.hardware.count > 0) {
        text_append(&text, removes ? " Take off " : " Put back ");
        append_nodes(&text, planning, &cast.hardware);
        text_append(&text, " with %s.", pronoun);
    }
    if (cast.leaves_screw && removes) {
        text_append(&text, step->move_count > 1 ? " Leave the screws in their holes."
                                                : " Leave the screw in its hole.");
    }
    if (cast.riders.count > 0) {
        text_append(&text, " It carries ");
        append_nodes(&text, planning, &cast.riders);
        text_append(&text, ".");
    }
    if (path->to_bench && removes) {
        text_append(&text, " Lay it on the bench as it lay before, and go on there.");
    }
    free(cast.subjects.items);
    free(cast.riders.items);
    free((void *)cast.hosts.items);
    free(cast.hardware.items);
    return text;
}

// ---- Tools ----

// The tools that a step's moves have for one job, with how many moves have each, the commonest first.
static item_list tally_tools(const work_procedure *procedure, const procedure_step *step, bool holds)
{
    item_list tools = {0};
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        const char *name = procedure_tool_name(procedure->planning, move);
        if (holds) {
            int holder = move->tools.holder.handle;
            name = holder < 0 ? NULL : part_label(planning_assembly(procedure->planning), holder);
        }
        int place = 0;
        while (place < tools.count && tools.items[place].name != name) {
            place++;
        }
        if (!name) {
            continue;
        }
        if (place == tools.count) {
            PUSH(tools, (procedure_item){.name = name});
        }
        if (++tools.items[place].count > tools.items[0].count) {
            procedure_item commonest = tools.items[place];
            tools.items[place] = tools.items[0];
            tools.items[0] = commonest;
        }
    }
    return tools;
}

static void append_tools(char **text, const item_list *tools)
{
    text_append(text, "the %s", tools->items[0].name);
    for (int i = 1; i < tools->count; i++) {
        text_append(text, " (for %d of them, the %s)", tools->items[i].count, tools->items[i].name);
    }
}

// The ends of a step's bolts that are turned, or held, by what they are.
static const char *name_ends(const work_procedure *procedure, const procedure_step *step, bool are_held)
{
    int counts[2] = {0};
    for (int i = 0; i < step->move_count; i++) {
        const step_tools *tools = &procedure_move_of(procedure, step, i)->tools;
        int part = are_held ? tools->held : tools->turned;
        if (part >= 0) {
            counts[procedure->planning->scene->start.roles[part] == HARDWARE_NUT]++;
        }
    }
    if (counts[0] > 0 && counts[1] > 0) {
        return are_held ? "other ends" : "ends that have room";
    }
    if (counts[1] > 0) {
        return counts[1] > 1 ? "nuts" : "nut";
    }
    return counts[0] > 1 ? "screws" : "screw";
}

static char *write_tool_text(const work_procedure *procedure, const procedure_step *step,
                             const item_list *drivers)
{
    int held_count = 0;
    int pocket_count = 0;
    int lacking_count = 0;
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        held_count += move->tools.held >= 0;
        pocket_count += move->is_held_by_pocket;
        lacking_count += move->lacks_tool;
    }
    char *text = text_copy(lacking_count == step->move_count ? "The recording used no tool. " : "");
    if (held_count > 0) {
        text_append(&text, "Turn the %s with ", name_ends(procedure, step, /*are_held=*/false));
    } else {
        text_append(&text, "Use ");
    }
    append_tools(&text, drivers);
    item_list holders = tally_tools(procedure, step, /*holds=*/true);
    const char *ends = name_ends(procedure, step, /*are_held=*/true);
    char *held_ends =
        held_count < step->move_count ? text_format("%s of %d of them", ends, held_count) : text_copy(ends);
    if (holders.count > 0) {
        text_append(&text, ", and hold the %s with ", held_ends);
        append_tools(&text, &holders);
        text_append(&text, pocket_count > 0 ? " where no pocket does" : "%s", "");
    } else if (pocket_count < held_count) {
        text_append(&text, ", and keep the %s from turning", held_ends);
    } else if (held_count > 0) {
        text_append(&text,
                    held_count > 1 ? ". The %s are held by their pockets" : ". The %s is held by its pocket",
                    held_ends);
    }
    text_append(&text, ".");
    free(held_ends);
    free(holders.items);
    return text;
}

// Takes over the text. Like parts have like faults, which are said once.
static void add_warning(procedure_step *step, char *text)
{
    if (text_find(text, (const char *const *)step->warnings.items, step->warnings.count) < 0) {
        PUSH(step->warnings, text);
    } else {
        free(text);
    }
}

void procedure_write_step(const work_procedure *procedure, procedure_step *step)
{
    step->text = write_text(procedure, step);
    item_list drivers = tally_tools(procedure, step, /*holds=*/false);
    if (drivers.count > 0) {
        step->tool_text = write_tool_text(procedure, step, &drivers);
    }
    for (int i = 0; i < step->move_count; i++) {
        const procedure_move *move = procedure_move_of(procedure, step, i);
        const interference *pinch = &move->path.forced;
        if (drivers.count > 0 && !move->lacks_tool) {
            step->tool = drivers.items[0].name;
        }
        if (pinch->depth > 0) {
            add_warning(step, text_format("It must be forced %.1f mm past the %s.", pinch->depth,
                                          name_of_part(procedure->planning, pinch->parts[1])));
        }
        for (int k = 0; k < move->concerns.count; k++) {
            if (concern_is_fault(&move->concerns.items[k])) {
                add_warning(step, text_copy(move->concerns.items[k].text));
            }
        }
    }
    free(drivers.items);
}

char *procedure_instruction(const procedure_step *step)
{
    return step->tool_text ? text_format("%s %s", step->text, step->tool_text) : text_copy(step->text);
}
