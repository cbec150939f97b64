/* The libraries are told apart by MARIADB_PACKAGE_VERSION_ID: both have a MYSQL_VERSION_ID above
 * 80000. */
#include "drivers/clients/mysql_login.h"

#include "base/clock.h"
#include "drivers/clients/driver.h"
#include "drivers/clients/mysql_greeting.h"

#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* One attempt to log in. */
struct login {
    MYSQL *server;
    const struct address *address;
    enum tls_mode mode; /* never TLS_UNSET */
    struct greeting greeting;
};

static void set_string(MYSQL *server, enum mysql_option option, const char *value)
{
    if (value)
        mysql_options(server, option, value);
}

static void set_number(MYSQL *server, enum mysql_option option, unsigned value)
{
    mysql_options(server, option, &value);
}

static void set_tls_files(const struct login *login)
{
    char *const *fields = login->address->fields;
    if (login->mode == TLS_DISABLE)
        return;
    set_string(login->server, MYSQL_OPT_SSL_CA, fields[ADDRESS_TLS_CA]);
    set_string(login->server, MYSQL_OPT_SSL_CERT, fields[ADDRESS_TLS_CERTIFICATE]);
    set_string(login->server, MYSQL_OPT_SSL_KEY, fields[ADDRESS_TLS_KEY]);
    set_string(login->server, MYSQL_OPT_SSL_CRL, fields[ADDRESS_TLS_CRL]);
}

#ifdef MARIADB_PACKAGE_VERSION_ID

/* Connector/C has no mode that requires TLS without verifying: it logs in to a server that offers
 * none, in whatever way that server asks. It also reads option files only while connecting, over
 * all that was set before. Both are mended from a hook that is shown the server's greeting, which
 * comes after the option files and before the client's first byte.
 *
 * The library exports this for its tracing plug-in, but declares it in no header. It calls the hook
 * after each read and write of any connection, on the thread that made it. */
int ma_pvio_register_callback(my_bool add, void (*hook)(int writing, MYSQL *server,
                                                        const unsigned char *bytes, size_t length));

/* No certificate has it, so the library refuses every server, TLS or not, until the hook has taken
 * it away. A release that did not call the hook would so connect to nothing, and leak nothing. */
#define NO_FINGERPRINT "0000000000000000000000000000000000000000"

static _Thread_local struct login *awaiting_greeting;

static void set_flag(MYSQL *server, enum mysql_option option, bool value)
{
    const my_bool flag = value ? 1 : 0;
    mysql_options(server, option, &flag);
}

/* Only 3.3 and older, built on OpenSSL, are known to check the chain without the host's name when
 * given a CA. With any other, verify-ca checks both rather than neither. The version is
 * not MARIADB_CLIENT_VERSION_ID, which is that of a server. */
static bool checks_chain_alone(void)
{
    const char *library = NULL;
    mariadb_get_infov(NULL, MARIADB_TLS_LIBRARY, (void *)&library);
    return mysql_get_client_version() < 30400 && library && strstr(library, "OpenSSL");
}

static bool must_verify_host(const struct login *login)
{
    return login->mode == TLS_VERIFY_FULL ||
           (login->mode == TLS_VERIFY_CA &&
            !(login->address->fields[ADDRESS_TLS_CA] && checks_chain_alone()));
}

static void set_tls_mode(const struct login *login)
{
    set_flag(login->server, MYSQL_OPT_SSL_ENFORCE, login->mode != TLS_DISABLE);
    set_flag(login->server, MYSQL_OPT_SSL_VERIFY_SERVER_CERT, must_verify_host(login));
    if (login->mode >= TLS_REQUIRE)
        set_string(login->server, MARIADB_OPT_TLS_PEER_FP, NO_FINGERPRINT);
    /* With none at all, OpenSSL asks the terminal, and waits with no deadline. */
    const char *passphrase = login->address->fields[ADDRESS_TLS_KEY_PASSWORD];
    set_string(login->server, MARIADB_OPT_TLS_PASSPHRASE, passphrase ? passphrase : "");
}

