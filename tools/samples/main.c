// Writes the sample models into a folder: make_samples assets/samples

#include "samples.h"

#include "base/text.h"

#include <stdio.h>

static bool write_sample(const char *folder, const char *name, void (*model)(modeller *))
{
    modeller *shop = modeller_create();
    char *path = text_format("%s/%s", folder, name);
    error failure;
    model(shop);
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
    return write_sample(argv[1], "bay.step", model_bay) &&
                   write_sample(argv[1], "slider-crank.step", model_slider_crank)
               ? 0
               : 2;
}
