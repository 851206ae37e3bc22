// Writes the sample models into a folder: make_samples assets/samples

#include "samples.h"

#include "base/text.h"
#include "system/system.h"

#include <limits.h>
#include <stdio.h>
#include <zlib.h>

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

// Replaces NAME.step with NAME.stpZ, for a sample that is too large to keep as text.
static bool compress_sample(const char *folder, const char *name)
{
    char *plain_path = text_format("%s/%s.step", folder, name);
    char *packed_path = text_format("%s/%s.stpZ", folder, name);
    bytes content = {0};
    bool ok = file_read(plain_path, INT_MAX, &content, &(error){""});
    gzFile file = gzopen(packed_path, "wb9");
    ok = ok && file && gzwrite(file, content.data, (unsigned)content.size) == (int)content.size;
    ok = gzclose(file) == Z_OK && ok && remove(plain_path) == 0;
    if (!ok) {
        fprintf(stderr, "make_samples: cannot write %s\n", packed_path);
    }
    free(content.data);
    free(packed_path);
    free(plain_path);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: make_samples FOLDER\n", stderr);
        return 2;
    }
    modeller *shops[3] = {modeller_create(), modeller_create(), modeller_create()};
    model_bay(shops[0]);
    model_slider_crank(shops[1]);
    model_gearbox(shops[2]);
    bool ok = write_sample(shops[0], argv[1], "bay");
    ok &= write_sample(shops[1], argv[1], "slider-crank");
    ok &= write_sample(shops[2], argv[1], "gearbox") && compress_sample(argv[1], "gearbox");
    for (int i = 0; i < PUZZLE_COUNT; i++) {
        modeller *shop = modeller_create();
        puzzles[i].model(shop, 0);
        ok &= write_sample(shop, argv[1], puzzles[i].name);
    }
    return ok ? 0 : 2;
}