/* An option file may make the checks stricter, but not weaker. */
static void insist_on_tls(const struct login *login)
{
    const char *fingerprint = NULL;
    mysql_get_option(login->server, MARIADB_OPT_TLS_PEER_FP, (void *)&fingerprint);
    if (fingerprint && strcmp(fingerprint, NO_FINGERPRINT) == 0)
        mysql_options(login->server, MARIADB_OPT_TLS_PEER_FP, NULL);
    set_flag(login->server, MYSQL_OPT_SSL_ENFORCE, true);
    if (must_verify_host(login))
        set_flag(login->server, MYSQL_OPT_SSL_VERIFY_SERVER_CERT, true);
    set_tls_files(login);
}

/* After a failed read, `length` is (size_t)-1. */
static void watch_greeting(int writing, MYSQL *server, const unsigned char *bytes, size_t length)
{
    struct login *login = awaiting_greeting;
    if (!login || login->server != server || writing || (ssize_t)length <= 0)
        return;
    greeting_add(&login->greeting, bytes, length);
    if (login->greeting.offer == OFFER_PENDING)
        return;
    awaiting_greeting = NULL;
    const bool offered = login->greeting.offer == OFFER_TLS;
    if (login->mode >= TLS_REQUIRE && offered)
        insist_on_tls(login);
    else if (login->mode >= TLS_REQUIRE)
        shutdown(mysql_get_socket(server), SHUT_RDWR);
    else if (!offered) /* or caching_sha2_password would take the connection for encrypted */
        set_flag(server, MYSQL_OPT_SSL_ENFORCE, false);
}

static void prepare_library(void)
{
    ma_pvio_register_callback(true, watch_greeting);
}

static void watch_login(struct login *login)
{
    awaiting_greeting = login;
}

static bool undo_option_files(const struct login *login, struct error *error)
{
    (void)error;
    set_flag(login->server, MYSQL_OPT_RECONNECT, false); /* it would resend in a new session */
    return true;
}

int mysql_login_socket(MYSQL *server)
{
    return mysql_get_socket(server);
}

#else

static const unsigned ssl_modes[] = {
    [TLS_DISABLE] = SSL_MODE_DISABLED,
    [TLS_PREFER] = SSL_MODE_PREFERRED,
    [TLS_REQUIRE] = SSL_MODE_REQUIRED,
    [TLS_VERIFY_CA] = SSL_MODE_VERIFY_CA,
    [TLS_VERIFY_FULL] = SSL_MODE_VERIFY_IDENTITY,
};

static bool checks_chain_alone(void)
{
    return true;
}

static void set_tls_mode(const struct login *login)
{
    set_number(login->server, MYSQL_OPT_SSL_MODE, ssl_modes[login->mode]);
    mysql_options(login->server, MYSQL_OPT_GET_SERVER_PUBLIC_KEY,
                  &login->address->fetch_public_key);
}

/* This library refuses by itself, before it sends anything. */
static void prepare_library(void)
{
}

static void watch_login(const struct login *login)
{
    (void)login;
}

static bool undo_option_files(const struct login *login, struct error *error)
{
    unsigned mode = 0;
    mysql_get_option(login->server, MYSQL_OPT_SSL_MODE, &mode);
    return login->mode < TLS_VERIFY_CA || mode >= ssl_modes[login->mode] ||
           error_set(error, ERROR_ENVIRONMENT,
                     "an option file turns off the check of the certificate that sslmode asks for");
}

int mysql_login_socket(MYSQL *server)
{
    return server->net.fd;
}

#endif

static void start_library(void)
{
    if (mysql_library_init(0, NULL, NULL) != 0)
        memory_exhausted();
    prepare_library();
}

static bool is_network(const struct address *address)
{
    return address->fields[ADDRESS_HOST] && !address_is_socket(address);
}

