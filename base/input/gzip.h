/* Gzip, in members that state their own size.
 *
 *   1f 8b 08 04 | 0 0 0 0 | 0 3 | 8 0 | 'P' 'C' 4 0 | size (4 bytes) | deflate | CRC-32 | length
 *
 * Any gzip reader takes such a file. The size tells damage from a cut: a member whose bytes are
 * all there, yet which does not end where it says, is damaged. */
#pragma once

#include "base/error.h"
#include "base/text.h"

#include <zlib.h>

struct gzip_writer;

struct gzip_writer *gzip_writer_create(int level);
void gzip_writer_free(struct gzip_writer *writer);

/* Compresses the bytes as one whole member. The result lasts until the next call. */
const void *gzip_member(struct gzip_writer *writer, const char *bytes, size_t length, size_t *size);

/* Reads any gzip stream, of one member or several. */
struct gzip_reader {
    z_stream stream; /* the caller sets next_in and avail_in */
    /* The member's first bytes. zlib is not asked for the header, since before 1.2.13 that
     * overflows a buffer on a long extra field (CVE-2022-37434). */
    unsigned char head[20];
    bool in_member;
    uint64_t passed; /* bytes before the member */
};

void gzip_reader_start(struct gzip_reader *reader);
void gzip_reader_stop(struct gzip_reader *reader);

/* Inflates until the input is used up or `*length` reaches `capacity`. Fails on damage. If the
 * input ends while `in_member` is set, it was cut. */
bool gzip_inflate(struct gzip_reader *reader, char *bytes, size_t *length, size_t capacity,
                  struct error *error);
