/* Reaching a server over TCP as an ordinary account: passwords, TLS, and each way to fail. */
#include "base/clock.h"
#include "base/system/process.h"
#include "tests/support/servers.h"

#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define PASSWORD "s3cr'et pa/ss"
#define IN_URL "ci:s3cr'et%20pa%2Fss"

static struct cluster *server;
static bool postgres;
static unsigned port;
static const char *folder; /* of the certificates */
static struct error error;

/* The server's certificate is for the name localhost only. */
static void make_certificates(void)
{
    static const char script[] =
        "cd \"$0\"; chmod 711 .\n"
        "make() { name=$1; shift; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 "
        "-nodes -days 2 -subj /CN=$name -keyout $name.key -out $name.pem \"$@\"; }\n"
        "make ca; make other\n"
        "make ci -CA ca.pem -CAkey ca.key\n"
        "make localhost -CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost\n"
        "openssl pkey -in ci.key -aes128 -passout pass:open -out locked.key\n"
        "chmod 644 *.pem; cp localhost.key postgres.key; cp localhost.key mysql.key\n"
        "if [ $(id -u) = 0 ]; then chown postgres postgres.key; chown mysql mysql.key; fi";
    folder = dirname((char *)test_path("x"));
    char *const arguments[] = {"sh", "-ec", (char *)script, (char *)folder, NULL};
    require_ok(process_run(arguments, 60 * SECOND, &error), &error);
}

static const char *file(const char *name)
{
    return servers_format("%s/%s", folder, name);
}

static void start_postgres(void)
{
    const char *hba = servers_save("hba.conf", "local all all trust\n"
                                               "hostssl certified all 127.0.0.1/32 cert\n"
                                               "host all all 127.0.0.1/32 scram-sha-256\n");
    require(chmod(hba, 0644) == 0);
    server = servers_open(
        "local:postgres",
        (const char *[]){"listen_addresses=127.0.0.1", servers_format("port=%u", port), "ssl=on",
                         servers_format("hba_file=%s", hba),
                         servers_format("ssl_ca_file=%s", file("ca.pem")),
                         servers_format("ssl_cert_file=%s", file("localhost.pem")),
                         servers_format("ssl_key_file=%s", file("postgres.key")), NULL});
    servers_ask_once(server, 0, "CREATE USER ci PASSWORD 's3cr''et pa/ss'");
    servers_ask_once(server, 0, "CREATE DATABASE popcheck");
    servers_ask_once(server, 0, "CREATE DATABASE certified");
}

static void start_mariadb(void)
{
    server = servers_open("local:mariadb",
                          (const char *[]){"skip_networking=0", servers_format("port=%u", port),
                                           "plugin_maturity=unknown",
                                           servers_format("ssl_ca=%s", file("ca.pem")),
                                           servers_format("ssl_cert=%s", file("localhost.pem")),
                                           servers_format("ssl_key=%s", file("mysql.key")), NULL});
    servers_ask_once(server, 0, "GRANT SELECT ON popcheck.* TO ci IDENTIFIED BY 's3cr''et pa/ss'");
    servers_ask_once(server, 0, "GRANT SELECT ON popcheck.* TO certified REQUIRE X509");
}

static const char *url(const char *login, const char *host, unsigned at, const char *query)
{
    return servers_format("%s://%s@%s:%u/popcheck?%s", postgres ? "postgresql" : "mysql", login,
                          host, at, query);
}

static const char *refusal_within(const char *target, int64_t timeout)
{
    char *targets[] = {(char *)target};
    const struct cluster_options options = {.targets = {targets, 1, 1}, .connect_timeout = timeout};
    const struct error *refused = servers_refusal(&options);
    assert_int_equal(refused->kind, ERROR_ENVIRONMENT);
    assert_contains(refused->message, "cannot connect to ");
    assert_null(strstr(refused->message, "s3cr"));
    return refused->message;
}

static const char *refusal(const char *target)
{
    return refusal_within(target, 0);
}

/* Connects, and returns whether the server sees TLS. */
static bool encrypts(const char *target)
{
    struct cluster *cluster = servers_open(target, NULL);
    const long encrypted = servers_ask_once(
        cluster, 0,
        postgres ? "SELECT ssl::int FROM pg_stat_ssl WHERE pid = pg_backend_pid()"
                 : "SELECT variable_value <> '' FROM information_schema.session_status "
                   "WHERE variable_name = 'ssl_cipher'");
    cluster_close(cluster);
    return encrypted;
}

static void with_variable(const char *name, const char *value, const char *target)
{
    setenv(name, value, true);
    cluster_close(servers_open(target, NULL));
    unsetenv(name);
}

