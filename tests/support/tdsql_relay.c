#include "tests/support/tdsql_relay.h"

#include "base/clock.h"
#include "tests/support/servers.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <regex.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

enum { HEADER = 4, COM_QUERY = 3, ERROR_MARK = 0xff, SHARDS = 2 };
enum { ER_DEADLOCK = 1213, PROXY_COMMITS_LATER = 622, PROXY_REFUSES = 658, PROXY_BACKEND = 660 };

/* The tests' shard key is always the column id. */
static const char forbidden[] = "/\\*|-- |#|^KILL|TEMPORARY|(USE|FORCE|IGNORE) (INDEX|KEY)"
                                "|READ UNCOMMITTED|^INSERT INTO [a-z0-9_]+ VALUES"
                                "|(SET|UPDATE|,) id =|UNIQUE[^(]*\\(([^i]|i[^d])|shardkey=[a-z]+ ";

struct tdsql_relay {
    struct sockaddr_un server;
    size_t late_period;
    int listener;
    pthread_t acceptor;
    VECTOR(pthread_t) workers;
    regex_t forbidden;
    pthread_mutex_t mutex; /* for the counts and the expression */
    struct tdsql_counts counts;
};

struct pairing {
    struct tdsql_relay *relay;
    int client, server;
    struct text packet; /* length (3 bytes), sequence number, payload */
    unsigned shards;    /* a bit for each that the transaction has written */
};

static bool receive(struct pairing *pairing, int fd)
{
    unsigned char header[HEADER];
    if (recv(fd, header, HEADER, MSG_WAITALL) != HEADER)
        return false;
    const size_t length = header[0] | (size_t)header[1] << 8 | (size_t)header[2] << 16;
    char *payload = memory_zeroed(length + 1, 1);
    const bool whole = length == 0 || recv(fd, payload, length, MSG_WAITALL) == (ssize_t)length;
    text_truncate(&pairing->packet, 0);
    text_add_bytes(&pairing->packet, (const char *)header, HEADER);
    text_add_bytes(&pairing->packet, payload, length);
    free(payload);
    return whole;
}

static bool transmit(struct text *packet, int fd)
{
    for (size_t i = 0; i < 3; i++)
        packet->bytes[i] = (char)((packet->length - HEADER) >> 8 * i);
    return send(fd, packet->bytes, packet->length, MSG_NOSIGNAL) == (ssize_t)packet->length;
}

static bool answer_error(const struct pairing *pairing, char sequence, unsigned code,
                         const char *message)
{
    struct text packet = {0};
    const char start[] = {0, 0, 0, sequence, (char)ERROR_MARK, (char)code, (char)(code >> 8)};
    text_add_bytes(&packet, start, sizeof start);
    text_format(&packet, "#HY000Proxy ERROR: %s", message);
    const bool sent = transmit(&packet, pairing->client);
    text_free(&packet);
    return sent;
}

static bool starts_with(const char *sql, const char *word)
{
    return strncasecmp(sql, word, strlen(word)) == 0;
}

static void note_write(struct pairing *pairing, const char *sql)
{
    const char *mark = starts_with(sql, "INSERT") ? "VALUES (" : "WHERE id = ";
    const char *key = strstr(sql, mark);
    if (key)
        pairing->shards |= 1U << strtoul(key + strlen(mark), NULL, 10) % SHARDS;
}

enum treatment { PASS, REFUSE, COMMIT_LATE };

/* May rewrite the query. */
static enum treatment examine(struct pairing *pairing)
{
    struct tdsql_counts *counts = &pairing->relay->counts;
    struct text *packet = &pairing->packet;
    const char *sql = packet->bytes + HEADER + 1;
    const bool changes = starts_with(sql, "UPDATE") || starts_with(sql, "DELETE");
    if (starts_with(sql, "/*proxy*/show status")) {
        text_truncate(packet, HEADER + 1);
        text_add(packet, "SELECT 'cluster', 'group_1' UNION SELECT 'set_1:hash_range', '0---31'");
        return PASS;
    }
    if (regexec(&pairing->relay->forbidden, sql, 0, NULL, 0) == 0 ||
        (changes && !strcasestr(sql, " WHERE "))) {
        counts->refused++;
        return REFUSE;
    }
    if (changes || starts_with(sql, "INSERT")) {
        note_write(pairing, sql);
    } else if (starts_with(sql, "BEGIN")) {
        pairing->shards = 0;
    } else if (starts_with(sql, "CREATE TABLE")) {
        const char *clause = strstr(sql, " shardkey=id");
        ++*(clause ? &counts->sharded_tables : &counts->unsharded_tables);
        if (clause)
            text_truncate(packet, (size_t)(clause - packet->bytes));
    } else if (starts_with(sql, "SELECT version()")) {
        text_truncate(packet, HEADER + 1);
        text_add(packet, "SELECT '8.0.30-txsql-3.1.10'");
    } else if (starts_with(sql, "COMMIT")) {
        const bool late = ++counts->commits % pairing->relay->late_period == 0;
        counts->spanning_commits += (pairing->shards & (pairing->shards - 1)) != 0;
        counts->late_commits += late;
        return late ? COMMIT_LATE : PASS;
    }
    return PASS;
}

