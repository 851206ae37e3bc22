// STEP and JSON as other programs and people leave them, the cache, and the importer's limits.

#include "cad/files.h"
#include "cad/import/import.h"

#include <ctype.h>
#include <minizip/zip.h>
#include <zlib.h>

static char *plate_text(void)
{
    return read_now(save_bolted_plate("plain.step", 5, STEP_AP214)).data;
}

static void expect_bolt_named(const char *path, code_page encoding, const char *name, const char *warning)
{
    cad_model model = open_model(path, (cad_options){.encoding = encoding});
    assert_int_equal(model.shapes.count, 2);
    assert_string_equal(LAST(model.nodes).name, name);
    assert_int_equal(model.warnings.count, warning != NULL);
    if (warning) {
        assert_says(model.warnings.items[0], warning);
    }
    cad_model_free(&model);
}

static const char *compressed(const char *path, const char *name)
{
    bytes content = read_now(path);
    gzFile file = gzopen(scratch_path(name), "wb");
    assert_int_equal(gzwrite(file, content.data, (unsigned)content.size), content.size);
    assert_int_equal(gzclose(file), Z_OK);
    free(content.data);
    return scratch_path(name);
}

// The files move into the archive.
static const char *archived(const char *name, const char *const *members)
{
    zipFile archive = zipOpen(scratch_path(name), APPEND_STATUS_CREATE);
    for (; *members; members++) {
        bytes content = read_now(scratch_path(*members));
        zipOpenNewFileInZip(archive, *members, NULL, NULL, 0, NULL, 0, NULL, Z_DEFLATED, Z_BEST_SPEED);
        zipWriteInFileInZip(archive, content.data, (unsigned)content.size);
        assert_int_equal(zipCloseFileInZip(archive), ZIP_OK);
        remove(scratch_path(*members));
        free(content.data);
    }
    assert_int_equal(zipClose(archive, NULL), ZIP_OK);
    return scratch_path(name);
}

static bytes widened(char *text)
{
    bytes utf16 = {NEW(char, 2 * strlen(text) + 2), 2 * strlen(text) + 2};
    utf16.data[0] = '\xff';
    utf16.data[1] = '\xfe';
    for (size_t i = 0; text[i]; i++) {
        utf16.data[2 + 2 * i] = text[i];
    }
    free(text);
    return utf16;
}

TEST(marks_line_ends_letter_case_and_compression_change_nothing)
{
    char *lower = plate_text();
    for (char *at = lower; *at; at++) {
        *at = (char)tolower(*at);
    }
    char *windows = replaced(replaced(replaced(plate_text(), "'bolt'", "'bo\nlt'"), "\n", "\r\n"), "HEADER;",
                             "HEADER;/* it's */");
    const char *paths[] = {
        save_text("LOWER.STP", lower), save_text("marked.stp", text_format("\xef\xbb\xbf%s\x1a", windows)),
        save_bytes("wide.stp", widened(plate_text())), compressed(scratch_path("marked.stp"), "packed.stpZ"),
        archived("packed.zip", WORDS("plain.step"))};
    for (int i = 0; i < COUNT_OF(paths); i++) {
        expect_bolt_named(paths[i], PAGE_UNKNOWN, "bolt", NULL);
    }
    free(windows);

    cad_model model = open_model(compressed(save_bolted_plate("solids.igs", 5, IGES_SOLIDS), "solids.igs.gz"),
                                 (cad_options){0});
    assert_int_equal(model.shapes.count, 2);
    cad_model_free(&model);
    for (int i = 3; i < COUNT_OF(paths); i++) {
        bytes half = read_now(paths[i]);
        expect_refused(save_bytes("half.stpZ", (bytes){half.data, half.size / 2}), "cut off");
    }
}

