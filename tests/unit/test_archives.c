/* Compressed files and archives: each gives its history, or says that it is damaged.
 * Label: threads */
#include "base/input/bundle.h"
#include "base/system/file.h"
#include "tests/support/readings.h"
#include "tests/support/test.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#define EDN "{:type :ok :process 3 :value [[:append 1 2]]}\n"
#define READ "ok 0 3 nil | append 1 2\n"
#define OTHER "{:type :ok :process 4 :value [[:append 1 2]]}\n"

enum { RAW = ARCHIVE_FORMAT_RAW, TAR = ARCHIVE_FORMAT_TAR_GNUTAR, ZIP = ARCHIVE_FORMAT_ZIP };
enum { PLAIN = ARCHIVE_FILTER_NONE, GZIP = ARCHIVE_FILTER_GZIP, ZSTD = ARCHIVE_FILTER_ZSTD };
static const int filters[] = {PLAIN, GZIP, ARCHIVE_FILTER_XZ, ZSTD, ARCHIVE_FILTER_BZIP2};

struct member {
    const char *path, *bytes; /* without bytes it is a folder */
    size_t length;            /* or 0 for a string's */
};

static la_ssize_t keep(struct archive *archive, void *text, const void *bytes, size_t length)
{
    (void)archive;
    text_add_bytes(text, bytes, length);
    return (la_ssize_t)length;
}

/* The members end with one that has no path. */
static struct text pack(int format, int filter, const struct member *members)
{
    struct text packed = {0};
    require(setlocale(LC_CTYPE, "C.UTF-8"));
    struct archive *archive = archive_write_new();
    require(!archive_write_set_format(archive, format) &&
            !archive_write_add_filter(archive, filter));
    archive_write_set_bytes_in_last_block(archive, 1);
    require(!archive_write_open(archive, &packed, NULL, keep, NULL));
    for (const struct member *at = members; at->path; at++) {
        struct archive_entry *entry = archive_entry_new();
        const size_t length = at->length || !at->bytes ? at->length : strlen(at->bytes);
        archive_entry_set_pathname(entry, at->path);
        archive_entry_set_mode(entry, (at->bytes ? AE_IFREG : AE_IFDIR) | 0755);
        archive_entry_set_size(entry, (la_int64_t)length);
        require(!archive_write_header(archive, entry));
        require(!length || archive_write_data(archive, at->bytes, length) == (la_ssize_t)length);
        archive_entry_free(entry);
    }
    require(!archive_write_free(archive) && setlocale(LC_CTYPE, "C"));
    return packed;
}

#define PACK(format, filter, ...) pack(format, filter, (const struct member[]){__VA_ARGS__, {0}})
#define TEXT(path, bytes) \
    {                     \
        path, bytes, 0    \
    }

static struct text wrap(int format, int filter, const char *path, struct text inner)
{
    const struct text packed = PACK(format, filter, {path, inner.bytes, inner.length});
    text_free(&inner);
    return packed;
}

/* Frees the archive. An `expected` that does not start as a log's line is an error's message. */
static void assert_unpacks(struct text packed, const char *expected)
{
    if (strncmp(expected, "ok ", 3) == 0)
        assert_reads_as(packed.bytes, packed.length, expected);
    else
        assert_bytes_refused(packed.bytes, packed.length, expected);
    text_free(&packed);
}

static struct text pack_store(int format, int filter)
{
    return PACK(format, filter, TEXT("./store/", NULL),
                TEXT("./store/t\xc3\xa9st/jepsen.log", "not read"),
                TEXT("./store/t\xc3\xa9st/independent/0/history.edn", OTHER),
                TEXT("__MACOSX/history.edn", OTHER), TEXT("./.git/history.edn", OTHER),
                TEXT("./store/t\xc3\xa9st/history.edn", EDN),
                TEXT("./store/t\xc3\xa9st/history.txt", "not read"));
}

static void every_packing_is_read(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(filters); i++) {
        assert_unpacks(PACK(RAW, filters[i], TEXT("h", EDN)), READ);
        assert_unpacks(pack_store(TAR, filters[i]), READ);
        assert_unpacks(wrap(ZIP, PLAIN, "store.tar", pack_store(TAR, filters[i])), READ);
        assert_unpacks(wrap(TAR, PLAIN, "h.edn.xz", PACK(RAW, filters[i], TEXT("h", EDN))), READ);
        struct text first = PACK(RAW, filters[i], TEXT("h", "{:type :ok :process 3 ")),
                    second = PACK(RAW, filters[i], TEXT("h", ":value [[:append 1 2]]}"));
        text_add_bytes(&first, second.bytes, second.length);
        assert_unpacks(first, READ);
        text_free(&second);
    }
    assert_unpacks(pack_store(ZIP, PLAIN), READ);
    assert_unpacks(pack_store(ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE, PLAIN), READ);
    assert_unpacks(wrap(TAR, GZIP, "a.zip", pack_store(ZIP, PLAIN)), READ);
}