static bool relay_request(struct pairing *pairing)
{
    struct text *packet = &pairing->packet;
    if (!receive(pairing, pairing->client))
        return false;
    enum treatment treatment = PASS;
    if (packet->bytes[HEADER - 1] == 0 && packet->bytes[HEADER] == COM_QUERY) {
        pthread_mutex_lock(&pairing->relay->mutex);
        treatment = examine(pairing);
        pthread_mutex_unlock(&pairing->relay->mutex);
    }
    if (treatment == REFUSE)
        return answer_error(pairing, 1, PROXY_REFUSES, "this SQL is not supported");
    if (treatment == PASS)
        return transmit(packet, pairing->server);
    answer_error(pairing, 1, PROXY_COMMITS_LATER, "the transaction will be committed later");
    clock_sleep(5 * MILLISECOND);
    return transmit(packet, pairing->server) && receive(pairing, pairing->server);
}

static bool relay_response(struct pairing *pairing)
{
    if (!receive(pairing, pairing->server))
        return false;
    const unsigned char *payload = (const unsigned char *)pairing->packet.bytes + HEADER;
    if (pairing->packet.length > HEADER + 2 && payload[0] == ERROR_MARK &&
        (payload[1] | payload[2] << 8) == ER_DEADLOCK)
        return answer_error(pairing, pairing->packet.bytes[HEADER - 1], PROXY_BACKEND,
                            "XA_RBDEADLOCK: the branch was rolled back");
    return transmit(&pairing->packet, pairing->client);
}

static void *serve(void *opaque)
{
    struct pairing *pairing = opaque;
    const struct sockaddr_un *server = &pairing->relay->server;
    const int on = 1;
    setsockopt(pairing->client, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    pairing->server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct pollfd ends[] = {{.fd = pairing->client, .events = POLLIN},
                            {.fd = pairing->server, .events = POLLIN}};
    bool going = connect(pairing->server, (const struct sockaddr *)server, sizeof *server) == 0;
    while (going && poll(ends, COUNT_OF(ends), -1) > 0)
        going = ends[0].revents ? relay_request(pairing) : relay_response(pairing);
    close(pairing->client);
    close(pairing->server);
    text_free(&pairing->packet);
    free(pairing);
    return NULL;
}

static void *accept_clients(void *opaque)
{
    struct tdsql_relay *relay = opaque;
    for (int client; (client = accept4(relay->listener, NULL, NULL, SOCK_CLOEXEC)) >= 0;) {
        struct pairing *pairing = memory_zeroed(1, sizeof *pairing);
        *pairing = (struct pairing){.relay = relay, .client = client};
        pthread_t worker;
        if (pthread_create(&worker, NULL, serve, pairing) != 0)
            abort();
        vector_push(&relay->workers, worker);
    }
    return NULL;
}

struct tdsql_relay *tdsql_relay_start(const char *server_socket, size_t late_period, unsigned *port)
{
    struct tdsql_relay *relay = memory_zeroed(1, sizeof *relay);
    relay->server.sun_family = AF_UNIX;
    snprintf(relay->server.sun_path, sizeof relay->server.sun_path, "%s", server_socket);
    relay->late_period = late_period;
    relay->listener = servers_bind(port);
    pthread_mutex_init(&relay->mutex, NULL);
    require(regcomp(&relay->forbidden, forbidden, REG_EXTENDED | REG_ICASE | REG_NOSUB) == 0);
    require(listen(relay->listener, SOMAXCONN) == 0);
    require(pthread_create(&relay->acceptor, NULL, accept_clients, relay) == 0);
    return relay;
}

struct tdsql_counts tdsql_relay_stop(struct tdsql_relay *relay)
{
    shutdown(relay->listener, SHUT_RDWR);
    pthread_join(relay->acceptor, NULL);
    for (size_t i = 0; i < relay->workers.count; i++)
        pthread_join(relay->workers.items[i], NULL);
    const struct tdsql_counts counts = relay->counts;
    close(relay->listener);
    regfree(&relay->forbidden);
    pthread_mutex_destroy(&relay->mutex);
    vector_free(&relay->workers);
    free(relay);
    return counts;
}