static void takes_the_password_from_every_place(void **state)
{
    (void)state;
    const char *bare = url("ci", "127.0.0.1", port, "");
    refusal(bare);
    with_variable("POPCHECK_PASSWORD", "loses to the URL", url(IN_URL, "127.0.0.1", port, ""));
    with_variable("POPCHECK_PASSWORD", PASSWORD, bare);
    with_variable(postgres ? "PGPASSWORD" : "MYSQL_PWD", PASSWORD, bare);

    const char *own = postgres ? servers_save(".pgpass", "*:*:*:ci:" PASSWORD "\n")
                               : servers_save(".my.cnf", "[client]\npassword=\"" PASSWORD "\"\n");
    cluster_close(servers_open(bare, NULL));
    require(rename(own, file("moved")) == 0);
    cluster_close(servers_open(servers_format("%soption-file=%s", bare, file("moved")), NULL));

    struct cluster_options options = {
        .password_file = memory_string(servers_save("password", "\xef\xbb\xbf" PASSWORD "\r\n"))};
    string_list_add(&options.targets, bare);
    struct cluster *cluster = cluster_open(&options, &error);
    require_ok(cluster, &error);
    cluster_close(cluster);
    cluster_options_free(&options);
}

static void each_failure_is_one_clear_line(void **state)
{
    (void)state;
    assert_contains(refusal(url("ci:s3cr-wrong", "127.0.0.1", port, "")),
                    postgres ? "password authentication failed" : "Access denied");
    unsigned silent_port;
    const int silent = servers_bind(&silent_port);
    const char *target = url(IN_URL, "127.0.0.1", silent_port, "");
    assert_contains(refusal(target), "server running");
    require(listen(silent, 4) == 0);
    assert_contains(refusal_within(target, 100 * MILLISECOND), "no answer within 0.1 s");
    close(silent);
}

static void an_ordinary_account_is_told_what_it_lacks(void **state)
{
    (void)state;
    struct cluster *cluster = servers_open(url(IN_URL, "127.0.0.1", port, ""), NULL);
    struct connection *connection =
        cluster_connect(cluster, 0, &(struct connection_settings){0}, &error);
    require_ok(connection, &error);
    assert_int_equal(connection_lock_wait(connection, connection_id(connection)),
                     postgres ? LOCK_WAIT_NO : LOCK_WAIT_UNKNOWN);
    if (postgres)
        assert_string_equal(servers_ask(connection, "SHOW lock_timeout"), "100ms");
    const struct reply *reply = connection_execute(connection, "CREATE TABLE t (id INT)");
    assert_int_equal(reply->cause, CAUSE_PRIVILEGE);
    assert_contains(reply->error, "denied");
    connection_free(connection);
    cluster_close(cluster);
}

static const char *tls_url(const char *host, const char *mode, const char *authority)
{
    return url(IN_URL, host, port,
               servers_format("sslmode=%s&sslrootcert=%s", mode, file(authority)));
}

static void every_tls_mode_does_what_it_says(void **state)
{
    (void)state;
    require(encrypts(url(IN_URL, "127.0.0.1", port, "")));
    require(!encrypts(tls_url("127.0.0.1", "disable", "ca.pem")));
    require(encrypts(url(IN_URL, "127.0.0.1", port, "sslmode=require")));
    require(encrypts(tls_url("localhost", "verify-ca", "ca.pem")));
    require(encrypts(tls_url("localhost", "verify-full", "ca.pem")));
    assert_contains(refusal(tls_url("localhost", "verify-ca", "other.pem")), "certificate");
    assert_contains(refusal(tls_url("localhost", "verify-full", "other.pem")), "certificate");
    assert_contains(refusal(tls_url("127.0.0.1", "verify-full", "ca.pem")), "certificate");
    assert_contains(refusal(url(IN_URL, "localhost", port, "sslmode=verify-ca")), "certificate");
}

/* As the one that MySQL makes for itself. */
static void a_certificate_for_another_name_passes_only_verify_ca(void **state)
{
    (void)state;
    const char *authority = servers_format("sslrootcert=%s", file("ca.pem"));
    require(encrypts(url(IN_URL, "127.0.0.1", port, authority)));
    assert_contains(refusal(tls_url("127.0.0.1", "verify-ca", "other.pem")), "certificate");
    assert_contains(refusal(tls_url("127.0.0.1", "verify-full", "ca.pem")),
                    postgres ? "does not match host name" : "with sslmode=verify-ca");
}

static void option_files_cannot_weaken_a_connection(void **state)
{
    (void)state;
    const char *lax = servers_save("lax.cnf", "[client]\nssl-verify-server-cert=0\n");
    setenv("PGSSLMODE", "disable", true);
    const char *logins = "SELECT variable_value FROM information_schema.global_status "
                         "WHERE variable_name = 'access_denied_errors'";
    const long denied = postgres ? 0 : servers_ask_once(server, 0, logins);
    const char *target = tls_url("127.0.0.1", "verify-full", "ca.pem");
    assert_contains(refusal(servers_format("%s&option-file=%s", target, lax)), "certificate");
    unsetenv("PGSSLMODE");
    if (postgres)
        return;
    /* The password must not reach a server that then fails the check. */
    const char *query = servers_format("%s&option-file=%s", strchr(target, '?') + 1, lax);
    assert_contains(refusal(url("ci:s3cr-wrong", "127.0.0.1", port, query)), "certificate");
    assert_int_equal(servers_ask_once(server, 0, logins), denied);
    const char *off = servers_save("off.cnf", "[client]\nssl-enforce=0\n");
    require(encrypts(
        url(IN_URL, "127.0.0.1", port, servers_format("sslmode=require&option-file=%s", off))));
}