static void the_history_is_chosen_by_name(void **state)
{
    (void)state;
    assert_unpacks(PACK(ZIP, PLAIN, TEXT("README", "see"), TEXT("bug.EDN", EDN)), READ);
    assert_unpacks(PACK(ZIP, PLAIN, TEXT("a.edn", EDN), TEXT("b.edn", EDN)),
                   "in holds more than one history; name one, such as in/a.edn or in/b.edn");
    assert_unpacks(PACK(ZIP, PLAIN, TEXT("a/history.edn", EDN), TEXT("ab/jepsen.log", EDN)),
                   "such as in/a or in/ab");
    assert_unpacks(PACK(ZIP, PLAIN, TEXT("a", EDN), TEXT("b", EDN)), "in holds no file with");
    assert_unpacks(PACK(TAR, PLAIN, TEXT("J1.log", ""), TEXT("J01.log.gz", "")),
                   "in holds both J1.log and J01.log.gz");
    assert_unpacks(PACK(TAR, GZIP, TEXT("J2.log", "{\"value\": [[\"r\", 1, 5, false]]}"),
                        TEXT("J1.log", "{\"value\": [[\"w\", 1, 5, true]]}")),
                   "ok 0 1 nil | w 1 5\nok 0 2 nil | r 1 5\n");
    assert_unpacks(PACK(ZIP, PLAIN, TEXT("run/history.edn", EDN "{")), "in/run/history.edn:2: ");
}

static struct history *load_within(const char *within, struct error *error)
{
    return history_load(test_path(within), error);
}

static void a_path_leads_into_an_archive(void **state)
{
    (void)state;
    struct error error;
    struct text packed = wrap(
        ZIP, PLAIN, "d/runs.tgz",
        PACK(TAR, GZIP, TEXT("a/history.edn", OTHER), TEXT("ab/history.edn", EDN), TEXT("c", EDN)));
    require_ok(file_save(test_path("all.zip"), packed.bytes, packed.length, &error), &error);
    assert_history_is(load_within("all.zip/d/runs.tgz/ab/", &error), READ);
    assert_history_is(load_within("all.zip/d/runs.tgz/c", &error), READ);
    assert_history_is(load_within("all.zip/d/runs.tgz/a", &error), "ok 0 4 nil | append 1 2\n");
    assert_null(load_within("all.zip/e", &error));
    assert_contains(error.message, "all.zip holds no e");
    assert_null(load_within("all.zip/d/runs.tgz/c/x", &error));
    assert_contains(error.message, "runs.tgz/c: not a folder or an archive, so it holds no x");
    struct text text = {0};
    assert_false(input_load(test_path("all.zip"), 1000, &text, &error));
    assert_contains(error.message, "this is a zip file; unpack it first");
    text_free(&packed);
}

/* A shorter or another history could accuse a server, or clear it. */
static void assert_damage_shows(struct text packed, size_t step, bool summed)
{
    for (size_t at = 8; at < packed.length; at += step) {
        struct error error;
        struct history *history = reading_of(packed.bytes, at, EXTENT_WHOLE, &error);
        if (history && history->cut) /* gzip that ends before any text may have been a log */
            assert_history_is(history, "");
        else if (history)
            assert_history_is(history, "ok 0 1 nil | w 1 5\nok 0 2 nil | w 1 6\n");
        packed.bytes[at] ^= 1;
        history = summed ? reading_of(packed.bytes, packed.length, EXTENT_WHOLE, &error) : NULL;
        if (history)
            assert_history_is(history, "ok 0 1 nil | w 1 5\nok 0 2 nil | w 1 6\n");
        packed.bytes[at] ^= 1;
    }
    text_free(&packed);
}

static void damage_never_gives_another_history(void **state)
{
    (void)state;
    static const struct member clients[] = {TEXT("J1.log", "{\"value\": [[\"w\", 1, 5, true]]}"),
                                            TEXT("J2.log", "{\"value\": [[\"w\", 1, 6, true]]}"),
                                            {0}};
    assert_damage_shows(pack(TAR, PLAIN, clients), 8, false);
    assert_damage_shows(pack(ZIP, PLAIN, clients), 1, false);
    for (size_t i = 1; i < COUNT_OF(filters); i++) {
        const bool summed = filters[i] != ZSTD; /* as libarchive writes it */
        assert_damage_shows(pack(TAR, filters[i], clients), 1, summed);
        assert_damage_shows(PACK(RAW, filters[i], TEXT("h", "w(1,5,1,1)\nw(1,6,2,2)\n")), 1,
                            summed);
    }
    struct text zip = PACK(ZIP, PLAIN, TEXT("h", EDN EDN));
    zip.bytes[70] ^= 1;
    assert_unpacks(zip, "in/h: the zip archive is cut, corrupt or locked");
    assert_refused("BZh but no bzip2", "in: the bzip2 data is cut or corrupt");
}

