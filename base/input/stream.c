/* Gzip is not left to libarchive, which neither checks its sums nor tells a cut from damage. */
#include "base/input/stream.h"

#include "base/input/gzip.h"
#include "base/memory.h"

#include <archive.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>

struct compression {
    const char *name, *magic;
    int (*support)(struct archive *); /* NULL for gzip */
};

static const struct compression compressions[] = {
    {"gzip", "\x1f\x8b", NULL},
    {"xz", "\3757zXZ", archive_read_support_filter_xz},
    {"zstd", "\x28\xb5\x2f\xfd", archive_read_support_filter_zstd},
    {"zstd", "\x50\x2a\x4d\x18", archive_read_support_filter_zstd}, /* as pzstd begins */
    {"bzip2", "BZh", archive_read_support_filter_bzip2},
};

struct stream {
    struct source source;
    const struct compression *compression;
    bool started, head_taken, ended;
    struct gzip_reader gzip;
    struct archive *filter;
    struct error source_error; /* that libarchive met */
    uint64_t unpacked;
    uint64_t data_end; /* the offset after the last byte for the filter that was not zero */
    size_t head_length, raw_length; /* the latter is what the filter has yet to take */
    char raw[STREAM_BLOCK], head[STREAM_BLOCK + 1];
};

struct stream *stream_create(struct source source)
{
    struct stream *stream = memory_resize(NULL, 1, sizeof *stream);
    memset(stream, 0, offsetof(struct stream, raw));
    stream->source = source;
    return stream;
}

static bool is_gzip(const struct stream *stream)
{
    return stream->compression && !stream->compression->support;
}

static void stop(struct stream *stream)
{
    if (is_gzip(stream))
        gzip_reader_stop(&stream->gzip);
    archive_read_free(stream->filter);
    const struct source source = stream->source;
    memset(stream, 0, offsetof(struct stream, raw));
    stream->source = source;
}

void stream_free(struct stream *stream)
{
    stop(stream);
    source_close(&stream->source);
    free(stream);
}

struct source *stream_source(struct stream *stream)
{
    return &stream->source;
}

bool stream_rewind(struct stream *stream)
{
    if (!source_rewind(&stream->source))
        return false;
    stop(stream);
    return true;
}

static bool inflate_block(struct stream *stream, char *block, size_t *length, struct error *error)
{
    while (gzip_inflate(&stream->gzip, block, length, STREAM_BLOCK, error)) {
        size_t got = 0;
        if (*length < STREAM_BLOCK &&
            !source_read(&stream->source, stream->raw, STREAM_BLOCK, &got, error))
            return false;
        if (got == 0)
            return true;
        stream->gzip.stream.next_in = (Bytef *)stream->raw;
        stream->gzip.stream.avail_in = (uInt)got;
    }
    return false;
}

static la_ssize_t feed_filter(struct archive *filter, void *argument, const void **bytes)
{
    (void)filter;
    struct stream *stream = argument;
    size_t length = stream->raw_length;
    stream->raw_length = 0;
    *bytes = stream->raw;
    if (!length &&
        !source_read(&stream->source, stream->raw, STREAM_BLOCK, &length, &stream->source_error))
        return -1;
    size_t data = length;
    while (data && !stream->raw[data - 1])
        data--;
    if (data)
        stream->data_end = stream->source.offset - (length - data);
    return (la_ssize_t)length;
}

/* libarchive forgets its count when it fails to open, which it does within its first output. */
static uint64_t filter_place(const struct stream *stream)
{
    const la_int64_t used = archive_filter_bytes(stream->filter, -1);
    return used > 0 ? (uint64_t)used : stream->source.offset;
}

static bool refuse_filter(const struct stream *stream, struct error *error)
{
    const char *cause = archive_error_string(stream->filter);
    if (archive_errno(stream->filter) == ENOMEM)
        memory_exhausted();
    if (stream->source_error.kind != ERROR_NONE)
        *error = stream->source_error;
    else
        error_format(error, ERROR_INPUT,
                     "the %s data is cut or corrupt near byte %" PRIu64
                     " (%s); restore the file from a good copy",
                     stream->compression->name, filter_place(stream), cause ? cause : "bad data");
    return false;
}

/* libarchive ends bzip2 without an error where no whole start of a next part follows. */
static bool end_filter(struct stream *stream, struct error *error)
{
    stream->ended = true;
    const uint64_t used = (uint64_t)archive_filter_bytes(stream->filter, -1);
    la_ssize_t got = 1;
    for (const void *bytes; got > 0 && stream->data_end <= used;)
        got = feed_filter(stream->filter, stream, &bytes);
    return got == 0 || refuse_filter(stream, error);
}

