/* What a login sends to a server of MySQL's protocol that offers no TLS and asks for the password
 * in clear. The server is a mock on loopback, which keeps every byte that it is sent. */
#include "base/clock.h"
#include "drivers/clients/mysql_greeting.h"
#include "tests/support/servers.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define PASSWORD "s3cret-in-clear"

enum { HEADER = 4, FLAG_TLS = 0x800, SSL_REQUEST = HEADER + 32 };

/* A way to ask: the greeting's plug-in, and the answer to the client's first packet. */
struct request {
    const char *plugin, *answer;
    size_t answer_length;
};

#define ANSWER(bytes) bytes, sizeof(bytes) - 1

static const struct request requests[] = {
    {"mysql_clear_password", ANSWER("\xff\x15\x04#28000Access denied")},
    {"dialog", ANSWER("\x05Password: ")},
    {"mysql_native_password", ANSWER("\xfemysql_clear_password\0")},
    {"mysql_native_password", ANSWER("\xfe"
                                     "dialog\0\x05Password: ")},
    {"caching_sha2_password", ANSWER("\x01\x04")},
    {"sha256_password", ANSWER("\x01")},
};

struct mock {
    int listener;
    const struct request *request;
    bool offers_tls; /* which it then fails to speak */
    struct text heard;
};

static void add_packet(struct text *text, char sequence, const char *payload, size_t length)
{
    text_add_bytes(text, (const char[]){(char)length, (char)(length >> 8), 0, sequence}, HEADER);
    text_add_bytes(text, payload, length);
}

static void add_greeting(struct text *text, const char *plugin, bool offers_tls)
{
    static const char before_flags[] = "\x0a"
                                       "8.4.0\0\1\0\0\0"
                                       "12345678\0",
                      after_flags[] = "\x2d\2\0\x3f\0\x15\0\0\0\0\0\0\0\0\0\0"
                                      "901234567890\0";
    const unsigned flags = 0xf7df | (offers_tls ? FLAG_TLS : 0);
    struct text payload = {0};
    text_add_bytes(&payload, ANSWER(before_flags));
    text_add_bytes(&payload, (const char[]){(char)flags, (char)(flags >> 8)}, 2);
    text_add_bytes(&payload, ANSWER(after_flags));
    text_add_bytes(&payload, plugin, strlen(plugin) + 1);
    add_packet(text, 0, payload.bytes, payload.length);
    text_free(&payload);
}

/* It says all that it has to say at once, and then listens until the client has left. */
static void *serve(void *argument)
{
    struct mock *mock = argument;
    const int client = accept(mock->listener, NULL, NULL);
    struct text said = {0};
    add_greeting(&said, mock->request->plugin, mock->offers_tls);
    add_packet(&said, 2, mock->request->answer, mock->request->answer_length);
    send(client, said.bytes, said.length, MSG_NOSIGNAL);
    shutdown(client, SHUT_WR);
    char bytes[4096];
    for (ssize_t got; (got = recv(client, bytes, sizeof bytes, 0)) > 0;)
        text_add_bytes(&mock->heard, bytes, (size_t)got);
    close(client);
    text_free(&said);
    return NULL;
}

/* Returns the message of the login, which must fail. */
static const char *log_in(struct mock *mock, const char *query, const char *options)
{
    unsigned port;
    pthread_t thread;
    mock->listener = servers_bind(&port);
    require(listen(mock->listener, 1) == 0);
    require(pthread_create(&thread, NULL, serve, mock) == 0);
    const char *file =
        servers_save("my.cnf", servers_format("[client]\nenable-cleartext-plugin\n%s\n", options));
    char *url = (char *)servers_format("mysql://ci:" PASSWORD "@127.0.0.1:%u/db?option-file=%s&%s",
                                       port, file, query);
    const struct error *error = servers_refusal(
        &(struct cluster_options){.targets = {&url, 1, 1}, .connect_timeout = 60 * SECOND});
    shutdown(mock->listener, SHUT_RDWR); /* in case the client never came */
    require(pthread_join(thread, NULL) == 0);
    close(mock->listener);
    assert_null(strstr(error->message, PASSWORD));
    return error->message;
}

static bool heard_password(const struct mock *mock)
{
    return memmem(text_string(&mock->heard), mock->heard.length, ANSWER(PASSWORD)) != NULL;
}