TEST(names_open_in_any_encoding_and_a_guess_is_told_of)
{
    const struct {
        const char *written_name, *name, *warning;
        code_page given_page;
    } names[] = {{"'\\X2\\87BA6813\\X0\\'", "螺栓", NULL, PAGE_UNKNOWN},
                 {"'Болт Ø10'", "Болт Ø10", NULL, PAGE_UNKNOWN},
                 {"'vis \xe0 t\xeate'", "vis à tête", "windows-1252", PAGE_UNKNOWN},
                 {"'\xc1\xee\xeb\xf2'", "Болт", "windows-1251", PAGE_UNKNOWN},
                 {"'\xc2\xdd\xcb\xa8\xb0\xe5'", "螺栓板", "gbk", PAGE_UNKNOWN},
                 {"'\x83\x7b\x83\x8b\x83\x67'", "ボルト", "shift-jis", PAGE_UNKNOWN},
                 {"'\x9croub'", "śroub", NULL, PAGE_CENTRAL_EUROPEAN}};

    for (int i = 0; i < COUNT_OF(names); i++) {
        expect_bolt_named(save_text("named.stp", replaced(plate_text(), "'bolt'", names[i].written_name)),
                          names[i].given_page, names[i].name, names[i].warning);
    }
    char *with_author = replaced(plate_text(), "'Author'", "'M\xfcller'");
    expect_bolt_named(save_text("authored.stp", with_author), PAGE_UNKNOWN, "bolt", NULL);
}

TEST(parts_in_other_files_are_found_in_any_case_and_inside_an_archive)
{
    const char *path = save_bolted_plate("split.stp", 5, STEP_IN_SEPARATE_FILES);
    compressed(scratch_path("bolt.stp"), "BOLT.STP");
    assert_int_equal(remove(scratch_path("bolt.stp")), 0);
    expect_bolt_named(path, PAGE_UNKNOWN, "bolt", NULL);
    expect_bolt_named(archived("split.zip", WORDS("plate.stp", "split.stp", "BOLT.STP")), PAGE_UNKNOWN,
                      "bolt", NULL);
}

TEST(a_face_that_will_not_mesh_is_named_and_the_rest_opens)
{
    char *text = read_now(save_bolted_plate("plate.brep", 5, NATIVE_BREP)).data;
    char *face = strstr(strstr(text, "TShapes"), "\nFa\n");
    char *wire = strchr(strstr(face, "\n\n") + 2, '\n') + 1;
    memset(wire, ' ', strcspn(wire, "*"));
    cad_model model = open_model(save_text("holed.brep", text), (cad_options){0});
    assert_int_equal(model.shapes.count, 2);
    assert_int_equal(model.warnings.count, 1);
    assert_says(model.warnings.items[0], "face 1 of 7 could not be meshed");
    cad_model_free(&model);
}

// With no time for the importer, only the cache can answer.
static bool is_cached(const char *path)
{
    cad_model model;
    setenv("FITTER_IMPORT_SECONDS", "0", true);
    bool found = cad_open(path, (cad_options){0}, NULL, &model, &(error){""});
    unsetenv("FITTER_IMPORT_SECONDS");
    cad_model_free(&model);
    return found;
}

static double volume_of(const char *path)
{
    cad_model model = open_model(path, (cad_options){0});
    double volume = 0;
    for (int i = 0; i < model.shapes.count; i++) {
        volume += model.shapes.items[i].volume;
    }
    cad_model_free(&model);
    return volume;
}

TEST(the_cache_goes_by_content_and_a_damaged_entry_is_rebuilt)
{
    setenv("XDG_CACHE_HOME", scratch_path("own"), true);
    const char *path = save_bolted_plate("first.step", 6, STEP_AP214);
    assert_false(is_cached(path));
    double volume = volume_of(path);
    assert_true(is_cached(save_bytes("copy.step", read_now(path))));
    assert_near(volume_of(path), volume, 0);

    text_list entries = {0};
    assert_true(folder_list(scratch_path("own/fitter/import"), &entries, &(error){""}));
    assert_int_equal(entries.count, 1);
    char *name = text_format("own/fitter/import/%s", entries.items[0]);
    bytes entry = read_now(scratch_path(name));
    entry.data[entry.size / 2]++;
    save_bytes(name, entry);
    assert_false(is_cached(path));
    assert_near(volume_of(path), volume, 0);
    assert_true(is_cached(path));
    free(name);
    text_list_free(&entries);
}

