/* The driver for MySQL's protocol, over MariaDB Connector/C or Oracle's libmysqlclient. They are
 * told apart by MARIADB_PACKAGE_VERSION_ID: both have a MYSQL_VERSION_ID above 80000. */
#include "base/clock.h"
#include "drivers/clients/driver.h"

#include <errmsg.h>
#include <mysql.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct mysql_link {
    MYSQL *server;
    MYSQL_RES *result; /* which the last answer points into */
};

static void start_library(void)
{
    if (mysql_library_init(0, NULL, NULL) != 0)
        memory_exhausted();
}

static void set_string(MYSQL *server, enum mysql_option option, const char *value)
{
    if (value)
        mysql_options(server, option, value);
}

static void set_number(MYSQL *server, enum mysql_option option, unsigned value)
{
    mysql_options(server, option, &value);
}

static bool verification_was_off(struct error *error)
{
    return error_set(error, ERROR_ENVIRONMENT,
                     "an option file turns off the check of the certificate that sslmode asks for");
}

#ifdef MARIADB_PACKAGE_VERSION_ID

static void set_flag(MYSQL *server, enum mysql_option option, bool value)
{
    const my_bool flag = value ? 1 : 0;
    mysql_options(server, option, &flag);
}

/* Only 3.3 and older, built on OpenSSL, are known to check the chain without the host's name when
 * given a CA. With any other, verify-ca checks both rather than neither. */
static bool checks_chain_alone(void)
{
    const char *library = NULL;
    mariadb_get_infov(NULL, MARIADB_TLS_LIBRARY, (void *)&library);
    size_t version = 0;
    mariadb_get_infov(NULL, MARIADB_CLIENT_VERSION_ID, (void *)&version);
    return version < 30400 && library && strstr(library, "OpenSSL");
}

static bool must_verify_host(const struct address *address)
{
    return address->tls == TLS_VERIFY_FULL ||
           (address->tls == TLS_VERIFY_CA &&
            !(address->fields[ADDRESS_TLS_CA] && checks_chain_alone()));
}

static void set_tls_mode(MYSQL *server, const struct address *address, enum tls_mode mode)
{
    set_flag(server, MYSQL_OPT_SSL_ENFORCE, mode != TLS_DISABLE);
    set_flag(server, MYSQL_OPT_SSL_VERIFY_SERVER_CERT, must_verify_host(address));
    /* With none at all, OpenSSL asks the terminal, and waits with no deadline. */
    const char *passphrase = address->fields[ADDRESS_TLS_KEY_PASSWORD];
    set_string(server, MARIADB_OPT_TLS_PASSPHRASE, passphrase ? passphrase : "");
}

/* Option files are read while connecting, and override what was set before. */
static bool undo_option_files(MYSQL *server, const struct address *address, struct error *error)
{
    set_flag(server, MYSQL_OPT_RECONNECT, false); /* it would send a statement in a new session */
    my_bool verified = 0;
    mysql_get_option(server, MYSQL_OPT_SSL_VERIFY_SERVER_CERT, &verified);
    return verified || !must_verify_host(address) || verification_was_off(error);
}

static int mysql_link_socket(void *opaque)
{
    return mysql_get_socket(((struct mysql_link *)opaque)->server);
}

#else

static const unsigned ssl_modes[] = {
    [TLS_DISABLE] = SSL_MODE_DISABLED,
    [TLS_PREFER] = SSL_MODE_PREFERRED,
    [TLS_REQUIRE] = SSL_MODE_REQUIRED,
    [TLS_VERIFY_CA] = SSL_MODE_VERIFY_CA,
    [TLS_VERIFY_FULL] = SSL_MODE_VERIFY_IDENTITY,
};

static void set_tls_mode(MYSQL *server, const struct address *address, enum tls_mode mode)
{
    set_number(server, MYSQL_OPT_SSL_MODE, ssl_modes[mode]);
    mysql_options(server, MYSQL_OPT_GET_SERVER_PUBLIC_KEY, &address->fetch_public_key);
}

static bool undo_option_files(MYSQL *server, const struct address *address, struct error *error)
{
    unsigned mode = 0;
    mysql_get_option(server, MYSQL_OPT_SSL_MODE, &mode);
    return address->tls < TLS_VERIFY_CA || mode >= ssl_modes[address->tls] ||
           verification_was_off(error);
}

static int mysql_link_socket(void *opaque)
{
    return ((struct mysql_link *)opaque)->server->net.fd;
}

#endif