static const char *const option_files[] = {
    "", "ssl-enforce=0\nssl-verify-server-cert=0\nssl-fp\nssl-mode=DISABLED",
    "default-auth=mysql_clear_password\nssl-fp\nssl-mode=PREFERRED"};

static const char *const demands[] = {"sslmode=require", "sslmode=verify-ca&sslrootcert=/dev/null",
                                      "sslmode=verify-full", "sslrootcert=/dev/null",
                                      "sslcert=/dev/null"};

/* Without this, the others could pass because the mock asks in vain. */
static void the_mock_gets_the_password_where_tls_is_off(void **state)
{
    (void)state;
    static const size_t clear_requests[] = {0, 2}; /* Oracle's library has no dialog */
    for (size_t i = 0; i < COUNT_OF(clear_requests); i++) {
        struct mock mock = {.request = &requests[clear_requests[i]]};
        log_in(&mock, "sslmode=disable", "");
        assert_true(heard_password(&mock));
        text_free(&mock.heard);
    }
}

static void nothing_is_sent_to_a_server_without_tls(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        for (size_t j = 0; j < COUNT_OF(demands); j++)
            for (size_t k = 0; k < COUNT_OF(option_files); k++) {
                struct mock mock = {.request = &requests[i]};
                const char *message = log_in(&mock, demands[j], option_files[k]);
                assert_int_equal(mock.heard.length, 0);
                assert_contains(message, " is required");
            }
}

static void an_offer_of_tls_is_taken_whatever_an_option_file_says(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(option_files); i++) {
        struct mock mock = {.request = &requests[0], .offers_tls = true};
        log_in(&mock, "sslmode=require", option_files[i]);
        require(mock.heard.length >= SSL_REQUEST);
        assert_int_equal(mock.heard.bytes[0], SSL_REQUEST - HEADER);
        assert_true(mock.heard.bytes[HEADER + 1] & FLAG_TLS >> 8);
        assert_false(heard_password(&mock));
        text_free(&mock.heard);
    }
}

/* These plug-ins send the password as it is if they believe the connection to be encrypted. */
static void prefer_does_not_pass_for_encrypted(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        if (!strstr(requests[i].plugin, "sha2"))
            continue;
        struct mock mock = {.request = &requests[i]};
        log_in(&mock, "sslmode=prefer", "");
        require(mock.heard.length);
        assert_false(heard_password(&mock));
        text_free(&mock.heard);
    }
}

static enum tls_offer offer_bytewise(const struct text *packet)
{
    struct greeting greeting = {0};
    for (size_t i = 0; i < packet->length; i++) {
        assert_int_equal(greeting.offer, OFFER_PENDING);
        greeting_add(&greeting, (const unsigned char *)&packet->bytes[i], 1);
    }
    return greeting.offer;
}

static void only_a_whole_greeting_with_the_flag_offers_tls(void **state)
{
    (void)state;
    enum { FLAGS_END = 22 };
    struct text with = {0}, without = {0}, other = {0};
    add_greeting(&with, servers_format("%900s", "long"), true);
    add_greeting(&without, "dialog", false);
    assert_int_equal(offer_bytewise(&with), OFFER_TLS);
    assert_int_equal(offer_bytewise(&without), OFFER_NO_TLS);
    for (size_t length = 0; length <= FLAGS_END; length++, text_truncate(&other, 0)) {
        add_packet(&other, 0, with.bytes + HEADER, length);
        assert_int_equal(offer_bytewise(&other),
                         length < FLAGS_END ? OFFER_NO_GREETING : OFFER_TLS);
    }
    with.bytes[HEADER] = (char)0xff;
    assert_int_equal(offer_bytewise(&with), OFFER_NO_GREETING);
    text_free(&with);
    text_free(&without);
    text_free(&other);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_mock_gets_the_password_where_tls_is_off),
        cmocka_unit_test(nothing_is_sent_to_a_server_without_tls),
        cmocka_unit_test(an_offer_of_tls_is_taken_whatever_an_option_file_says),
        cmocka_unit_test(prefer_does_not_pass_for_encrypted),
        cmocka_unit_test(only_a_whole_greeting_with_the_flag_offers_tls),
    };
    signal(SIGPIPE, SIG_IGN);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
