#include "base/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

const char *const code_page_names[PAGE_COUNT] = {"auto", "windows-1252", "windows-1250", "windows-1251",
                                                 "gbk",  "big5",         "shift-jis",    "euc-kr"};

// Microsoft's forms, which have more letters and keep the backslash.
static const char *const iconv_names[PAGE_COUNT] = {"",      "CP1252", "CP1250", "CP1251",
                                                    "CP936", "CP950",  "CP932",  "CP949"};

// Every format that is read starts with ASCII, so the zero bytes tell as much as a mark does.
static const char *wide_form(const bytes *content)
{
    const uint8_t *at = (const uint8_t *)content->data;
    if (content->size < 4) {
        return NULL;
    }
    if (at[0] == 0 && at[1] == 0) {
        return at[2] == 0xfe || (at[2] == 0 && at[3] != 0) ? "UTF-32BE" : NULL;
    }
    if (at[1] == 0 || (at[0] == 0xff && at[1] == 0xfe)) {
        return at[2] == 0 && at[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    }
    return at[0] == 0 || (at[0] == 0xfe && at[1] == 0xff) ? "UTF-16BE" : NULL;
}

bool encoding_is_wide(const bytes *content)
{
    return wide_form(content);
}

static void convert(bytes *content, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return;
    }
    size_t room = 3 * content->size;
    char *converted = NEW(char, room + 1);
    char *from = content->data;
    char *to = converted;
    while (iconv(converter, &from, &content->size, &to, &room) == (size_t)-1 && room > 0) {
        *to++ = '?';
        room--;
        from++;
        content->size--;
    }
    iconv_close(converter);
    free(content->data);
    *content = (bytes){converted, (size_t)(to - converted)};
}

static bool is_utf8(const bytes *content)
{
    for (size_t i = 0; i < content->size;) {
        int length = (uint8_t)content->data[i] < 0x80 ? 1 : text_character_length(content->data + i);
        if (length == 0) {
            return false;
        }
        i += (size_t)length;
    }
    return true;
}

// Western text has its accents one or two at a time, where other scripts fill whole words. Cyrillic is all
// from 0xc0 up, but for two letters. Chinese takes pairs from 0xa1 up, and Japanese mostly starts lower.
static code_page likeliest_page(const bytes *content)
{
    size_t high = 0;
    size_t in_words = 0;
    size_t below_cyrillic = 0;
    size_t japanese = 0;
    for (size_t i = 0, run = 0; i <= content->size; i++) {
        uint8_t byte = (uint8_t)content->data[i];
        in_words += byte < 0x80 && run >= 3 ? run : 0;
        run = byte < 0x80 ? 0 : run + 1;
        high += byte >= 0x80;
        below_cyrillic += byte > 0xa0 && byte < 0xc0 && byte != 0xa8 && byte != 0xb8;
        japanese += byte >= 0x81 && byte <= 0x83;
    }
    return 4 * japanese > high          ? PAGE_JAPANESE
           : 2 * in_words < high        ? PAGE_WESTERN
           : 16 * below_cyrillic > high ? PAGE_CHINESE
                                        : PAGE_CYRILLIC;
}

code_page encoding_make_utf8(bytes *content, code_page page)
{
    if (wide_form(content)) {
        convert(content, wide_form(content));
    }
    while (strncmp(content->data, "\xef\xbb\xbf", 3) == 0) {
        content->size -= 3;
        memmove(content->data, content->data + 3, content->size + 1);
    }
    if (is_utf8(content)) {
        return PAGE_UNKNOWN;
    }
    code_page guessed = page == PAGE_UNKNOWN ? likeliest_page(content) : PAGE_UNKNOWN;
    convert(content, iconv_names[page == PAGE_UNKNOWN ? guessed : page]);
    return guessed;
}
