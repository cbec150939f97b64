#include "tests/support/servers.h"

#include "base/clock.h"
#include "base/system/file.h"

#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

struct cluster *servers_open(const char *target, const char *const *settings)
{
    signal(SIGPIPE, SIG_IGN);
    struct cluster_options options = {0};
    string_list_add(&options.targets, target);
    for (; settings && *settings; settings++)
        string_list_add(&options.server_settings, *settings);
    struct error error;
    struct cluster *cluster = cluster_open(&options, &error);
    cluster_options_free(&options);
    require_ok(cluster, &error);
    return cluster;
}

const struct error *servers_refusal(const struct cluster_options *options)
{
    static struct error error;
    struct cluster *cluster = cluster_open(options, &error);
    if (!cluster)
        return &error;
    cluster_close(cluster);
    test_fail(__FILE__, __LINE__, "%s was not refused", options->targets.items[0]);
}

struct connection *servers_connect(struct cluster *cluster, size_t endpoint,
                                   enum isolation isolation)
{
    /* Long waits, so that a busy machine changes no outcome. */
    const struct connection_settings settings = {.isolation = isolation,
                                                 .lock_timeout = 60 * SECOND};
    struct error error;
    struct connection *connection = cluster_connect(cluster, endpoint, &settings, &error);
    require_ok(connection, &error);
    return connection;
}

const char *servers_ask(struct connection *connection, const char *sql)
{
    const struct reply *reply = connection_execute(connection, sql);
    if (reply->outcome != REPLY_OK)
        test_fail(__FILE__, __LINE__, "%s: %s", sql, reply->error);
    return reply_last_value(reply);
}

long servers_ask_once(struct cluster *cluster, size_t endpoint, const char *sql)
{
    struct connection *connection = servers_connect(cluster, endpoint, ISOLATION_READ_COMMITTED);
    const char *value = servers_ask(connection, sql);
    const long number = value ? strtol(value, NULL, 10) : 0;
    connection_free(connection);
    return number;
}

int servers_bind(unsigned *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;
    require(fd >= 0);
    /* A server that sets this too can take the port while we keep it from everyone else. */
    require(setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0);
    require(bind(fd, (struct sockaddr *)&address, size) == 0);
    require(getsockname(fd, (struct sockaddr *)&address, &size) == 0);
    *port = ntohs(address.sin_port);
    return fd;
}

const char *servers_format(const char *format, ...)
{
    static string_list kept;
    char string[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(string, sizeof string, format, arguments);
    va_end(arguments);
    string_list_add(&kept, string);
    return vector_last(&kept);
}

const char *servers_save(const char *name, const char *content)
{
    struct error error;
    const char *path = test_path(name);
    require_ok(file_save(path, content, strlen(content), &error), &error);
    require(chmod(path, S_IRUSR | S_IWUSR) == 0);
    return path;
}
