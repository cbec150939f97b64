/* The files of a tar or zip archive, one after another. Nothing is written to disk. */
#pragma once

#include "base/input/stream.h"

struct archive_reader;

/* Starts at the first file. The stream is an archive, and must outlive the reader. */
struct archive_reader *archive_reader_open(struct stream *stream, struct error *error);
void archive_reader_close(struct archive_reader *reader);

/* Moves to the next file. Its path lasts until the next call, and is NULL once the archive has come
 * to a proper end. One that is not regular, such as a link, has no bytes. */
bool archive_reader_next(struct archive_reader *reader, const char **path, bool *regular,
                         struct error *error);

/* Gives the bytes of that file; `from` is the reader. */
source_pull archive_reader_pull;