static void set_tls(MYSQL *server, const struct address *address)
{
    const bool network = address->fields[ADDRESS_HOST] && !address_is_socket(address);
    const enum tls_mode mode = address->tls != TLS_UNSET ? address->tls
                               : network                 ? TLS_PREFER
                                                         : TLS_DISABLE;
    if (mode != TLS_DISABLE) {
        set_string(server, MYSQL_OPT_SSL_CA, address->fields[ADDRESS_TLS_CA]);
        set_string(server, MYSQL_OPT_SSL_CERT, address->fields[ADDRESS_TLS_CERTIFICATE]);
        set_string(server, MYSQL_OPT_SSL_KEY, address->fields[ADDRESS_TLS_KEY]);
        set_string(server, MYSQL_OPT_SSL_CRL, address->fields[ADDRESS_TLS_CRL]);
    }
    set_tls_mode(server, address, mode);
}

static void set_options(MYSQL *server, const struct address *address, int64_t timeout)
{
    if (!address->ignore_user_settings) {
        set_string(server, MYSQL_READ_DEFAULT_FILE, address->fields[ADDRESS_OPTION_FILE]);
        set_string(server, MYSQL_READ_DEFAULT_GROUP, "popcheck"); /* and [client] */
    }
    /* Otherwise "localhost" would mean the default socket, whatever the port. */
    if (address->fields[ADDRESS_HOST] && !address_is_socket(address))
        set_number(server, MYSQL_OPT_PROTOCOL, MYSQL_PROTOCOL_TCP);
    set_number(server, MYSQL_OPT_CONNECT_TIMEOUT, (unsigned)((timeout + SECOND - 1) / SECOND));
    set_number(server, MYSQL_OPT_LOCAL_INFILE, 0);
    set_string(server, MYSQL_SET_CHARSET_NAME, "utf8mb4");
    set_tls(server, address);
}

/* Any protocol= in an option file, even tcp, undoes MYSQL_OPT_PROTOCOL in Connector/C, which then
 * takes "localhost" for the default socket and so for another server. It minds the letter case. */
static const char *host_to_give(const struct address *address)
{
    const char *host = address->fields[ADDRESS_HOST];
    if (address_is_socket(address))
        return "localhost";
    return host && strcmp(host, "localhost") == 0 ? "LOCALHOST" : host;
}

/* By the words: a server that turns us away before TLS gets the error number of one that is down.
 */
static const char *hint_for(const char *failure)
{
    if (strstr(failure, "Can't connect"))
        return "; is the server running there?";
    return strstr(failure, "(using password: NO)") ? DRIVER_PASSWORD_HINT : "";
}

static bool log_in(MYSQL *server, const struct address *address, int64_t timeout,
                   struct error *error)
{
    char *const *fields = address->fields;
    /* The libraries pass over an option file that they cannot read. */
    if (fields[ADDRESS_OPTION_FILE] && access(fields[ADDRESS_OPTION_FILE], R_OK) != 0)
        return error_set(error, ERROR_INPUT, "cannot read %s: %m", fields[ADDRESS_OPTION_FILE]);
    const bool socket = address_is_socket(address);
    const char *password = address->ignore_user_settings ? "" : fields[ADDRESS_PASSWORD];
    const unsigned port =
        fields[ADDRESS_PORT] ? (unsigned)strtoul(fields[ADDRESS_PORT], NULL, 10) : 0;
    const int64_t deadline = clock_now() + timeout;
    if (!mysql_real_connect(server, host_to_give(address), fields[ADDRESS_USER], password,
                            fields[ADDRESS_DATABASE], port, socket ? fields[ADDRESS_HOST] : NULL,
                            CLIENT_FOUND_ROWS)) {
        if (clock_now() >= deadline)
            return driver_timed_out(timeout, error);
        return error_set(error, ERROR_ENVIRONMENT, "%s%s", mysql_error(server),
                         hint_for(mysql_error(server)));
    }
    /* Connector/C goes on in clear text if the server offers no TLS. */
    if (address->tls >= TLS_REQUIRE && !mysql_get_ssl_cipher(server))
        return error_set(error, ERROR_ENVIRONMENT, "TLS is required, but the server offers none");
    set_number(server, MYSQL_OPT_LOCAL_INFILE, 0); /* again, after the option files */
    return undo_option_files(server, address, error);
}

static void *mysql_link_connect(const struct address *address, int64_t timeout, struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_library);
    MYSQL *server = mysql_init(NULL);
    if (!server)
        memory_exhausted();
    set_options(server, address, timeout);
    if (!log_in(server, address, timeout, error)) {
        mysql_close(server);
        return NULL;
    }
    struct mysql_link *link = memory_zeroed(1, sizeof *link);
    link->server = server;
    return link;
}

static void mysql_link_close(void *opaque)
{
    struct mysql_link *link = opaque;
    mysql_free_result(link->result);
    mysql_close(link->server);
    free(link);
}

static uint64_t mysql_link_id(void *opaque)
{
    return mysql_thread_id(((struct mysql_link *)opaque)->server);
}

/* Connector/C has a second range of its own, from 5000. */
static bool is_library_error(unsigned number)
{
    return number == 0 || (number >= CR_MIN_ERROR && number <= CR_MAX_ERROR) ||
           (number >= 5000 && number < 5100);
}

