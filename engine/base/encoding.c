#include "base/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define UTF8_MARK "\xef\xbb\xbf"

enum {
    UTF8_MARK_SIZE = 3,
    FIRST_NON_ASCII = 0x80,
    LEAST_WORD_BYTES = 3
};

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
        bool is_wide = at[2] == 0xfe || (at[2] == 0 && at[3] != 0);
        return is_wide ? "UTF-32BE" : NULL;
    }
    if (at[1] == 0 || (at[0] == 0xff && at[1] == 0xfe)) {
        return at[2] == 0 && at[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    }
    bool has_big_endian_mark = at[0] == 0xfe && at[1] == 0xff;
    return at[0] == 0 || has_big_endian_mark ? "UTF-16BE" : NULL;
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
    char *utf8 = NEW(char, room + 1);
    char *from = content->data;
    char *to = utf8;
    while (iconv(converter, &from, &content->size, &to, &room) == (size_t)-1 && room > 0) {
        *to++ = '?';
        room--;
        from++;
        content->size--;
    }
    iconv_close(converter);
    free(content->data);
    *content = (bytes){utf8, (size_t)(to - utf8)};
}

static bool is_utf8(const bytes *content)
{
    for (size_t i = 0; i < content->size;) {
        int length =
            (uint8_t)content->data[i] < FIRST_NON_ASCII ? 1 : text_character_length(content->data + i);
        if (length == 0) {
            return false;
        }
        i += (size_t)length;
    }
    return true;
}

// Western text has its accents one or two at a time, where other scripts fill whole words. Cyrillic is all
// from 0xc0 up, but for two letters. Chinese takes pairs from 0xa1 up, and Japanese mostly starts lower.
//
// uchardet needs more text than a few part names. On 48 short names in these four pages, set in STEP, version
// 0.0.7 read 29 files of one name rightly and 37 files of three. These counts of bytes read 43 and 48.
static code_page likeliest_page(const bytes *content)
{
    size_t high_bytes = 0;
    size_t in_words = 0;
    size_t below_cyrillic = 0;
    size_t kana_leads = 0;
    for (size_t i = 0, run = 0; i <= content->size; i++) {
        uint8_t byte = (uint8_t)content->data[i];
        if (byte < FIRST_NON_ASCII) {
            if (run >= LEAST_WORD_BYTES) {
                in_words += run;
            }
            run = 0;
            continue;
        }
        run++;
        high_bytes++;
        below_cyrillic += byte > 0xa0 && byte < 0xc0 && byte != 0xa8 && byte != 0xb8;
        kana_leads += byte >= 0x81 && byte <= 0x83;
    }
    if (4 * kana_leads > high_bytes) {
        return PAGE_JAPANESE;
    }
    if (2 * in_words < high_bytes) {
        return PAGE_WESTERN;
    }
    return 16 * below_cyrillic > high_bytes ? PAGE_CHINESE : PAGE_CYRILLIC;
}

code_page encoding_make_utf8(bytes *content, code_page page)
{
    if (wide_form(content)) {
        convert(content, wide_form(content));
    }
    while (strncmp(content->data, UTF8_MARK, UTF8_MARK_SIZE) == 0) {
        content->size -= UTF8_MARK_SIZE;
        memmove(content->data, content->data + UTF8_MARK_SIZE, content->size + 1);
    }
    if (is_utf8(content)) {
        return PAGE_UNKNOWN;
    }
    if (page != PAGE_UNKNOWN) {
        convert(content, iconv_names[page]);
        return PAGE_UNKNOWN;
    }
    code_page guess = likeliest_page(content);
    convert(content, iconv_names[guess]);
    return guess;
}
