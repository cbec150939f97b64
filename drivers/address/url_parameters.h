/* The parameters of a URL, in the spellings of libpq, the MySQL clients and the JDBC drivers. */
#pragma once

#include "drivers/address/address.h"

struct parameter_reader {
    struct address *address;
    bool jdbc;              /* unknown parameters are the application's, and are passed over */
    bool secret_may_follow; /* what looks like a parameter could be the rest of a password */
    unsigned switches_on, switches_off;
};

bool parameter_is_known(const char *name);

/* `value` is NULL if no = follows the name. `shown` tells whether the parameter belongs in the
 * printable URL: it has an effect and is no secret. */
bool parameter_read(struct parameter_reader *reader, const char *name, const char *value,
                    bool *shown, struct error *error);

/* After the last parameter: settles the TLS mode. */
bool parameter_finish(const struct parameter_reader *reader, struct error *error);
