/* URLs as people write and paste them, and what of them may be shown. */
#include "base/random.h"
#include "drivers/address/address.h"
#include "drivers/cluster/cluster.h"
#include "tests/support/test.h"

#include <string.h>

/* "PROTOCOL host|port|user|password|database tls [ro]" for each host. */
static void summarise(const address_list *addresses, struct text *text)
{
    static const char *const modes[] = {"unset",   "disable",   "prefer",
                                        "require", "verify-ca", "verify-full"};
    for (size_t i = 0; i < addresses->count; i++) {
        const struct address *address = &addresses->items[i];
        text_format(text, "%s%s ", i ? "; " : "",
                    address->protocol == PROTOCOL_MYSQL ? "my" : "pg");
        for (size_t field = 0; field <= ADDRESS_DATABASE; field++)
            text_format(text, "%s%s", field ? "|" : "",
                        address->fields[field] ? address->fields[field] : "");
        text_format(text, " %s%s", modes[address->tls],
                    address->role == DECLARED_READ_ONLY ? " ro" : "");
    }
}

static void reads_every_form(void **state)
{
    (void)state;
    static const struct {
        const char *url, *meaning, *printable;
    } cases[] = {
        {"postgresql://ci:pw@db1:5433/test", "pg db1|5433|ci|pw|test unset",
         "postgresql://ci@db1:5433/test"},
        {" Postgres://db1\r\n", "pg db1|||| unset", "Postgres://db1"},
        {"postgresql://", "pg |||| unset", "postgresql://"},
        {"MARIADB://a%40b:p%2F%3f%25@h/my%20db", "my h||a@b|p/?%|my db unset",
         "MARIADB://a%40b@h/my%20db"},
        {"mysql://u:p@ss:w#rd+@h/d", "my h||u|p@ss:w#rd+|d unset", "mysql://u@h/d"},
        {"mysql://root@sys#ob:pw@h/d", "my h||root@sys#ob|pw|d unset", "mysql://root@sys#ob@h/d"},
        {"mysql+pymysql://u@[::1]:3307/d?charset=utf8", "my ::1|3307|u||d unset",
         "mysql+pymysql://u@[::1]:3307/d"},
        {"postgresql://[fe80::1%25eth0]/d", "pg fe80::1%eth0||||d unset",
         "postgresql://[fe80::1%25eth0]/d"},
        {"postgresql://%2Frun%2Fpg:5433/d", "pg /run/pg|5433|||d unset",
         "postgresql://%2Frun%2Fpg:5433/d"},
        {"postgresql:///d?host=/run/pg&PASSWORD=pw&port=1", "pg /run/pg|1||pw|d unset",
         "postgresql:///d?host=/run/pg&port=1"},
        {"postgresql:///d?host=a,b&port=1,2", "pg a|1|||d unset; pg b|2|||d unset",
         "postgresql:///d?host=a,b&port=1,2"},
        {"mysql://u@localhost/d?socket=/run/my.sock", "my /run/my.sock||u||d unset",
         "mysql://u@localhost/d?socket=/run/my.sock"},
        {"postgresql://u@a:1,[::2],c/d?role=Read_Only",
         "pg a|1|u||d unset ro; pg ::2||u||d unset ro; pg c||u||d unset ro",
         "postgresql://u@a:1,[::2],c/d?role=Read_Only"},
        {"mysql://h/d?ssl-mode=VERIFY_IDENTITY", "my h||||d verify-full",
         "mysql://h/d?ssl-mode=VERIFY_IDENTITY"},
        {"mysql://h/d?ssl-ca=/ca.pem", "my h||||d verify-ca", "mysql://h/d?ssl-ca=/ca.pem"},
        {"jdbc:postgresql://h:5432/d?password=p@w&user=me@srv&ssl=true&prepareThreshold=0",
         "pg h|5432|me@srv|p@w|d verify-full", "jdbc:postgresql://h:5432/d?user=me@srv&ssl=true"},
        {"jdbc:postgresql://h/d?ssl&sslfactory=org.postgresql.ssl.NonValidatingFactory",
         "pg h||||d require",
         "jdbc:postgresql://h/d?ssl&sslfactory=org.postgresql.ssl.NonValidatingFactory"},
        {"jdbc:postgresql:shop?user=u", "pg localhost||u||shop unset",
         "jdbc:postgresql://localhost/shop?user=u"},
        {"JDBC:MySQL://h/d?useSSL=false&amp;serverTimezone=UTC&amp;user=u&", "my h||u||d disable",
         "JDBC:MySQL://h/d?useSSL=false&user=u"},
        {"jdbc:mysql:loadbalance://a,b/d?useSSL=true&verifyServerCertificate=false",
         "my a||||d require; my b||||d require",
         "jdbc:mysql:loadbalance://a,b/d?useSSL=true&verifyServerCertificate=false"},
        {"jdbc:mariadb://h/d?sslMode=trust&password2=other", "my h||||d require",
         "jdbc:mariadb://h/d?sslMode=trust"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        address_list addresses = {0};
        struct text printable = {0}, meaning = {0};
        struct error error;
        require_ok(address_parse(cases[i].url, &addresses, &printable, &error), &error);
        summarise(&addresses, &meaning);
        assert_string_equal(meaning.bytes, cases[i].meaning);
        assert_string_equal(printable.bytes, cases[i].printable);
        address_list_free(&addresses);
        text_free(&printable);
        text_free(&meaning);
    }
}

static void summarise_host(const struct address *address, struct text *text)
{
    if (address->fields[ADDRESS_HOST])
        text_add(text, address->fields[ADDRESS_HOST]);
}

/* Returns the error's message, or "" if there is none. */
static const char *parse_keeping_secret(const char *url)
{
    static struct error error;
    error = (struct error){0};
    address_list addresses = {0};
    struct text shown = {0};
    if (address_parse(url, &addresses, &shown, &error))
        summarise_host(&addresses.items[0], &shown);
    else
        assert_int_equal(error.kind, ERROR_INPUT);
    text_add(&shown, error.message);
    cluster_add_printable_target(&shown, url);
    if (strstr(shown.bytes, "zqx"))
        test_fail(__FILE__, __LINE__, "%s shows as %s", url, shown.bytes);
    text_free(&shown);
    address_list_free(&addresses);
    return error.message;
}

static void names_the_cause_of_a_refusal(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"postgress://u:zqx@h/d", "expected postgresql://"},
        {"u:zqx@h/d", "expected postgresql://"},
        {"host=h password=zqx", "expected postgresql://"},
        {"mysql://u:zqx", "the port is not a number"},
        {"mysql://h:0/d", "the port is not a number"},
        {"mysql://h:65536/d", "the port is not a number"},
        {"mysql://::1/d", "goes in brackets"},
        {"mysql://[::1/d", "[::1]"},
        {"mysql://u:zqx/zqx@h/d", "write / as %2F"},
        {"mysql://u:zqx%zz@h/d", "write % itself as %25"},
        {"mysql://u:zqx%00@h/d", "%00"},
        {"mysql://a,,b/d", "is empty"},
        {"mysql://h;password=zqx/d", "the host is not"},
        {"jdbc:mysql://h/d;password=zqx", "parameters start with ?"},
        {"jdbc:mysql://h/d?user=u;password=zqx", "joined by &"},
        {"mysql://h/d?password=zqx&zqx", "write & in a password as %26"},
        {"mysql://h/d?sslmod=require", "did you mean 'sslmode'"},
        {"mysql://h/d?sslmode=on", "sslmode must be disable"},
        {"mysql://h/d?role=reader", "role must be read-write or read-only"},
        {"mysql://h/d?options=x", "for PostgreSQL only"},
        {"postgresql:///d?host=a,b,c&port=1,2", "one port or as many as hosts"},
        {"jdbc:mysql://h/d?trustCertificateKeyStoreUrl=file:x", "give PEM files"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(parse_keeping_secret(cases[i][0]), cases[i][1]);
}

static void never_shows_a_password_that_was_not_escaped(void **state)
{
    (void)state;
    static const char *const starts[] = {"postgresql://u:", "jdbc:mysql://u:"};
    static const char *const pieces[] = {"zqx", "zqx", "1", "@", "/", "?", "&",
                                         "=",   ":",   "%", ",", "#", "[", " "};
    struct random random = random_stream(1, 0);
    for (int round = 0; round < 100000; round++) {
        struct text url = {0};
        text_add(&url, starts[round % 2]);
        for (uint32_t left = 1 + random_below(&random, 7); left; left--)
            text_add(&url, pieces[random_below(&random, COUNT_OF(pieces))]);
        text_add(&url, "@h/d");
        parse_keeping_secret(url.bytes);
        text_free(&url);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_form),
        cmocka_unit_test(names_the_cause_of_a_refusal),
        cmocka_unit_test(never_shows_a_password_that_was_not_escaped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
