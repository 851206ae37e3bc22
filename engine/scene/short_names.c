#include "scene/short_names.h"

#include "hardware/names.h"

#include <ctype.h>
#include <string.h>

// In thread diameters. A head is wider than the first. A countersunk head's rim is lower than the second.
#define NARROWEST_HEAD 1.25
#define TALLEST_RIM 0.2

// What may tell namesakes apart, from the most helpful to the least.
typedef enum qualifier {
    BY_DRIVE,
    BY_PART_NUMBER,
    BY_ASSEMBLY,
    BY_DEFAULT_NAME,
    QUALIFIER_COUNT
} qualifier;

typedef struct named_node {
    int node;
    char *name;
    char *qualifiers[QUALIFIER_COUNT];
    double volume; // zero for a fastener, whose size says all
    int variant;   // the same among namesakes that are alike
} named_node;

// A screw is measured from under its head, unless it is countersunk or has none.
static double screw_length(const cad_shape *shape, const fastener *screw)
{
    pose3d head_from_shape = pose_inverse(screw->head);
    double length = 0;
    double head_height = 0;
    for (int i = 0; i < shape->mesh.vertices.count; i++) {
        vec3d point = pose_apply(head_from_shape, shape->mesh.vertices.items[i].position);
        length = greater(length, -point.z);
        if (2 * vec_length(vec(point.x, point.y, 0)) > NARROWEST_HEAD * screw->diameter) {
            head_height = greater(head_height, -point.z);
        }
    }
    return head_height > TALLEST_RIM * screw->diameter ? length - head_height : length;
}

// Such as "M3", or NULL if the part is not known by a thread.
static char *thread_name(const fitter_scene *scene, int part)
{
    const fastener *target = scene_fastener(scene, &scene->start, part);
    const thread_list *threads = scene_threads(scene, &scene->start, part);
    hardware_role role = scene->start.roles[part];
    if (target->kind && target->diameter > 0) {
        return size_name(target->diameter, target->pitch);
    }
    if (role == HARDWARE_INSERT && threads->count > 0) {
        return size_name(threads->items[0].diameter, threads->items[0].pitch);
    }
    double named_diameter = names_of_part(&scene->assembly, part).diameter;
    return role == HARDWARE_WASHER && named_diameter > 0 ? text_format("M%g", named_diameter) : NULL;
}

static const char *spelt_out(const char *word)
{
    static const char *const short_forms[] = {"shcs", "bhcs", "fhcs"};
    static const char *const long_forms[] = {"cap screw", "button-head screw", "countersunk screw"};
    int index = text_find(word, short_forms, COUNT_OF(short_forms));
    return index >= 0 ? long_forms[index] : word;
}

// The designer's own words without their figures, such as "locknut", if they say what the part is.
static char *fastener_noun(const char *words, hardware_role role, const char *kind)
{
    static const char *const size_words[] = {"mm", "×",  "inch", "din",  "iso",
                                             "bs", "en", "ansi", "asme", "jis"};
    char *noun = text_copy("");
    for (const char *next = words; *next; next += strspn(next, " ")) {
        size_t length = strcspn(next, " ");
        char *word = text_format("%.*s", (int)length, next);
        for (char *letter = word; *letter; letter++) {
            *letter = (char)tolower((unsigned char)*letter);
        }
        bool is_of_size = strpbrk(word, "0123456789") || length == 1 ||
                          text_find(word, size_words, COUNT_OF(size_words)) >= 0;
        if (!is_of_size) {
            text_append(&noun, "%s%s", *noun ? " " : "", spelt_out(word));
        }
        free(word);
        next += length;
    }
    if (names_read(noun).roles[role]) {
        return noun;
    }
    free(noun);
    return text_copy(kind);
}

