#include "base/input/archive.h"

#include "base/memory.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

struct archive_reader {
    struct stream *stream;
    const char *kind;
    bool zip; /* which is read from its source, since its list of files stands at the end */
    struct archive *archive;
    locale_t utf8; /* in any other, libarchive drops a name that is not ASCII */
    struct error stream_error;
    uint64_t unpacked;
    struct text last; /* the path of the last entry that was reached */
    char block[STREAM_BLOCK];
};

static la_ssize_t give_block(struct archive *archive, void *argument, const void **bytes)
{
    (void)archive;
    struct archive_reader *reader = argument;
    size_t length;
    *bytes = reader->block;
    const bool read =
        reader->zip ? source_read(stream_source(reader->stream), reader->block, STREAM_BLOCK,
                                  &length, &reader->stream_error)
                    : stream_read(reader->stream, reader->block, &length, &reader->stream_error);
    return read ? (la_ssize_t)length : -1;
}

static la_int64_t seek(struct archive *archive, void *argument, la_int64_t offset, int whence)
{
    (void)archive;
    struct source *source = stream_source(((struct archive_reader *)argument)->stream);
    const uint64_t base = whence == SEEK_SET   ? 0
                          : whence == SEEK_CUR ? source->offset
                                               : source->size;
    const uint64_t place = base + (uint64_t)offset;
    return place > INT64_MAX ? ARCHIVE_FATAL : (la_int64_t)(source->offset = place);
}

static bool refuse(const struct archive_reader *reader, const char *cause, struct error *error)
{
    if (archive_errno(reader->archive) == ENOMEM)
        memory_exhausted();
    const char *place = reader->last.length ? "at or after "
                        : reader->zip       ? "at its start or in the list at its end"
                                            : "before its first file";
    if (reader->stream_error.kind != ERROR_NONE)
        *error = reader->stream_error;
    else
        error_format(error, ERROR_INPUT, "the %s archive is cut, corrupt or locked %s%.200s (%s)",
                     reader->kind, place, text_string(&reader->last), cause ? cause : "bad data");
    return false;
}

struct archive_reader *archive_reader_open(struct stream *stream, struct error *error)
{
    const char *kind = stream_archive(stream);
    if (!source_hold(stream_source(stream), error))
        return NULL;
    struct archive_reader *reader = memory_resize(NULL, 1, sizeof *reader);
    memset(reader, 0, offsetof(struct archive_reader, block));
    reader->stream = stream;
    reader->kind = kind;
    reader->zip = strcmp(kind, "zip") == 0;
    reader->utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!(reader->archive = archive_read_new()))
        memory_exhausted();
    if (reader->zip) {
        stream_source(stream)->offset = 0;
        archive_read_support_format_zip_seekable(reader->archive);
        archive_read_set_seek_callback(reader->archive, seek);
    } else {
        stream_rewind(stream);
        archive_read_support_format_tar(reader->archive);
    }
    if (archive_read_open(reader->archive, reader, NULL, give_block, NULL) == ARCHIVE_OK)
        return reader;
    refuse(reader, archive_error_string(reader->archive), error);
    archive_reader_close(reader);
    return NULL;
}

void archive_reader_close(struct archive_reader *reader)
{
    if (!reader)
        return;
    archive_read_free(reader->archive);
    if (reader->utf8)
        freelocale(reader->utf8);
    text_free(&reader->last);
    free(reader);
}

/* libarchive takes a tar that was cut between two files for whole. And the sums of a compression
 * are checked only once its last byte is read. */
static bool check_tar_end(struct archive_reader *reader, struct error *error)
{
    if (archive_filter_bytes(reader->archive, 0) == archive_read_header_position(reader->archive))
        return refuse(reader, "it has no end mark", error);
    for (size_t length = 1; length;)
        if (!stream_read(reader->stream, reader->block, &length, error))
            return false;
    return !stream_was_cut(reader->stream) || refuse(reader, "its gzip data stops short", error);
}

bool archive_reader_next(struct archive_reader *reader, const char **path, bool *regular,
                         struct error *error)
{
    const locale_t before = uselocale(reader->utf8);
    struct archive_entry *entry;
    int status;
    *path = NULL;
    do {
        status = archive_read_next_header(reader->archive, &entry);
        status = status == ARCHIVE_WARN ? ARCHIVE_OK : status;
        const char *name = status == ARCHIVE_OK ? archive_entry_pathname(entry) : NULL;
        if (!name)
            continue;
        text_truncate(&reader->last, 0);
        text_add(&reader->last, name);
        *regular = archive_entry_filetype(entry) == AE_IFREG && !archive_entry_hardlink(entry);
        if (archive_entry_filetype(entry) != AE_IFDIR)
            *path = name;
    } while (status == ARCHIVE_OK && !*path);
    uselocale(before);
    if (status == ARCHIVE_EOF)
        return reader->zip || check_tar_end(reader, error);
    return status == ARCHIVE_OK || refuse(reader, archive_error_string(reader->archive), error);
}

bool archive_reader_pull(void *from, char *block, size_t capacity, size_t *length,
                         struct error *error)
{
    struct archive_reader *reader = from;
    const la_ssize_t got = archive_read_data(reader->archive, block, capacity);
    if (got < 0)
        return refuse(reader, archive_error_string(reader->archive), error);
    reader->unpacked += *length = (size_t)got;
    return stream_check_growth(stream_source(reader->stream)->size, reader->unpacked, error);
}