/* As PAM and LDAP ask for it. */
static void a_clear_password_goes_over_tls(void **state)
{
    (void)state;
    servers_ask_once(server, 0, "INSTALL PLUGIN cleartext_plugin_server SONAME 'auth_test_plugin'");
    servers_ask_once(server, 0,
                     "GRANT SELECT ON popcheck.* TO pam IDENTIFIED VIA cleartext_plugin_server "
                     "USING 's3cr-pam'");
    const char *options = servers_save("clear.cnf", "[client]\nenable-cleartext-plugin\n");
    const char *query = servers_format("sslmode=require&option-file=%s", options);
    require(encrypts(url("pam:s3cr-pam", "127.0.0.1", port, query)));
    assert_contains(refusal(url("pam:s3cr-wrong", "127.0.0.1", port, query)), "Access denied");
}

static void localhost_is_tcp_whatever_an_option_file_says(void **state)
{
    (void)state;
    const char *options = servers_save(
        "tcp.cnf", servers_format("[client]\nprotocol=tcp\nsocket=%s\n", file("no.sock")));
    require(encrypts(url(IN_URL, "localhost", port, servers_format("option-file=%s", options))));
}

static void presents_a_client_certificate(void **state)
{
    (void)state;
    const char *target = postgres ? url("ci", "127.0.0.1", port, "dbname=certified&sslmode=require")
                                  : url("certified", "127.0.0.1", port, "sslmode=require");
    refusal(target);
    require(encrypts(
        servers_format("%s&sslcert=%s&sslkey=%s", target, file("ci.pem"), file("ci.key"))));
    target = servers_format("%s&sslcert=%s&sslkey=%s", target, file("ci.pem"), file("locked.key"));
    refusal(target);
    require(encrypts(servers_format("%s&sslpassword=open", target)));
}

static void deadlines_hold_over_tls(void **state)
{
    (void)state;
    const char *target = url(IN_URL, "127.0.0.1", port, "sslmode=require");
    struct cluster *cluster = servers_open(target, NULL);
    struct connection *connection = servers_connect(cluster, 0, ISOLATION_SERIALIZABLE);
    servers_ask(connection, postgres ? "SELECT pg_sleep(0.2)" : "SELECT sleep(0.2)");
    connection_set_timeout(connection, 20 * MILLISECOND);
    require_ok(cluster_act(server, 0, NODE_PAUSE, &error), &error);
    const enum reply_cause cause = connection_execute(connection, "SELECT 1")->cause;
    require_ok(cluster_act(server, 0, NODE_RESUME, &error), &error);
    assert_int_equal(cause, CAUSE_TIMEOUT);
    connection_free(connection);
    cluster_close(cluster);
}

static void never_falls_back_to_clear_text(void **state)
{
    (void)state;
    unsigned plain_port;
    const int claim = servers_bind(&plain_port);
    struct cluster *plain =
        servers_open(postgres ? "local:postgres" : "local:mariadb",
                     (const char *[]){postgres ? "listen_addresses=127.0.0.1" : "skip_networking=0",
                                      servers_format("port=%u", plain_port), NULL});
    if (!postgres)
        servers_ask_once(plain, 0, "GRANT SELECT ON popcheck.* TO ci");
    assert_contains(refusal(url("ci", "127.0.0.1", plain_port, "sslmode=require")), "required");
    cluster_close(plain);
    close(claim);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(takes_the_password_from_every_place),
        cmocka_unit_test(each_failure_is_one_clear_line),
        cmocka_unit_test(an_ordinary_account_is_told_what_it_lacks),
        cmocka_unit_test(every_tls_mode_does_what_it_says),
        cmocka_unit_test(a_certificate_for_another_name_passes_only_verify_ca),
        cmocka_unit_test(option_files_cannot_weaken_a_connection),
        cmocka_unit_test(localhost_is_tcp_whatever_an_option_file_says),
        cmocka_unit_test(presents_a_client_certificate),
        cmocka_unit_test(deadlines_hold_over_tls),
        cmocka_unit_test(never_falls_back_to_clear_text),
    };
    const struct CMUnitTest mysql_tests[] = {cmocka_unit_test(a_clear_password_goes_over_tls)};
    unsetenv("TMPDIR"); /* the servers' accounts must be able to reach the certificates */
    make_certificates();
    setenv("HOME", folder, true);
    int failures = 0;
    for (int round = 0; round < 2; round++) {
        postgres = round == 0;
        const int claim = servers_bind(&port);
        (postgres ? start_postgres : start_mariadb)();
        failures += cmocka_run_group_tests_name(cluster_server(server), tests, NULL, NULL);
        failures += postgres ? 0 : cmocka_run_group_tests(mysql_tests, NULL, NULL);
        cluster_close(server);
        close(claim);
    }
    return failures != 0;
}
