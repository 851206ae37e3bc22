// Materials and densities, from a STEP file to a finding.

#include "recording/recording.h"
#include "support/answers.h"
#include "support/fixture.h"

#define UNITS                                                                                                \
    "#9000=REPRESENTATION_CONTEXT('','');"                                                                   \
    "#9001=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));"                                                \
    "#9002=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));"                                                  \
    "#9003=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));"                                            \
    "#9004=DIMENSIONAL_EXPONENTS(0.,1.,0.,0.,0.,0.,0.);"                                                     \
    "#9005=MASS_MEASURE_WITH_UNIT(MASS_MEASURE(0.45359237),#9001);"                                          \
    "#9006=(CONVERSION_BASED_UNIT('POUND',#9005)MASS_UNIT()NAMED_UNIT(#9004));"                              \
    "#9007=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#9003);"                                            \
    "#9008=(CONVERSION_BASED_UNIT('INCH',#9007)LENGTH_UNIT()NAMED_UNIT(#9004));"                             \
    "#9009=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));"

// In these, @ stands for the slab's product definition, and & for its solid.
#define NAME_OF(owner, first, second)                                                                        \
    "#9010=DESCRIPTIVE_REPRESENTATION_ITEM('" first "','" second "');"                                       \
    "#9011=REPRESENTATION('material name',(#9010),#9000);"                                                   \
    "#9012=PROPERTY_DEFINITION('material property','material name'," owner ");"                              \
    "#9013=PROPERTY_DEFINITION_REPRESENTATION(#9012,#9011);"
#define NAMED(name) NAME_OF("@", name, name)
#define DENSITY(owner, figure, mass, length)                                                                 \
    "#9020=DERIVED_UNIT_ELEMENT(" mass ");#9021=DERIVED_UNIT_ELEMENT(" length ");"                           \
    "#9022=DERIVED_UNIT((#9020,#9021));"                                                                     \
    "#9023=MEASURE_REPRESENTATION_ITEM('density measure',POSITIVE_RATIO_MEASURE(" figure "),#9022);"         \
    "#9024=REPRESENTATION('density',(#9023),#9000);"                                                         \
    "#9025=PROPERTY_DEFINITION('material property','density'," owner ");"                                    \
    "#9026=PROPERTY_DEFINITION_REPRESENTATION(#9025,#9024);"
#define SI_DENSITY(figure) DENSITY("@", figure, "#9001,1.", "#9002,-3.")
#define RAW_MATERIAL                                                                                         \
    "#9030=APPLICATION_CONTEXT('');#9031=PRODUCT_CONTEXT('',#9030,'');"                                      \
    "#9032=PRODUCT('AMS 4928','Ti-6Al-4V','',(#9031));#9033=PRODUCT_DEFINITION_FORMATION('','',#9032);"      \
    "#9034=PRODUCT_DEFINITION_CONTEXT('part definition',#9030,'design');"                                    \
    "#9035=PRODUCT_DEFINITION('','',#9033,#9034);#9036=MEASURE_WITH_UNIT(COUNT_MEASURE(1.),#9001);"          \
    "#9037=MAKE_FROM_USAGE_OPTION('','make from','',@,#9035,1,'',#9036);"
#define BODY                                                                                                 \
    "#9040=PRODUCT_DEFINITION_SHAPE('','',@);#9041=SHAPE_ASPECT('','',#9040,.F.);"                           \
    "#9042=PROPERTY_DEFINITION('','',#9041);#9043=SHAPE_REPRESENTATION('',(&),#9000);"                       \
    "#9044=SHAPE_DEFINITION_REPRESENTATION(#9042,#9043);"

// The number of the entity that a place in a file lies in.
static int entity_at(const char *text, const char *place)
{
    while (place > text && !(place[0] == '#' && place[-1] == '\n')) {
        place--;
    }
    return (int)strtol(place + 1, NULL, 10);
}

// A slab of 5 litres lies on a floor. The slab is written first.
static const char *slab_scene(const char *entities, const char *keys)
{
    sketch model = sketch_begin();
    sketch_box(&model, "slab", vec(0, 0, 0), vec(500, 200, 50));
    sketch_box(&model, "floor", vec(-100, -100, -200), vec(600, 300, 0));
    const char *path = sketch_save(&model, "slab.step", STEP_AP214);
    bytes file;
    error failure;
    assert_works(file_read(path, 1000000, &file, &failure), failure);
    const char *solid_place = strstr(file.data, "MANIFOLD_SOLID_BREP");
    int body = entity_at(file.data, solid_place);
    int definition =
        entity_at(file.data, strstr(strstr(file.data, "PRODUCT('model'"), "PRODUCT_DEFINITION('design'"));
    char *text = text_format("%.*s" UNITS, (int)(strstr(solid_place, "ENDSEC;") - file.data), file.data);
    for (const char *next = entities; *next; next++) {
        if (*next == '@' || *next == '&') {
            text_append(&text, "#%d", *next == '@' ? definition : body);
        } else {
            text_append(&text, "%c", *next);
        }
    }
    text_append(&text, "\nENDSEC;\nEND-ISO-10303-21;\n");
    assert_works(file_write(path, text, strlen(text), &failure), failure);
    char *scene = text_format("{'models': ['slab.step']%s}", keys);
    const char *scene_path = scratch_file("slab.json", scene);
    free(scene);
    free(text);
    free(file.data);
    return scene_path;
}

static const json_t *slab_in(const json_t *answer)
{
    return find(json_object_get(answer, "parts"), "id", "model/slab");
}

