/* Logs in to a server of MySQL's protocol, with the TLS that the address asks for. All that differs
 * between MariaDB Connector/C and Oracle's libmysqlclient is here. */
#pragma once

#include "drivers/address/address.h"

#include <mysql.h>

/* NULL on failure. Where TLS is required, no password is sent without it. */
MYSQL *mysql_login(const struct address *address, int64_t timeout, struct error *error);

int mysql_login_socket(MYSQL *server);
