// Writes the sample models into a folder: make_samples assets/samples

#include "samples.h"

#include "base/text.h"

#include <stdio.h>

// Destroys the modeller.
static bool write_sample(modeller *shop, const char *folder, const char *name)
{
    char *path = text_format("%s/%s.step", folder, name);
    error failure;
    bool ok = modeller_write(shop, path, STEP_AP214, &failure);
    if (!ok) {
        fprintf(stderr, "make_samples: %s\n", failure.message);
    }
    free(path);
    modeller_destroy(shop);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: make_samples FOLDER\n", stderr);
        return 2;
    }
    modeller *shops[2] = {modeller_create(), modeller_create()};
    model_bay(shops[0]);
    model_slider_crank(shops[1]);
    bool ok = write_sample(shops[0], argv[1], "bay");
    ok &= write_sample(shops[1], argv[1], "slider-crank");
    for (int i = 0; i < PUZZLE_COUNT; i++) {
        modeller *shop = modeller_create();
        puzzles[i].model(shop, 0);
        ok &= write_sample(shop, argv[1], puzzles[i].name);
    }
    return ok ? 0 : 2;
}