static bool start_filter(struct stream *stream, struct error *error)
{
    struct archive *filter = stream->filter = archive_read_new();
    if (!filter)
        memory_exhausted();
    if (stream->compression->support(filter) != ARCHIVE_OK) /* it would run a program */
        return error_set(error, ERROR_INPUT, "this libarchive lacks %s; unpack the file first",
                         stream->compression->name);
    archive_read_support_format_raw(filter);
    archive_read_support_format_empty(filter);
    struct archive_entry *entry;
    if (archive_read_open(filter, stream, NULL, feed_filter, NULL) != ARCHIVE_OK ||
        archive_filter_count(filter) < 2)
        return refuse_filter(stream, error);
    const int status = archive_read_next_header(filter, &entry);
    if (status == ARCHIVE_EOF)
        return end_filter(stream, error);
    return status == ARCHIVE_OK || refuse_filter(stream, error);
}

static bool filter_block(struct stream *stream, char *block, size_t *length, struct error *error)
{
    while (!stream->ended && *length < STREAM_BLOCK) {
        const la_ssize_t got =
            archive_read_data(stream->filter, block + *length, STREAM_BLOCK - *length);
        if (got < 0)
            return refuse_filter(stream, error);
        if (got == 0 && !end_filter(stream, error))
            return false;
        *length += (size_t)got;
    }
    stream->unpacked += *length;
    return stream_check_growth(stream->source.offset, stream->unpacked, error);
}

static bool read_block(struct stream *stream, char *block, size_t *length, struct error *error)
{
    *length = 0;
    if (!stream->compression)
        return source_read(&stream->source, block, STREAM_BLOCK, length, error);
    return (is_gzip(stream) ? inflate_block : filter_block)(stream, block, length, error);
}

static const struct compression *find_compression(const char *bytes, size_t length)
{
    if (length == 1 && *bytes == *compressions->magic) /* a log that was cut at once */
        return compressions;
    for (size_t i = 0; i < COUNT_OF(compressions); i++) {
        const size_t size = strlen(compressions[i].magic);
        if (length >= size && memcmp(bytes, compressions[i].magic, size) == 0)
            return &compressions[i];
    }
    return NULL;
}

static bool start(struct stream *stream, struct error *error)
{
    stream->started = true;
    if (!read_block(stream, stream->head, &stream->head_length, error))
        return false;
    stream->compression = find_compression(stream->head, stream->head_length);
    if (!stream->compression)
        return true;
    memcpy(stream->raw, stream->head, stream->raw_length = stream->head_length);
    if (is_gzip(stream)) {
        gzip_reader_start(&stream->gzip);
        stream->gzip.stream.next_in = (Bytef *)stream->raw;
        stream->gzip.stream.avail_in = (uInt)stream->raw_length;
    }
    return (is_gzip(stream) || start_filter(stream, error)) &&
           read_block(stream, stream->head, &stream->head_length, error);
}

bool stream_peek(struct stream *stream, const char **bytes, size_t *length, struct error *error)
{
    if (!stream->started && !start(stream, error))
        return false;
    stream->head[stream->head_length] = '\0';
    *bytes = stream->head;
    *length = stream->head_length;
    return true;
}

bool stream_read(struct stream *stream, char *block, size_t *length, struct error *error)
{
    if (stream->head_taken)
        return read_block(stream, block, length, error);
    const char *head;
    *length = 0;
    if (!stream_peek(stream, &head, length, error))
        return false;
    memcpy(block, head, *length);
    stream->head_taken = true;
    return true;
}

const char *stream_compression(const struct stream *stream)
{
    return stream->compression ? stream->compression->name : NULL;
}

static bool head_has(const struct stream *stream, size_t offset, const char *magic, size_t size)
{
    return stream->head_length >= offset + size && !memcmp(stream->head + offset, magic, size);
}

const char *stream_archive(const struct stream *stream)
{
    enum { TAR_MAGIC = 257 };
    if (head_has(stream, TAR_MAGIC, "ustar", sizeof "ustar") ||
        head_has(stream, TAR_MAGIC, "ustar  ", sizeof "ustar  "))
        return "tar";
    const bool zip = head_has(stream, 0, "PK\3\4", 4) || head_has(stream, 0, "PK\5\6", 4);
    return zip && !stream->compression ? "zip" : NULL;
}

bool stream_was_cut(const struct stream *stream)
{
    return is_gzip(stream) && stream->gzip.in_member;
}

bool stream_check_growth(uint64_t packed, uint64_t unpacked, struct error *error)
{
    return unpacked <= STREAM_FREE_BYTES + packed * STREAM_MOST_RATIO ||
           error_set(error, ERROR_INPUT,
                     "it unpacks to more than the limit of %d GiB plus %d times its size",
                     STREAM_FREE_BYTES >> 30, STREAM_MOST_RATIO);
}
