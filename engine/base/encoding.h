// Text as other programs save it, turned into UTF-8.

#pragma once

#include "base/text.h"

// Those that Windows programs wrote before Unicode.
typedef enum code_page {
    PAGE_UNKNOWN,
    PAGE_WESTERN,
    PAGE_CENTRAL_EUROPEAN,
    PAGE_CYRILLIC,
    PAGE_CHINESE,
    PAGE_TRADITIONAL_CHINESE,
    PAGE_JAPANESE,
    PAGE_KOREAN,
    PAGE_COUNT
} code_page;

extern const char *const code_page_names[PAGE_COUNT];

// Whether text that begins like this is UTF-16 or UTF-32.
bool encoding_is_wide(const bytes *content);

// Converts UTF-16 and UTF-32, and drops a byte-order mark. What is not UTF-8 then is read in `page` or, if
// that is unknown, in the likeliest. Returns the page that was guessed, if one was. A byte that means
// nothing becomes a question mark.
code_page encoding_make_utf8(bytes *content, code_page page);
