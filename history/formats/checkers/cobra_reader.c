/* One client's log from Cobra's benchmarks, which holds only the transactions that committed. A
 * record is a letter and numbers of 8 bytes, the highest first:
 *
 *   S txn [time]    R writer write-id key value    W write-id key value    C txn [time]
 *
 * The id of a write serves as its value. Times are each client's own, so they are passed over. */
#include "history/parsing/binary.h"
#include "history/parsing/readers.h"

/* Ids that name no write of the log. */
#define LOADED UINT64_C(0xbebeebee)      /* the row is as it was before the run */
#define MISSING UINT64_C(0xdeadbeef)     /* there is no row */
#define DELETION UINT64_C(0xabcdefab)    /* that of every delete */
#define UNSPECIFIED UINT64_C(0xabddefee) /* VeriStrong's for every write: the value tells */
#define COLLECTING UINT64_C(0x23332333)  /* two signals from Cobra's verifier to its clients */
#define NOT_COLLECTING UINT64_C(0x66666666)

enum { MARK_BYTES = 9, TIME_BYTES = 8, WRITE_BYTES = 25, READ_BYTES = 33 };

static bool has_times(const char *bytes, size_t length)
{
    return length > MARK_BYTES && strspn(bytes + MARK_BYTES, "RWC") == 0;
}

/* The first transaction must end with its own id, or else fill a whole block. */
bool cobra_starts_log(const char *bytes, size_t length)
{
    if (length < MARK_BYTES || bytes[0] != 'S')
        return false;
    size_t at = MARK_BYTES + (has_times(bytes, length) ? TIME_BYTES : 0);
    while (at < length && (bytes[at] == 'R' || bytes[at] == 'W'))
        at += bytes[at] == 'R' ? READ_BYTES : WRITE_BYTES;
    if (at + MARK_BYTES > length)
        return length == STREAM_BLOCK;
    return bytes[at] == 'C' && memcmp(bytes + at + 1, bytes + 1, MARK_BYTES - 1) == 0;
}

static bool take_mark(struct binary *binary, bool timed, uint64_t *id)
{
    uint64_t time;
    return binary_take(binary, 8, id, "a transaction's id") &&
           (!timed || binary_take(binary, TIME_BYTES, &time, "a time"));
}

static bool take_op(struct binary *binary, bool writes, struct event *event,
                    struct unwritten *unwritten)
{
    const uint64_t start = binary->place;
    uint64_t writer = 0, id, key, value;
    if ((!writes && !binary_take(binary, 8, &writer, "the id of a read's writer")) ||
        !binary_take(binary, 8, &id, "a write's id") || !binary_take(binary, 8, &key, "a key") ||
        !binary_take(binary, 8, &value, "a value"))
        return false;
    binary->place = start;
    if (id == DELETION)
        return binary_fail(binary, "a delete cannot be checked, since Cobra's log does not tell "
                                   "which delete a later read saw");
    if (writer == LOADED && (id == COLLECTING || id == NOT_COLLECTING))
        return true;
    unwritten->repeats |= id == UNSPECIFIED;
    struct symbols *symbols = binary->scanner->symbols;
    const bool initial = (writer == LOADED || writer == MISSING) && (id == LOADED || id == MISSING);
    event_add_op(event, writes ? OP_WRITE : OP_READ, symbols_signed(symbols, (int64_t)key),
                 initial ? ATOM_NIL
                         : symbols_signed(symbols, (int64_t)(id == UNSPECIFIED ? value : id)))
        ->result = writes ? RESULT_NONE : RESULT_VALUE;
    return true;
}

static bool refuse_letter(const struct binary *binary, const char *what, uint64_t letter)
{
    return binary_fail(binary,
                       "expected %s, but found the byte 0x%02x; the file is damaged, or is "
                       "not Cobra's",
                       what, (unsigned)letter);
}

static bool take_txn(struct binary *binary, bool timed, struct event *event,
                     struct unwritten *unwritten)
{
    const uint64_t start = binary->offset;
    uint64_t letter, id, ended;
    if (!binary_take(binary, 1, &letter, "a transaction"))
        return false;
    if (letter != 'S')
        return refuse_letter(binary, "S to start a transaction", letter);
    if (!take_mark(binary, timed, &id))
        return false;
    for (;;) {
        if (!binary_take(binary, 1, &letter, "the transaction's commit"))
            return false;
        if (letter == 'C')
            break;
        if (letter != 'R' && letter != 'W')
            return refuse_letter(binary, "R, W or C", letter);
        if (binary->place - start > SCANNER_RECORD_LIMIT)
            return binary_fail(binary, "one transaction is longer than the limit of %d MiB",
                               SCANNER_RECORD_LIMIT >> 20);
        if (!take_op(binary, letter == 'W', event, unwritten))
            return false;
    }
    return take_mark(binary, timed, &ended) &&
           (ended == id ||
            binary_fail(binary, "a commit names another transaction than its start"));
}

bool cobra_read(struct reading *reading)
{
    struct scanner *scanner = reading->scanner;
    struct binary binary = {.scanner = scanner, .big_endian = true};
    const bool timed = has_times(scanner->at, (size_t)(scanner->end - scanner->at));
    struct event event = {0};
    bool good = true, at_end;
    while (good && (good = binary_at_end(&binary, &at_end)) && !at_end) {
        event_reset(&event);
        event.type = EVENT_OK;
        event.txn = ++reading->txn_count;
        event.client = reading->client;
        good = take_txn(&binary, timed, &event, reading->unwritten) &&
               feed_event(reading->feed, &event, (uint32_t)event.txn);
    }
    event_free(&event);
    return good;
}
