#include "service/names.h"

#include <string.h>

// A direction is named by each axis that has at least this share of it: two axes from 22.5 degrees off one.
#define NAMED_SHARE 0.38

enum {
    MOST_KINDS_LISTED = 4
};

typedef struct like_things {
    const char *family;
    const char *name; // the family's, unless they all have the same
    int count;
} like_things;

const char *name_of_node(const planning_scene *planning, int node)
{
    if (node >= planning->names.names.count) {
        return planning_assembly(planning)->nodes.items[node].short_id;
    }
    return planning->names.names.items[node];
}

const char *name_of_family(const planning_scene *planning, int node)
{
    if (node >= planning->names.families.count) {
        return name_of_node(planning, node);
    }
    return planning->names.families.items[node];
}

static int unit_of(const planning_scene *planning, int part)
{
    if (part >= loaded_part_count(planning_assembly(planning))) {
        return planning_assembly(planning)->parts.items[part].node;
    }
    return planning->scene->start.units[part];
}

const char *name_of_part(const planning_scene *planning, int part)
{
    return name_of_node(planning, unit_of(planning, part));
}

// Returns how many kinds there are, in the order in which each first comes.
static int count_kinds(const planning_scene *planning, const int_list *nodes, like_things *out_kinds)
{
    int kind_count = 0;
    for (int i = 0; i < nodes->count; i++) {
        const char *name = name_of_node(planning, nodes->items[i]);
        const char *family = name_of_family(planning, nodes->items[i]);
        like_things *kind = out_kinds;
        while (kind < out_kinds + kind_count && strcmp(kind->family, family) != 0) {
            kind++;
        }
        if (kind == out_kinds + kind_count) {
            out_kinds[kind_count++] = (like_things){.family = family, .name = name};
        } else if (strcmp(kind->name, name) != 0) {
            kind->name = family;
        }
        kind->count++;
    }
    return kind_count;
}

char *name_nodes(const planning_scene *planning, const int_list *nodes)
{
    like_things *kinds = NEW(like_things, nodes->count);
    int kind_count = count_kinds(planning, nodes, kinds);
    int listed_count = kind_count > MOST_KINDS_LISTED ? MOST_KINDS_LISTED - 1 : kind_count;
    int unlisted_count = nodes->count;
    char *words = text_copy(kind_count == 0 ? "nothing" : "");
    for (int i = 0; i < listed_count; i++) {
        if (i > 0) {
            text_append(&words, i == kind_count - 1 ? " and " : ", ");
        }
        if (kinds[i].count > 1) {
            text_append(&words, "%d × ", kinds[i].count);
        }
        text_append(&words, "%s", kinds[i].name);
        unlisted_count -= kinds[i].count;
    }
    if (unlisted_count > 0) {
        text_append(&words, " and %d more", unlisted_count);
    }
    free(kinds);
    return words;
}

char *name_parts(const planning_scene *planning, const int_list *parts)
{
    int_list units = {0};
    for (int i = 0; i < parts->count; i++) {
        list_include(&units, unit_of(planning, parts->items[i]));
    }
    char *words = name_nodes(planning, &units);
    free(units.items);
    return words;
}

char *name_removal(const planning_scene *planning, const removal_path *path)
{
    char *words = text_copy(name_of_node(planning, path->node));
    if (path->stretch != 0) {
        const char *verb = path->stretch > 0 ? "sprung open" : "squeezed";
        text_append(&words, ", %s by %.0f %%", verb, 100 * fabs(path->stretch));
    } else if (path->companions.count > 0) {
        char *companions = name_nodes(planning, &path->companions);
        text_append(&words, " with %s", companions);
        free(companions);
    }
    return words;
}

void name_append_direction(char **text, const planning_scene *planning, vec3d way)
{
    static const char *const words[3][2] = {
        {"to the left", "to the right"}, {"towards the front", "towards the back"}, {"downwards", "upwards"}};
    mat3d stage = stage_axes(planning->scene->up_axis);
    vec3d shares = vec_unit(mat_unapply(&stage, way));
    const char *joint = "";
    for (int axis = 2; axis >= 0; axis--) {
        double share = vec_at(shares, axis);
        if (fabs(share) >= NAMED_SHARE) {
            text_append(text, "%s%s", joint, words[axis][share > 0]);
            joint = " and ";
        }
    }
}
