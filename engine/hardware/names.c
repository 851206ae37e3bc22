#include "hardware/names.h"

#include <string.h>

// Patterns are parted by bars. They are looked for in a name whose words each stand between spaces, so a
// pattern that starts without a space may be the end of a compound, as in "locknut" or "Sechskantschraube".
static const char *const role_patterns[HARDWARE_ROLE_COUNT] = {
    [HARDWARE_SCREW] =
        "screw | bolt | stud | grub | shcs | bhcs | fhcs | threaded rod | self tap|schraube |"
        "gewindestift |gewindestange | vis | boulon | tornillo | vite | parafuso |schroef |"
        " din 912 | din 933 | iso 4762 | iso 4017 |винт|Винт|болт|Болт|螺钉|螺丝|螺栓|ねじ|ボルト",
    [HARDWARE_NUT] = "nut | nyloc|mutter |crou | tuerca | dado | porca |moer |nutenstein | din 934 |"
                     " iso 4032 |гайка|Гайка|螺母|ナット",
    [HARDWARE_WASHER] = "washer | shim |scheibe | rondelle | arandela | rondella | din 125 | iso 7089 |шайба|"
                        "Шайба|垫圈|ワッシャ",
    [HARDWARE_INSERT] = "insert | heatset | heat set |einsatz | inserto | rivnut | rivet nut |helicoil |嵌件",
    [HARDWARE_RIVET] = "rivet | niet |niete | remache | rivetto |аклепка|铆钉|リベット",
    [HARDWARE_RETAINING_RING] = "circlip | retaining ring | snap ring | e clip | c clip | e ring | seeger|"
                                "sicherungsring |sprengring | din 471 | din 472 | din 6799 |挡圈|卡簧|止め輪",
    [HARDWARE_BEARING] = "bearing |lager | roulement | rodamiento | cuscinetto | zz | 2 z | rs | uu |"
                         "одшипник|轴承|ベアリング",
    [HARDWARE_SPRING] = "spring |feder | ressort | muelle | resorte | molla |ружина|弹簧|ばね",
    [HARDWARE_SEAL] = "seal |gasket | o ring | oring |dichtung |dichtring | joint torique | guarnizione |"
                      "рокладка|密封|パッキン",
    [HARDWARE_CABLE] = "cable | wire | harness | hose | cord |kabel |schlauch | cavo |абель|电缆|ケーブル",
    [HARDWARE_OTHER] =
        "holder | mount | cover | block | plate |housing | bracket | spacer | retainer | guide |"
        " seat | sleeve | boss | trap | duct | chain | tie | anchor | clip | clamp | tool | jig |"
        " driver | terminal | pin | shaft | axle | button | plug | knob | dowel | standoff |"
        " bush | bushing | magnet | pulley | gear | nozzle | capacitor | bearing ring |"
        " lead screw | leadscrew | ball screw "};

static const char board_patterns[] = " pcb | pcba | pwb | board |platine |плата|电路板|基板";

typedef enum character_kind {
    SEPARATOR,
    LOWER_CASE,
    UPPER_CASE,
    DIGIT,
    BEYOND_ASCII
} character_kind;

static character_kind kind_of(char character)
{
    if (character >= 'a' && character <= 'z') {
        return LOWER_CASE;
    }
    if (character >= 'A' && character <= 'Z') {
        return UPPER_CASE;
    }
    if (character >= '0' && character <= '9') {
        return DIGIT;
    }
    return (unsigned char)character >= 0x80 ? BEYOND_ASCII : SEPARATOR;
}

// "M3x8_CapScrews" becomes " m 3 x 8 cap screws ". The caller frees it.
static char *spaced_words(const char *name)
{
    char *words = NEW(char, 2 * strlen(name) + 3);
    char *end = words;
    character_kind before = SEPARATOR;
    for (const char *next = name; *next; next++) {
        character_kind kind = kind_of(*next);
        bool goes_on = kind == before || (before == UPPER_CASE && kind == LOWER_CASE);
        before = kind;
        if (kind == SEPARATOR) {
            continue;
        }
        if (!goes_on) {
            *end++ = ' ';
        }
        *end++ = (char)(kind == UPPER_CASE ? *next - 'A' + 'a' : *next);
    }
    *end = ' ';
    return words;
}

// The length of a pattern's match at the start of some words, or zero. A last word may be plural.
static size_t match_length(const char *words, const char *pattern, size_t length)
{
    if (strncmp(words, pattern, length) == 0) {
        return length;
    }
    bool is_plural = strncmp(pattern + length - 1, " ", 1) == 0 && strncmp(words, pattern, length - 1) == 0 &&
                     strncmp(words + length - 1, "s ", 2) == 0;
    return is_plural ? length + 1 : 0;
}

// Where the last match of any pattern ends, or zero.
static size_t last_match(const char *words, const char *patterns)
{
    size_t last = 0;
    for (const char *pattern = patterns; *pattern;) {
        const char *bar = strchr(pattern, '|');
        size_t length = bar ? (size_t)(bar - pattern) : strlen(pattern);
        for (size_t at = 0; words[at]; at++) {
            size_t matched_length = 0;
            if (words[at] == *pattern) {
                matched_length = match_length(words + at, pattern, length);
            }
            if (matched_length > 0 && at + matched_length > last) {
                last = at + matched_length;
            }
        }
        pattern = bar ? bar + 1 : "";
    }
    return last;
}

