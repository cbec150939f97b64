#include "base/input/encoding.h"

#include "base/memory.h"

#include <errno.h>
#include <string.h>

/* Without a byte-order mark, the zeros of the first two characters, which are ASCII in all our
 * formats, tell the encoding. */
static const char *detect(const char *bytes, size_t length, size_t *mark_size)
{
    static const struct {
        const char *mark, *name;
        size_t size;
    } marks[] = {{"\xef\xbb\xbf", "UTF-8", 3},
                 {"\xff\xfe\0\0", "UTF-32LE", 4},
                 {"\0\0\xfe\xff", "UTF-32BE", 4},
                 {"\xff\xfe", "UTF-16LE", 2},
                 {"\xfe\xff", "UTF-16BE", 2}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (length >= marks[i].size && memcmp(bytes, marks[i].mark, marks[i].size) == 0) {
            *mark_size = marks[i].size;
            return marks[i].name;
        }
    if (length >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] && !bytes[1] == !bytes[3])
        return bytes[0] ? "UTF-16LE" : "UTF-16BE";
    return "UTF-8";
}

bool encoding_decode(struct encoding *encoding, const char *bytes, size_t length, struct text *text,
                     struct error *error)
{
    size_t mark = 0;
    if (!encoding->name && strcmp(encoding->name = detect(bytes, length, &mark), "UTF-8") != 0) {
        iconv_t converter = iconv_open("UTF-8", encoding->name);
        if ((intptr_t)converter == -1)
            return error_set(error, ERROR_ENVIRONMENT, "cannot convert %s: %m", encoding->name);
        encoding->converter = converter;
    }
    text_add_bytes(encoding->converter ? &encoding->rest : text, bytes + mark, length - mark);
    if (!encoding->converter)
        return true;
    size_t left = encoding->rest.length, room = 2 * left;
    char *from = encoding->rest.bytes, *to = text_reserve(text, room);
    const bool valid =
        iconv(encoding->converter, &from, &left, &to, &room) != SIZE_MAX || errno == EINVAL;
    *to = '\0';
    text->length = (size_t)(to - text->bytes);
    memmove(encoding->rest.bytes, from, left);
    text_truncate(&encoding->rest, left);
    return valid ||
           error_set(error, ERROR_INPUT, "not valid %.6s; save the file as UTF-8", encoding->name);
}

void encoding_free(struct encoding *encoding)
{
    if (encoding->converter)
        iconv_close(encoding->converter);
    text_free(&encoding->rest);
}