static void set_options(const struct login *login, int64_t timeout)
{
    MYSQL *server = login->server;
    const struct address *address = login->address;
    if (!address->ignore_user_settings) {
        set_string(server, MYSQL_READ_DEFAULT_FILE, address->fields[ADDRESS_OPTION_FILE]);
        set_string(server, MYSQL_READ_DEFAULT_GROUP, "popcheck"); /* and [client] */
    }
    /* Otherwise "localhost" would mean the default socket, whatever the port. */
    if (is_network(address))
        set_number(server, MYSQL_OPT_PROTOCOL, MYSQL_PROTOCOL_TCP);
    set_number(server, MYSQL_OPT_CONNECT_TIMEOUT, (unsigned)((timeout + SECOND - 1) / SECOND));
    set_number(server, MYSQL_OPT_LOCAL_INFILE, 0);
    set_string(server, MYSQL_SET_CHARSET_NAME, "utf8mb4");
    set_tls_files(login);
    set_tls_mode(login);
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

/* In the words of Connector/C 3.3, of 3.4, and of GnuTLS. Oracle's library has the same words for a
 * wrong name as for a wrong issuer. */
static bool may_be_about_host_name(const struct login *login, const char *failure)
{
    static const char *const words[] = {"Validation of SSL server certificate failed",
                                        "Hostname verification failed",
                                        "name in the certificate does not match"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strstr(failure, words[i]))
            return true;
    return login->mode == TLS_VERIFY_FULL && strstr(failure, "certificate verify failed");
}

#define UNNAMED_HOST                                                                           \
    "; the server's certificate must name this host, and the one that MySQL makes for itself " \
    "names none: install one that does, or "

/* By the words: a server that turns us away before TLS gets the error number of one that is down.
 */
static const char *hint_for(const struct login *login, const char *failure)
{
    if (strstr(failure, "Can't connect"))
        return "; is the server running there?";
    if (may_be_about_host_name(login, failure))
        return checks_chain_alone()
                   ? UNNAMED_HOST "check only its issuer, with sslmode=verify-ca and sslrootcert"
                   : UNNAMED_HOST "use sslmode=require without sslrootcert, since this client "
                                  "library cannot check the issuer alone";
    return strstr(failure, "(using password: NO)") ? DRIVER_PASSWORD_HINT : "";
}

static bool connect_to(struct login *login)
{
    const struct address *address = login->address;
    char *const *fields = address->fields;
    const char *password = address->ignore_user_settings ? "" : fields[ADDRESS_PASSWORD];
    const unsigned port =
        fields[ADDRESS_PORT] ? (unsigned)strtoul(fields[ADDRESS_PORT], NULL, 10) : 0;
    watch_login(login);
    const bool connected = mysql_real_connect(
        login->server, host_to_give(address), fields[ADDRESS_USER], password,
        fields[ADDRESS_DATABASE], port, address_is_socket(address) ? fields[ADDRESS_HOST] : NULL,
        CLIENT_FOUND_ROWS);
    watch_login(NULL);
    return connected;
}

static bool log_in(struct login *login, int64_t timeout, struct error *error)
{
    MYSQL *server = login->server;
    const char *option_file = login->address->fields[ADDRESS_OPTION_FILE];
    /* The libraries pass over an option file that they cannot read. */
    if (option_file && access(option_file, R_OK) != 0)
        return error_set(error, ERROR_INPUT, "cannot read %s: %m", option_file);
    const int64_t deadline = clock_now() + timeout;
    const bool connected = connect_to(login);
    if (login->mode >= TLS_REQUIRE &&
        (connected ? !mysql_get_ssl_cipher(server) : login->greeting.offer == OFFER_NO_TLS))
        return error_set(error, ERROR_ENVIRONMENT, "TLS is required, but the server offers none");
    if (!connected && clock_now() >= deadline)
        return driver_timed_out(timeout, error);
    if (!connected)
        return error_set(error, ERROR_ENVIRONMENT, "%s%s", mysql_error(server),
                         hint_for(login, mysql_error(server)));
    set_number(server, MYSQL_OPT_LOCAL_INFILE, 0); /* again, after the option files */
    return undo_option_files(login, error);
}

MYSQL *mysql_login(const struct address *address, int64_t timeout, struct error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_library);
    struct login login = {.server = mysql_init(NULL),
                          .address = address,
                          .mode = address->tls != TLS_UNSET ? address->tls
                                  : is_network(address)     ? TLS_PREFER
                                                            : TLS_DISABLE};
    if (!login.server)
        memory_exhausted();
    set_options(&login, timeout);
    if (log_in(&login, timeout, error))
        return login.server;
    mysql_close(login.server);
    return NULL;
}
