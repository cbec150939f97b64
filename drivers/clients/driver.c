#include "drivers/clients/driver.h"

#include "base/clock.h"

const struct driver *driver_find(enum protocol protocol, struct error *error)
{
#ifdef POPCHECK_POSTGRES
    if (protocol == PROTOCOL_POSTGRES)
        return &postgres_driver;
#endif
#ifdef POPCHECK_MYSQL
    if (protocol == PROTOCOL_MYSQL)
        return &mysql_driver;
#endif
    const bool postgres = protocol == PROTOCOL_POSTGRES;
    error_format(error, ERROR_ENVIRONMENT,
                 "this popcheck was built without its %s driver; install %s and build it again",
                 postgres ? "PostgreSQL" : "MySQL", postgres ? "libpq-dev" : "libmariadb-dev");
    return NULL;
}

bool driver_timed_out(int64_t timeout, struct error *error)
{
    return error_set(error, ERROR_ENVIRONMENT,
                     "no answer within %g s; check the host and port, or raise --connect-timeout",
                     (double)timeout / SECOND);
}
