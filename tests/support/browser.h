// Opening a page in a real browser, which can reach no network.

#pragma once

#include "support/process.h"

#include <stdio.h>
#include <unistd.h>

// Adds some markup to the end of the page, and checks the title that this leaves it with.
static inline void expect_title_after(const char *page, const char *markup, const char *title)
{
    FILE *file = fopen(page, "a");
    fputs(markup, file);
    fclose(file);
    char *profile = text_format("--user-data-dir=%s", scratch_path("browser"));
    char *address = text_format("file://%s", page);
    ending result = process_run(
        WORDS("chromium", "--headless", "--disable-quic", "--no-first-run", "--disable-background-networking",
              "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
              "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--virtual-time-budget=1000", profile,
              "--dump-dom", address, geteuid() == 0 ? "--no-sandbox" : NULL));
    const char *start = strstr(result.output.data, "<title>");
    assert_non_null(start);
    start += strlen("<title>");
    char *found_title = text_format("%.*s", (int)strcspn(start, "<"), start);
    assert_string_equal(found_title, title);
    free(found_title);
    free(address);
    free(profile);
    ending_free(&result);
}