TEST(the_cache_notices_a_part_file_that_changes_goes_or_comes_back)
{
    bytes top = read_now(save_bolted_plate("top.stp", 5, STEP_IN_SEPARATE_FILES));
    bytes plate = read_now(scratch_path("plate.stp"));
    save_bolted_plate("top.stp", 7, STEP_IN_SEPARATE_FILES);
    const char *path = save_bytes("top.stp", top);
    double with_wide_hole = volume_of(path);
    assert_true(is_cached(path));
    save_bytes("plate.stp", plate);
    double with_narrow_hole = volume_of(path);
    assert_near(with_narrow_hole - with_wide_hole, PI * (49 - 25) * 40, 1);
    assert_int_equal(rename(scratch_path("plate.stp"), scratch_path("away")), 0);
    assert_true(volume_of(path) < 5000);
    assert_int_equal(rename(scratch_path("away"), scratch_path("plate.stp")), 0);
    assert_near(volume_of(path), with_narrow_hole, 0);
}

TEST(passing_a_limit_names_the_way_to_raise_it)
{
    const char *const limits[][3] = {{"FITTER_IMPORT_SECONDS", "0", "FITTER_IMPORT_SECONDS raises"},
                                     {"FITTER_IMPORT_MEGABYTES", "1", "FITTER_IMPORT_MEGABYTES raises"}};
    const char *path = save_bolted_plate("limited.step", 5.5, STEP_AP214);
    for (int i = 0; i < COUNT_OF(limits); i++) {
        setenv(limits[i][0], limits[i][1], true);
        expect_refused(path, limits[i][2]);
        unsetenv(limits[i][0]);
    }
}

TEST(a_scene_opens_as_windows_saves_it_and_is_refused_beyond_the_limits)
{
    save_text("pièce.stp", plate_text());
    const char *paths[] = {scratch_file("ansi.json", "{'models': ['pi\xe8"
                                                     "ce.stp']}\r\n\x1a"),
                           save_bytes("wide.json", widened(text_copy("{\"models\": [\"pi\xe8"
                                                                     "ce.stp\"]}")))};
    for (int i = 0; i < COUNT_OF(paths); i++) {
        trial run = trial_open(paths[i]);
        assert_int_equal(run.scene->assembly.parts.count, 2);
        trial_end(&run);
    }
    expect_refused(scratch_file("units.json", "{'models': [{'file': 'pièce.stp', 'units': 'in'}]}"),
                   "models[0].units: is only for STL");
    expect_refused(save_text("deep.json", memset(NEW(char, 100), '[', 65)), "deeper than the limit of 64");
    expect_refused(save_text("long.json", memset(NEW(char, 5000000), ',', 4000001)),
                   "more values than the limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(marks_line_ends_letter_case_and_compression_change_nothing),
        cmocka_unit_test(names_open_in_any_encoding_and_a_guess_is_told_of),
        cmocka_unit_test(parts_in_other_files_are_found_in_any_case_and_inside_an_archive),
        cmocka_unit_test(a_face_that_will_not_mesh_is_named_and_the_rest_opens),
        cmocka_unit_test(the_cache_goes_by_content_and_a_damaged_entry_is_rebuilt),
        cmocka_unit_test(the_cache_notices_a_part_file_that_changes_goes_or_comes_back),
        cmocka_unit_test(passing_a_limit_names_the_way_to_raise_it),
        cmocka_unit_test(a_scene_opens_as_windows_saves_it_and_is_refused_beyond_the_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