// Returns the family, or NULL if the part is not known by a thread.
static char *name_by_size(const fitter_scene *scene, int part, named_node *subject)
{
    char *thread = thread_name(scene, part);
    if (!thread) {
        return NULL;
    }
    const fastener *target = scene_fastener(scene, &scene->start, part);
    hardware_role role = scene->start.roles[part];
    const char *kind = target->kind ? fastener_kind_names[target->kind] : hardware_role_names[role];
    char *noun = fastener_noun(subject->name, role, kind);
    free(subject->name);
    subject->name = text_copy(thread);
    if (role == HARDWARE_SCREW) {
        double length = screw_length(part_shape(&scene->assembly, part), target);
        if (thread[0] == 'M') {
            text_append(&subject->name, " × %.0f", length);
        } else {
            text_append(&subject->name, " × %.3g in", round(16 * length / INCH) / 16);
        }
    }
    text_append(&subject->name, " %s", noun);
    if (target->kind) {
        text_append(&subject->qualifiers[BY_DRIVE], "%s %g", drive_names[target->drive], target->size);
        subject->volume = 0;
    }
    text_append(&thread, " %s", kind);
    free(noun);
    return thread;
}

// The words of the nearest node that has a name, from this one up; or NULL. The product's own name would say
// nothing of a part.
static char *nearest_words(const cad_assembly *assembly, int node)
{
    char *words = NULL;
    for (; node >= 0 && assembly->nodes.items[node].parent >= 0 && !words;
         node = assembly->nodes.items[node].parent) {
        plain_name plain = plain_name_read(assembly->nodes.items[node].name);
        if (!plain.is_nameless) {
            words = text_copy(plain.words);
        }
        plain_name_free(&plain);
    }
    return words;
}

// A designation such as "6802ZZ 15x24x5mm" has no word in it, and does not say what the thing is.
static bool is_designation(const char *name)
{
    for (const char *next = name; *next; next += strspn(next, " ")) {
        size_t length = strcspn(next, " ");
        if (strcspn(next, "0123456789") >= length) {
            return false;
        }
        next += length;
    }
    return true;
}

// A bare size, such as "4x23mm", may be explained by the assembly that it is in: "Steel rods".
static void explain_designation(named_node *subject, hardware_role role)
{
    if (role != HARDWARE_OTHER) {
        text_append(&subject->name, " %s", hardware_role_names[role]);
    } else if (isdigit((unsigned char)subject->name[0]) && *subject->qualifiers[BY_ASSEMBLY]) {
        text_append(&subject->name, " (%s)", subject->qualifiers[BY_ASSEMBLY]);
    }
}

// Returns the family, or NULL if that is the name.
static char *name_alone(const fitter_scene *scene, named_node *subject)
{
    const cad_assembly *assembly = &scene->assembly;
    const assembly_node *node = &assembly->nodes.items[subject->node];
    plain_name plain = plain_name_read(node->name);
    char *assembly_words = nearest_words(assembly, node->parent);
    subject->name = text_copy(plain.is_nameless && assembly_words ? assembly_words : plain.words);
    subject->qualifiers[BY_DRIVE] = text_copy("");
    subject->qualifiers[BY_PART_NUMBER] = text_copy(plain.part_number);
    subject->qualifiers[BY_ASSEMBLY] = text_copy(assembly_words && !plain.is_nameless ? assembly_words : "");
    subject->qualifiers[BY_DEFAULT_NAME] = text_copy(plain.is_nameless ? plain.words : "");
    free(assembly_words);
    plain_name_free(&plain);
    if (!*subject->name) {
        text_append(&subject->name, "part");
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        subject->volume += part_shape(assembly, part)->volume;
    }
    if (node->part_count == 0) {
        return NULL;
    }
    int main_part = assembly_largest_under(assembly, node);
    hardware_role role = scene->start.roles[main_part];
    bool is_one_thing = node->is_part || scene->start.units[main_part] == subject->node;
    char *family = is_one_thing ? name_by_size(scene, main_part, subject) : NULL;
    if (is_one_thing && !family && is_designation(subject->name)) {
        explain_designation(subject, role);
    }
    return family;
}