static enum reply_cause cause_of(unsigned number, const char *message)
{
    static const struct {
        enum reply_cause cause;
        unsigned numbers[8];
    } causes[] = {
        {CAUSE_DEADLOCK, {1213, 1614}},
        /* MariaDB's, OceanBase's, and then TiDB's */
        {CAUSE_SERIALIZATION, {1020, 6235, 8002, 8022, 8028, 9007}},
        {CAUSE_LOCK_TIMEOUT, {1205, 3572}},
        {CAUSE_DUPLICATE_KEY, {1022, 1062, 1586}},
        {CAUSE_PRIVILEGE, {1044, 1045, 1142, 1143, 1227, 1370}},
        {CAUSE_READ_ONLY, {1290, 1792, 1836}},
        {CAUSE_BAD_STATEMENT, {1046, 1054, 1064, 1146, 1193, 1235, 1286, 1305}},
        /* 1047 is from a Galera node that has left its cluster */
        {CAUSE_CONNECTION_LOST, {1047, 1053, 1152, 1158, 1160, 1927, 4031}},
    };
    /* The libraries' own errors leave the connection in doubt. */
    if (is_library_error(number))
        return CAUSE_CONNECTION_LOST;
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        for (size_t j = 0; j < COUNT_OF(causes[i].numbers); j++)
            if (causes[i].numbers[j] == number)
                return causes[i].cause;
    return strstr(message, "XA_RBDEADLOCK") ? CAUSE_DEADLOCK : CAUSE_OTHER; /* TDSQL's proxy */
}

static void take_error(MYSQL *server, struct answer *answer)
{
    const unsigned number = mysql_errno(server);
    answer->message = mysql_error(server);
    answer->cause = cause_of(number, answer->message);
    if (!is_library_error(number))
        snprintf(answer->code, sizeof answer->code, "%u", number);
}

static bool mysql_link_send(void *opaque, const char *sql, struct answer *answer)
{
    struct mysql_link *link = opaque;
    const bool sent = mysql_send_query(link->server, sql, strlen(sql)) == 0;
    mysql_free_result(link->result); /* only now: the statement may point into it */
    link->result = NULL;
    if (!sent)
        take_error(link->server, answer);
    return sent;
}

/* Keeps the last set of rows: a CALL gives several results. */
static bool read_results(struct mysql_link *link)
{
    int status = mysql_read_query_result(link->server) ? 1 : 0;
    for (; status == 0; status = mysql_next_result(link->server)) {
        if (mysql_field_count(link->server)) {
            mysql_free_result(link->result);
            link->result = mysql_store_result(link->server);
            if (!link->result)
                return false;
        }
        if (!mysql_more_results(link->server))
            return true;
    }
    return false;
}

static void mysql_link_receive(void *opaque, struct answer *answer)
{
    struct mysql_link *link = opaque;
    if (!read_results(link)) {
        take_error(link->server, answer);
        return;
    }
    answer->affected = mysql_affected_rows(link->server);
    if (!link->result)
        return;
    answer->columns = mysql_num_fields(link->result);
    for (MYSQL_ROW row; (row = mysql_fetch_row(link->result)); answer->rows++)
        for (size_t column = 0; column < answer->columns; column++)
            vector_push(&answer->values, row[column]);
}

/* information_schema.INNODB_TRX would be simpler, but it is a cache that is not refreshed while it
 * is read more often than every 100 ms. */
static void mysql_add_lock_query(struct text *sql, uint64_t id)
{
    (void)id;
    text_add(sql, "SHOW ENGINE INNODB STATUS");
}

/* The status report has, for each waiting transaction:
 *
 *   LOCK WAIT 2 lock struct(s), heap size 1128, 1 row lock(s)
 *   MariaDB thread id 12, OS thread handle ... */
static enum lock_wait mysql_read_lock_wait(const struct reply *reply, uint64_t id)
{
    static const char thread[] = " thread id ";
    const char *status = reply_value(reply, 0, 2);
    /* What comes before the list tells of the latest deadlock, in the same words. */
    const char *at = status ? strstr(status, "\nLIST OF TRANSACTIONS FOR EACH SESSION") : NULL;
    if (!at)
        return LOCK_WAIT_UNKNOWN;
    while ((at = strstr(at, "\nLOCK WAIT ")) && (at = strstr(at, thread)))
        if (strtoull(at + strlen(thread), NULL, 10) == id)
            return LOCK_WAIT_YES;
    return LOCK_WAIT_NO;
}

const struct driver mysql_driver = {
    .connect = mysql_link_connect,
    .close = mysql_link_close,
    .socket = mysql_link_socket,
    .id = mysql_link_id,
    .send = mysql_link_send,
    .receive = mysql_link_receive,
    .add_lock_query = mysql_add_lock_query,
    .read_lock_wait = mysql_read_lock_wait,
};
