#include "base/input/gzip.h"

#include "base/vector.h"

#include <inttypes.h>
#include <string.h>

enum { GZIP_WINDOW = 16 + MAX_WBITS, UNIX_SYSTEM = 3, FLAG_EXTRA = 4 };
enum { FLAGS_OFFSET = 3, EXTRA_LENGTH_OFFSET = 10, EXTRA_OFFSET = 12, SIZE_OFFSET = 16 };

static const unsigned char size_field[8] = {'P', 'C', 4, 0};

struct gzip_writer {
    z_stream stream;
    VECTOR(unsigned char) member;
};

struct gzip_writer *gzip_writer_create(int level)
{
    struct gzip_writer *writer = memory_zeroed(1, sizeof *writer);
    if (deflateInit2(&writer->stream, level, Z_DEFLATED, GZIP_WINDOW, 8, Z_DEFAULT_STRATEGY))
        memory_exhausted();
    return writer;
}

void gzip_writer_free(struct gzip_writer *writer)
{
    if (!writer)
        return;
    deflateEnd(&writer->stream);
    vector_free(&writer->member);
    free(writer);
}

const void *gzip_member(struct gzip_writer *writer, const char *bytes, size_t length, size_t *size)
{
    z_stream *stream = &writer->stream;
    gz_header header = {
        .os = UNIX_SYSTEM, .extra = (Bytef *)size_field, .extra_len = sizeof size_field};
    deflateReset(stream);
    deflateSetHeader(stream, &header);
    const size_t bound = deflateBound(stream, length);
    vector_reserve(&writer->member, bound);
    stream->next_in = (Bytef *)bytes;
    stream->avail_in = (uInt)length;
    stream->next_out = writer->member.items;
    stream->avail_out = (uInt)bound;
    deflate(stream, Z_FINISH);
    *size = stream->total_out;
    for (size_t i = 0; i < 4; i++)
        writer->member.items[SIZE_OFFSET + i] = (unsigned char)(*size >> (8 * i));
    return writer->member.items;
}

void gzip_reader_start(struct gzip_reader *reader)
{
    *reader = (struct gzip_reader){0};
    if (inflateInit2(&reader->stream, GZIP_WINDOW))
        memory_exhausted();
}

void gzip_reader_stop(struct gzip_reader *reader)
{
    inflateEnd(&reader->stream);
}

static size_t little_endian(const unsigned char *bytes, size_t count)
{
    size_t number = 0;
    while (count)
        number = number << 8 | bytes[--count];
    return number;
}

/* Copies the part of the head that the next call of inflate will take. */
static void keep_head(struct gzip_reader *reader)
{
    const z_stream *stream = &reader->stream;
    for (size_t i = 0; i < stream->avail_in && stream->total_in + i < sizeof reader->head; i++)
        reader->head[stream->total_in + i] = stream->next_in[i];
}

static bool states_size(const struct gzip_reader *reader)
{
    return reader->stream.total_in >= sizeof reader->head &&
           reader->head[FLAGS_OFFSET] & FLAG_EXTRA &&
           memcmp(reader->head + EXTRA_OFFSET, size_field, SIZE_OFFSET - EXTRA_OFFSET) == 0;
}

/* Zeros may follow the last member, as after a power cut or on tape. */
static bool begin_member(struct gzip_reader *reader)
{
    z_stream *stream = &reader->stream;
    while (stream->avail_in && *stream->next_in == 0)
        stream->next_in++, stream->avail_in--, reader->passed++;
    if (!stream->avail_in)
        return false;
    reader->passed += stream->total_in;
    inflateReset(stream);
    reader->in_member = true;
    return true;
}

static const char *find_damage(const struct gzip_reader *reader, int status)
{
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
        return reader->stream.msg ? reader->stream.msg : "bad compressed data";
    if (!states_size(reader))
        return NULL;
    /* A damaged header could swallow the rest of the file as one long field. */
    if (little_endian(reader->head + EXTRA_LENGTH_OFFSET, 2) != sizeof size_field)
        return "a block has a bad header";
    const size_t stated = little_endian(reader->head + SIZE_OFFSET, 4),
                 used = reader->stream.total_in;
    if (status == Z_STREAM_END ? used != stated : used >= stated)
        return "a block does not end where it says";
    return NULL;
}

bool gzip_inflate(struct gzip_reader *reader, char *bytes, size_t *length, size_t capacity,
                  struct error *error)
{
    z_stream *stream = &reader->stream;
    while (*length < capacity && (reader->in_member || begin_member(reader))) {
        stream->next_out = (Bytef *)bytes + *length;
        stream->avail_out = (uInt)(capacity - *length);
        keep_head(reader);
        const int status = inflate(stream, Z_NO_FLUSH);
        *length = capacity - stream->avail_out;
        if (status == Z_MEM_ERROR)
            memory_exhausted();
        const char *damage = find_damage(reader, status);
        if (damage)
            return error_set(error, ERROR_INPUT,
                             "the gzip data is corrupt near byte %" PRIu64
                             " (%s); restore the file from a good copy",
                             reader->passed + stream->total_in, damage);
        if (status == Z_STREAM_END)
            reader->in_member = false;
        else if (!stream->avail_in)
            break;
    }
    return true;
}