TEST(each_way_of_writing_a_material_gives_its_density_and_says_where_that_is_from)
{
    static const struct {
        const char *entities, *keys, *material, *source;
        double density;
        int warning_count;
    } cases[] = {
        {"", "", NULL, "assumed", 7850, 0},
        {NAMED("ABS Plastic") SI_DENSITY("1070."), "", "ABS Plastic", "file", 1070, 0},
        {NAMED("Brass") DENSITY("@", "8.47", "#9009,1.", "#9003,-3."), "", "Brass", "file", 8470, 0},
        {NAMED("Oak") DENSITY("@", "0.7", "#9009,3.", "#9003,2."), "", "Oak", "file", 700, 0},
        {RAW_MATERIAL DENSITY("#9035", "0.16", "#9006,1.", "#9008,-3."), "", "Ti-6Al-4V", "file", 4428.8, 0},
        {RAW_MATERIAL, "", "Ti-6Al-4V", "table", 4500, 0},
        {"#9050=MATERIAL_DESIGNATION('6061-T6 (SS)',(@));", "", "6061-T6 (SS)", "table", 2700, 0},
        {BODY NAME_OF("#9041", "", "PA12"), "", "PA12", "table", 1140, 0},
        {NAME_OF("@", "Material", "Stainless_Steel"), "", "Stainless_Steel", "table", 7950, 0},
        {NAMED("Plaster"), "", "Plaster", "assumed", 7850, 0},
        {NAMED("Stahl") SI_DENSITY("7850."), "", NULL, "assumed", 7850, 0},
        {NAMED("Generic") SI_DENSITY("1000."), "", NULL, "assumed", 7850, 0},
        {NAMED("PLA") SI_DENSITY("1240000."), "", "PLA", "table", 1240, 1},
        {NAME_OF("#9000", "PLA", "PLA"), "", NULL, "assumed", 7850, 1},
        {NAMED("Brass") SI_DENSITY("8470."), ", 'materials': {'slab': 'petg'}", "PET", "table", 1300, 0},
        {NAMED("Brass") SI_DENSITY("8470."), ", 'densities': {'slab': 8000}", "Brass", "scene", 8000, 0},
        {NAMED("Brass") SI_DENSITY("8470."), ", 'masses': {'slab': 5}", "Brass", "scene", 1000, 0},
        {NAMED("Plaster"), ", 'standards': {'materials': {'rows': [{'name': 'plaster', 'density': 850}]}}",
         "Plaster", "table", 850, 0}};

    for (int i = 0; i < COUNT_OF(cases); i++) {
        json_t *info =
            ask(0, WORDS("fitter", "info", slab_scene(cases[i].entities, cases[i].keys), "--json"));
        const char *material = text_at(slab_in(info), "material");
        assert_string_equal(material ? material : "", cases[i].material ? cases[i].material : "");
        assert_string_equal(text_at(slab_in(info), "mass_from"), cases[i].source);
        assert_near(number_at(slab_in(info), "mass"), 0.005 * cases[i].density, 0.001);
        assert_null(text_at(find(json_object_get(info, "parts"), "id", "model/floor"), "material"));
        assert_true((int)json_array_size(json_object_get(info, "warnings")) >= cases[i].warning_count);
        assert_true(cases[i].warning_count > 0 || json_array_size(json_object_get(info, "warnings")) == 0);
        json_decref(info);
    }
}

TEST(a_weight_is_a_fault_only_if_the_material_is_known_or_even_plastic_would_be_too_heavy)
{
    static const struct {
        const char *keys, *kind, *level, *words;
    } cases[] = {
        {"", "may be too heavy", "note", "only assumed: in aluminium it would weigh 13.5 kg"},
        {", 'materials': {'slab': 'steel'}", "too heavy", "fault", "in steel: too much for two people"},
        {", 'standards': {'lifting': {'one_person': 5}}", "too heavy", "fault", "in plastic 6.0 kg"}};

    for (int i = 0; i < COUNT_OF(cases); i++) {
        json_t *audit = ask(0, WORDS("fitter", "audit", slab_scene("", cases[i].keys), "--json"));
        const json_t *finding = find(json_object_get(slab_in(audit), "findings"), "kind", cases[i].kind);
        assert_non_null(finding);
        assert_string_equal(text_at(finding, "level"), cases[i].level);
        assert_says(text_at(finding, "text"), cases[i].words);
        assert_string_equal(text_at(slab_in(audit), "mass_from"), i == 1 ? "table" : "assumed");
        json_decref(audit);
    }
}

TEST(a_recording_keeps_the_materials_and_a_scene_may_not_name_an_unknown_one)
{
    const char *scene = slab_scene(NAMED("ABS") SI_DENSITY("1070."), "");
    const char *path = scratch_path("slab.fitrec");
    json_decref(
        ask(0, WORDS("fitter", "run", scene, scratch_file("task.json", "{'steps': [{'grab': 'slab'}]}"),
                     "--record", path, "--json")));
    error failure;
    recording *playback = recording_open(path, NULL, &failure);
    assert_works(playback, failure);
    weighing weight = scene_weigh(playback->scene, playback->scene->assembly.parts.items[0].node);
    assert_non_null(weight.material);
    assert_string_equal(weight.material, "ABS");
    assert_near(weight.mass, 5.35, 1e-6);
    recording_close(playback);

    assert_null(scene_open(slab_scene("", ", 'materials': {'slab': 'cheese'}"), NULL, &failure));
    assert_says(failure.message, "not in the table of materials");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_way_of_writing_a_material_gives_its_density_and_says_where_that_is_from),
        cmocka_unit_test(
            a_weight_is_a_fault_only_if_the_material_is_known_or_even_plastic_would_be_too_heavy),
        cmocka_unit_test(a_recording_keeps_the_materials_and_a_scene_may_not_name_an_unknown_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
