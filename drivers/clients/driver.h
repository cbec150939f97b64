/* What a client library must provide. A driver moves statements and sorts errors into causes; it
 * keeps no time after connecting (see deadlines.h) and decides no outcome (see connection.h). */
#pragma once

#include "drivers/address/address.h"
#include "drivers/clients/reply.h"

/* Cleared before each statement. Its strings belong to the link, until the next statement. */
struct answer {
    enum reply_cause cause; /* after CAUSE_CONNECTION_LOST the link is closed */
    char code[12];
    const char *message;
    const char *warnings; /* that came with it, or NULL */
    bool rolled_back;     /* the statement succeeded as a ROLLBACK */
    uint64_t affected;
    size_t rows, columns;
    VECTOR(const char *) values;
};

struct driver {
    /* Returns the link that the other functions take, or NULL. */
    void *(*connect)(const struct address *address, int64_t timeout, struct error *error);
    void (*close)(void *link);
    int (*socket)(void *link);
    uint64_t (*id)(void *link);

    /* A failure to send is put in the answer. */
    bool (*send)(void *link, const char *sql, struct answer *answer);
    void (*receive)(void *link, struct answer *answer);

    /* The question whether the session with this id waits for a lock, and what its reply means. */
    void (*add_lock_query)(struct text *sql, uint64_t id);
    enum lock_wait (*read_lock_wait)(const struct reply *reply, uint64_t id);
};

extern const struct driver postgres_driver, mysql_driver;

/* NULL if the program was built without the library. */
const struct driver *driver_find(enum protocol protocol, struct error *error);

/* Ends the message of a login that was refused for want of a password. */
#define DRIVER_PASSWORD_HINT "; set POPCHECK_PASSWORD or give --password-file"

/* The failure of a connect that met its timeout. Yields false. */
bool driver_timed_out(int64_t timeout, struct error *error);