static bool are_alike(const named_node *a, const named_node *b)
{
    return fabs(a->volume - b->volume) <= LIKE_VOLUMES * fabs(a->volume) &&
           strcmp(a->qualifiers[BY_DRIVE], b->qualifiers[BY_DRIVE]) == 0;
}

// Whether it is the same for like namesakes, and different for all others.
static bool tells_apart(const named_node *namesakes, int count, const int_list *firsts, qualifier by)
{
    for (int i = 0; i < count; i++) {
        for (int variant = 0; variant < firsts->count; variant++) {
            const named_node *first = &namesakes[firsts->items[variant]];
            bool is_same = strcmp(namesakes[i].qualifiers[by], first->qualifiers[by]) == 0;
            if (is_same != (namesakes[i].variant == variant)) {
                return false;
            }
        }
    }
    return true;
}

static void qualify(named_node *namesakes, int count)
{
    int_list firsts = {0}; // of each variant
    for (int i = 0; i < count; i++) {
        int variant = 0;
        while (variant < firsts.count && !are_alike(&namesakes[firsts.items[variant]], &namesakes[i])) {
            variant++;
        }
        namesakes[i].variant = variant;
        if (variant == firsts.count) {
            PUSH(firsts, i);
        }
    }
    qualifier by = 0;
    while (by < QUALIFIER_COUNT && !tells_apart(namesakes, count, &firsts, by)) {
        by++;
    }
    for (int i = 0; i < count && firsts.count > 1; i++) {
        if (by == QUALIFIER_COUNT) {
            text_append(&namesakes[i].name, " (type %d)", namesakes[i].variant + 1);
        } else if (*namesakes[i].qualifiers[by]) {
            text_append(&namesakes[i].name, " (%s)", namesakes[i].qualifiers[by]);
        }
    }
    free(firsts.items);
}

static int by_name(const void *a, const void *b)
{
    const named_node *first = a;
    const named_node *second = b;
    int order = strcmp(first->name, second->name);
    return order != 0 ? order : first->node - second->node;
}

// Whether it is handled by itself. The members of a unit, and subassemblies that are no units, often share a
// name with it, and nobody would mistake one for the other.
static bool names_unit(const fitter_scene *scene, int node)
{
    const assembly_node *subject = &scene->assembly.nodes.items[node];
    return subject->part_count > 0 && scene->start.units[subject->first_part] == node;
}

static void keep_name(short_names *table, named_node *subject)
{
    table->names.items[subject->node] = subject->name;
    if (!table->families.items[subject->node]) {
        table->families.items[subject->node] = text_copy(subject->name);
    }
    for (int i = 0; i < QUALIFIER_COUNT; i++) {
        free(subject->qualifiers[i]);
    }
}

short_names short_names_make(const fitter_scene *scene)
{
    int node_count = scene->assembly.nodes.count - scene->assembly.added;
    short_names table = {0};
    RESIZE(table.names, node_count);
    RESIZE(table.families, node_count);
    named_node *units = NEW(named_node, node_count);
    int unit_count = 0;
    for (int node = 0; node < node_count; node++) {
        named_node subject = {.node = node};
        table.families.items[node] = name_alone(scene, &subject);
        if (names_unit(scene, node)) {
            units[unit_count++] = subject;
        } else {
            keep_name(&table, &subject);
        }
    }
    qsort(units, (size_t)unit_count, sizeof *units, by_name);
    for (int first = 0, end = 0; first < unit_count; first = end) {
        while (end < unit_count && strcmp(units[end].name, units[first].name) == 0) {
            end++;
        }
        qualify(units + first, end - first);
    }
    for (int i = 0; i < unit_count; i++) {
        keep_name(&table, &units[i]);
    }
    free(units);
    return table;
}

void short_names_free(short_names *table)
{
    text_list_free(&table->names);
    text_list_free(&table->families);
}