static void limits_are_refused_by_name(void **state)
{
    (void)state;
    struct text packed = PACK(TAR, PLAIN, TEXT("h", EDN));
    for (size_t i = 0; i < 3; i++)
        packed = wrap(TAR, PLAIN, "t", packed);
    assert_unpacks(packed, "in/t/t/t: archives are nested deeper than the limit of 3");

    struct text path = {0};
    text_format(&path, "%0*d", BUNDLE_LONGEST_PATH + 1, 0);
    assert_unpacks(PACK(TAR, PLAIN, TEXT(path.bytes, EDN)), "longer than the limit of 4096 bytes");
    text_free(&path);

    struct text one = PACK(TAR, PLAIN, TEXT("h", "")), many = {0};
    for (size_t i = 0; i <= BUNDLE_MOST_FILES; i++)
        text_add_bytes(&many, one.bytes, 512);
    assert_unpacks(many, "in: holds more than the limit of 100000 files");

    enum { ZEROS = 16 << 20 };
    char *zeros = memory_zeroed(ZEROS, 1);
    struct text bomb = wrap(RAW, ZSTD, "t", one), frame = PACK(RAW, ZSTD, {"z", zeros, ZEROS});
    for (size_t i = 0; i < 100; i++)
        text_add_bytes(&bomb, frame.bytes, frame.length);
    assert_unpacks(bomb, "in: it unpacks to more than the limit of 1 GiB plus 2000 times its size");
    text_free(&frame);
    free(zeros);
}

/* A file in an archive, like a pipe, can be read again only near its start. */
static void a_falling_index_is_sorted_within_the_limit(void **state)
{
    (void)state;
    for (size_t megabytes = 2; megabytes <= 18; megabytes += 16) {
        struct text text = {0};
        text_add(&text, "{:index 9 :type :ok :process 4 :value [[:r 1 [2]]]}\n");
        for (size_t i = 0; i < megabytes * 16; i++)
            text_format(&text, "{:process :nemesis}%65536s\n", "");
        text_add(&text, "{:index 1 :type :ok :process 3 :value [[:append 1 2]]}\n");
        assert_unpacks(PACK(RAW, ZSTD, TEXT("h", text.bytes)), READ "ok 0 4 nil | r 1 [2]\n");
        assert_unpacks(wrap(TAR, ZSTD, "h", text), megabytes == 2
                                                       ? READ "ok 0 4 nil | r 1 [2]\n"
                                                       : "in/h:290: index 1 follows index 9, past "
                                                         "the limit of 16 MiB");
    }
}

static void a_damaged_second_part_is_not_dropped(void **state)
{
    (void)state;
    for (size_t i = 1; i < COUNT_OF(filters); i++) {
        struct text both = PACK(RAW, filters[i], TEXT("h", EDN)),
                    second = PACK(RAW, filters[i], TEXT("h", "\n"));
        const size_t first = both.length;
        text_add_bytes(&both, second.bytes, second.length);
        text_free(&second);
        for (size_t cut = first + 1; cut < both.length; cut++)
            assert_bytes_refused(both.bytes, cut, "cut");
        both.bytes[first] ^= 1;
        assert_unpacks(both, "corrupt");
    }
    struct text padded = PACK(RAW, ARCHIVE_FILTER_BZIP2, TEXT("h", EDN));
    text_format(&padded, "%c%c", 0, 0);
    assert_unpacks(padded, READ);
}

static void damage_is_named_with_its_place(void **state)
{
    (void)state;
    struct text tar = PACK(TAR, PLAIN, TEXT("a", EDN), TEXT("history.edn", EDN));
    assert_bytes_refused(tar.bytes, 100 + 512 * 2, "is cut, corrupt or locked at or after a (");
    assert_bytes_refused(tar.bytes, 10 + 512 * 3, "at or after history.edn (");
    tar.bytes[0] ^= 1;
    assert_unpacks(tar, "before its first file (");
    struct text zip = PACK(ZIP, PLAIN, TEXT("h", EDN));
    zip.length--;
    assert_unpacks(zip, "at its start or in the list at its end (");
    for (size_t i = 1; i < COUNT_OF(filters); i++) {
        struct text packed = PACK(RAW, filters[i], TEXT("h", EDN));
        const size_t length = packed.length;
        text_add(&packed, "and some other bytes");
        struct error error;
        assert_null(reading_of(packed.bytes, packed.length, EXTENT_WHOLE, &error));
        assert_contains(error.message, " near byte ");
        assert_in_range(strtoul(strstr(error.message, " byte ") + 6, NULL, 10), length,
                        packed.length);
        text_free(&packed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_packing_is_read),
        cmocka_unit_test(the_history_is_chosen_by_name),
        cmocka_unit_test(a_path_leads_into_an_archive),
        cmocka_unit_test(damage_never_gives_another_history),
        cmocka_unit_test(limits_are_refused_by_name),
        cmocka_unit_test(a_falling_index_is_sorted_within_the_limit),
        cmocka_unit_test(a_damaged_second_part_is_not_dropped),
        cmocka_unit_test(damage_is_named_with_its_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