// Exporters that allow no full stop write M2.5 as M2_5, which only the "x" of a length tells from a count.
static double metric_diameter(const char *name)
{
    for (const char *letter = name; *letter; letter++) {
        bool starts_word = letter == name || kind_of(letter[-1]) == SEPARATOR;
        if (!starts_word || (*letter != 'M' && *letter != 'm') || kind_of(letter[1]) != DIGIT) {
            continue;
        }
        char *end = NULL;
        double diameter = (double)strtol(letter + 1, &end, 10);
        bool has_digit = *end && kind_of(end[1]) == DIGIT;
        if (has_digit && (*end == '.' || *end == ',' || (*end == '_' && (end[2] == 'x' || end[2] == 'X')))) {
            diameter += (end[1] - '0') / 10.0;
        }
        return diameter;
    }
    return 0;
}

// The number that follows a word, or -1.
static int number_after(const char *words, const char *word)
{
    for (const char *match = strstr(words, word); match; match = strstr(match + 1, word)) {
        const char *digits = match + strlen(word);
        if (kind_of(*digits) == DIGIT && strspn(digits, "0123456789") <= 3) {
            return (int)strtol(digits, NULL, 10);
        }
    }
    return -1;
}

// A bare "T20" is a Torx size only beside the word or on its own, since it may as well be a part's number.
named_drive names_read_drive(const char *name)
{
    static const struct {
        drive_kind drive;
        const char *patterns, *prefix;
    } drives[] = {
        {POZIDRIV_DRIVE, " pozi| pz ", " pz "},
        {TORX_DRIVE, "torx| hexalobular |sechsrund | iso 14579 | iso 14580 | iso 14581 | iso 14583 ", " tx "},
        {CROSS_DRIVE, " phillips | philips |kreuzschlitz", " ph "}};

    char *words = spaced_words(name);
    named_drive result = {NO_DRIVE, false, 0};
    for (int i = 0; i < COUNT_OF(drives) && result.drive == NO_DRIVE; i++) {
        int number = number_after(words, drives[i].prefix);
        bool is_named = number >= 0 || last_match(words, drives[i].patterns) > 0;
        bool is_bare_size = name[0] == 'T' && name[1] && !name[1 + strspn(name + 1, "0123456789")];
        if (drives[i].drive == TORX_DRIVE && number < 0 && (is_named || is_bare_size)) {
            number = number_after(words, " t ");
            is_named = true;
        }
        if (is_named) {
            result = (named_drive){drives[i].drive, number >= 0, number};
        }
    }
    free(words);
    return result;
}

// The last noun says what a thing is: a "sleeve bearing" is a bearing, and a "bearing sleeve" is not.
name_hints names_read(const char *name)
{
    char *words = spaced_words(name);
    size_t other_end = last_match(words, role_patterns[HARDWARE_OTHER]);
    name_hints hints = {.is_board = last_match(words, board_patterns) > other_end,
                        .diameter = metric_diameter(name),
                        .drive = names_read_drive(name)};
    if (hints.diameter == 0) {
        size_read_unified(name, &hints.diameter, &hints.pitch);
    }
    hints.roles[HARDWARE_OTHER] = other_end > 0;
    for (int role = HARDWARE_OTHER + 1; role < HARDWARE_ROLE_COUNT; role++) {
        size_t end = last_match(words, role_patterns[role]);

        // "E-clip" ends in another thing's noun.
        bool wins_a_tie = role == HARDWARE_RETAINING_RING;
        hints.roles[role] = end > other_end || (wins_a_tie && end > 0 && end == other_end);
        if (hints.roles[role]) {
            hints.roles[HARDWARE_OTHER] = false;
        }
    }
    free(words);
    return hints;
}

bool names_mention(const char *name, const char *phrases)
{
    char *words = spaced_words(name);
    bool is_mentioned = false;
    while (*phrases && !is_mentioned) {
        int length = (int)strcspn(phrases, ",");
        char *phrase = text_format("%.*s", length, phrases);
        char *pattern = spaced_words(phrase);
        is_mentioned = strlen(pattern) > 1 && strstr(words, pattern);
        phrases += phrases[length] ? length + 1 : length;
        free(pattern);
        free(phrase);
    }
    free(words);
    return is_mentioned;
}

static bool says_anything(const name_hints *hints)
{
    return hints->is_board || memchr(hints->roles, true, sizeof hints->roles);
}

name_hints names_of_part(const cad_assembly *assembly, int part)
{
    const assembly_node *node = &assembly->nodes.items[assembly->parts.items[part].node];
    name_hints hints = names_read(node->name);
    while (!says_anything(&hints) && node->parent >= 0 &&
           assembly->nodes.items[node->parent].part_count == 1) {
        node = &assembly->nodes.items[node->parent];
        name_hints own_hints = hints;
        hints = names_read(node->name);
        if (own_hints.diameter > 0) {
            hints.diameter = own_hints.diameter;
            hints.pitch = own_hints.pitch;
        }
        if (own_hints.drive.drive != NO_DRIVE) {
            hints.drive = own_hints.drive;
        }
    }
    return hints;
}
