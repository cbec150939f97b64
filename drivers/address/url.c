/* Splits a URL:  [jdbc:]SCHEME://[USER[:PASSWORD]@][HOST[:PORT][,...]][/DATABASE][?PARAMETERS] */
#include "base/secret.h"
#include "drivers/address/url_parameters.h"

#include <ctype.h>
#include <string.h>

enum { MAX_URL_BYTES = 16384, MAX_HOSTS = 256 };

static bool refuse(struct error *error, const char *reason)
{
    return error_set(error, ERROR_INPUT, "%s", reason);
}

/* Ends the string at the first separator, and returns what follows it, or NULL. */
static char *split(char *string, char separator)
{
    char *at = strchr(string, separator);
    if (at)
        *at++ = '\0';
    return at;
}

/* In place. */
static bool unescape(char *string, struct error *error)
{
    char *to = string;
    for (const char *from = string; *from; from++) {
        if (*from != '%') {
            *to++ = *from;
            continue;
        }
        if (!isxdigit((unsigned char)from[1]) || !isxdigit((unsigned char)from[2]))
            return refuse(error, "a % is not followed by two hex digits; write % itself as %25");
        const char digits[] = {from[1], from[2], '\0'};
        const char byte = (char)strtol(digits, NULL, 16);
        if (!byte)
            return refuse(error, "%00 cannot stand in a URL");
        *to++ = byte;
        from += 2;
    }
    *to = '\0';
    return true;
}

/* Leaves the field as it is if the value is NULL or empty. */
static bool set_escaped(struct address *address, enum address_field field, char *value,
                        struct error *error)
{
    if (!value || !*value)
        return true;
    if (!unescape(value, error))
        return false;
    address_set(address, field, value);
    return true;
}

/* Returns what follows "://", or NULL. What stands between the scheme's name and that, as in
 * mysql+pymysql:// or jdbc:mysql:loadbalance://, chooses a client and is of no concern here. */
static char *parse_scheme(char *url, struct parameter_reader *reader)
{
    static const struct {
        const char *name;
        enum protocol protocol;
    } schemes[] = {{"postgresql", PROTOCOL_POSTGRES},
                   {"postgres", PROTOCOL_POSTGRES},
                   {"mysql", PROTOCOL_MYSQL},
                   {"mariadb", PROTOCOL_MYSQL}};
    reader->jdbc = strncasecmp(url, "jdbc:", 5) == 0;
    url += reader->jdbc ? 5 : 0;
    const size_t length = strcspn(url, ":+");
    char *rest = url + length;
    if (*rest == '+' || (reader->jdbc && *rest == ':' && rest[1] != '/'))
        for (rest++; isalnum((unsigned char)*rest) || *rest == '_';)
            rest++;
    for (size_t i = 0; i < COUNT_OF(schemes); i++)
        if (strlen(schemes[i].name) == length && strncasecmp(url, schemes[i].name, length) == 0) {
            reader->address->protocol = schemes[i].protocol;
            return strncmp(rest, "://", 3) == 0 ? rest + 3 : NULL;
        }
    return NULL;
}

/* An @ after the hosts means that a password held a bare / or ?, unless it is in the value of a
 * parameter that we know, as in ?user=me@server, or there is no colon to start a password. */
static bool check_late_at_signs(const char *authority, struct error *error)
{
    const char *after_hosts = authority + strcspn(authority, "/?");
    const char *query = authority + strcspn(authority, "?");
    const bool colon = memchr(authority, ':', (size_t)(after_hosts - authority)) != NULL;
    for (const char *at = after_hosts; (at = strchr(at, '@')); at++) {
        const char *start = at;
        while (start > query && start[-1] != '&' && start - 1 != query)
            start--;
        start += strncmp(start, "amp;", 4) == 0 ? 4 : 0;
        char *name = memory_substring(start, strcspn(start, "=@"));
        const bool in_value = at > query && (!colon || parameter_is_known(name));
        free(name);
        if (!in_value)
            return refuse(error, "an @ stands after the host; write / as %2F, ? as %3F and @ as "
                                 "%40 in a password or a name");
    }
    return true;
}

static bool parse_query(char *query, struct parameter_reader *reader, struct text *printable,
                        struct error *error)
{
    char separator = '?';
    for (char *name = query, *next; name; name = next) {
        next = split(name, '&');
        name += strncmp(name, "amp;", 4) == 0 ? 4 : 0; /* pasted from XML */
        if (!*name)
            continue;
        const size_t before = printable->length;
        text_format(printable, "%c%s", separator, name);
        char *value = split(name, '=');
        if (value && strcasestr(value, "password="))
            return refuse(error, "parameters are joined by &");
        bool shown;
        if (!unescape(name, error) || (value && !unescape(value, error)) ||
            !parameter_read(reader, name, value, &shown, error))
            return false;
        if (shown && !(value && strchr(value, '=') && secret_is_suspected(value)))
            separator = '&';
        else
            text_truncate(printable, before);
    }
    return parameter_finish(reader, error);
}

static bool check_host_and_port(const struct address *address, struct error *error)
{
    const char *host = address->fields[ADDRESS_HOST], *port = address->fields[ADDRESS_PORT];
    if (port && (port[strspn(port, "0123456789")] || strlen(port) > 5 ||
                 strtol(port, NULL, 10) < 1 || strtol(port, NULL, 10) > UINT16_MAX))
        return refuse(error, "the port is not a number from 1 to 65535; an IPv6 address goes in "
                             "brackets, and a password ends with @");
    for (const char *at = host; host && !address_is_socket(address) && *at; at++)
        if (!isalnum((unsigned char)*at) && !strchr(".-_:%", *at))
            return refuse(error, "the host is not a name, an IP address or a socket's full path");
    return true;
}

/* A host or port given as a parameter wins, as it does in libpq. */
static bool parse_host(char *host, struct address *address, struct error *error)
{
    char *port;
    if (*host == '[') {
        port = split(++host, ']');
        if (!port || (*port && *port++ != ':'))
            return refuse(error, "an IPv6 address is written as [::1] or [::1]:5432");
    } else {
        port = split(host, ':');
    }
    return (address->fields[ADDRESS_HOST] || set_escaped(address, ADDRESS_HOST, host, error)) &&
           (address->fields[ADDRESS_PORT] || set_escaped(address, ADDRESS_PORT, port, error)) &&
           check_host_and_port(address, error);
}

static bool parse_hosts(char *hosts, const struct address *common, address_list *addresses,
                        struct error *error)
{
    const bool several = strchr(hosts, ',') != NULL;
    for (char *host = hosts, *next; host; host = next) {
        next = split(host, ',');
        host += strspn(host, " ");
        if (several && !*host)
            return refuse(error, "a host in the list is empty");
        if (addresses->count == MAX_HOSTS)
            return error_set(error, ERROR_INPUT, "more than the limit of %d hosts", MAX_HOSTS);
        struct address address;
        address_copy(&address, common);
        const bool parsed = parse_host(host, &address, error);
        vector_push(addresses, address);
        if (!parsed)
            return false;
    }
    return true;
}

/* libpq also takes lists as ?host=A,B&port=1,2. They are rewritten as A:1,B:2. */
static bool take_listed_hosts(struct address *common, struct text *list, struct error *error)
{
    char *hosts = common->fields[ADDRESS_HOST], *port = common->fields[ADDRESS_PORT];
    if (!hosts || !strchr(hosts, ',') || common->protocol != PROTOCOL_POSTGRES)
        return true;
    const bool several_ports = port && strchr(port, ',');
    for (char *host = hosts, *next; host; host = next) {
        next = split(host, ',');
        char *next_port = several_ports ? split(port, ',') : port;
        if (several_ports && !next != !next_port)
            return refuse(error, "give one port or as many as hosts");
        text_format(list, "[%s]:%s%s", host, port ? port : "", next ? "," : "");
        port = next_port;
    }
    address_set(common, ADDRESS_HOST, NULL);
    address_set(common, ADDRESS_PORT, NULL);
    return true;
}

static bool parse(char *url, struct address *common, address_list *addresses,
                  struct text *printable, struct error *error)
{
    struct parameter_reader reader = {.address = common};
    char *authority = parse_scheme(url, &reader);
    if (!authority)
        return refuse(error, "expected postgresql://USER@HOST/DATABASE, mysql://USER@HOST/DATABASE "
                             "or a throwaway server such as local:postgres");
    text_add_bytes(printable, url, (size_t)(authority - url));
    if (!check_late_at_signs(authority, error))
        return false;
    char *query = split(authority, '?');
    char *database = split(authority, '/');
    char *hosts = strrchr(authority, '@');
    if (hosts) {
        *hosts++ = '\0';
        char *password = split(authority, ':');
        text_format(printable, "%s%s", authority, *authority ? "@" : "");
        if (!set_escaped(common, ADDRESS_USER, authority, error) ||
            !set_escaped(common, ADDRESS_PASSWORD, password, error))
            return false;
    } else {
        hosts = authority;
    }
    if (database && strchr(database, '='))
        return refuse(error,
                      "the database's name holds =; parameters start with ? and are joined by &");
    text_format(printable, "%s%s%s", hosts, database ? "/" : "", database ? database : "");
    struct text listed = {0};
    const bool parsed = set_escaped(common, ADDRESS_DATABASE, database, error) &&
                        parse_query(query, &reader, printable, error) &&
                        take_listed_hosts(common, &listed, error) &&
                        parse_hosts(listed.length ? listed.bytes : hosts, common, addresses, error);
    text_free(&listed);
    return parsed;
}

/* Writes out pgJDBC's short form, jdbc:postgresql:DATABASE. */
static char *copy_in_full(const char *url, size_t length)
{
    static const char jdbc[] = "jdbc:postgresql:";
    const size_t prefix = strlen(jdbc);
    struct text copy = {0};
    if (length > prefix && strncasecmp(url, jdbc, prefix) == 0 && !strpbrk(url + prefix, ":/")) {
        text_format(&copy, "%s//localhost/", jdbc);
        url += prefix;
        length -= prefix;
    }
    text_format(&copy, "%.*s", (int)length, url);
    return text_take(&copy);
}

bool address_parse(const char *url, address_list *addresses, struct text *printable,
                   struct error *error)
{
    while (isspace((unsigned char)*url))
        url++;
    size_t length = strlen(url);
    while (length && isspace((unsigned char)url[length - 1]))
        length--;
    if (length > MAX_URL_BYTES)
        return error_set(error, ERROR_INPUT, "longer than the limit of %d bytes", MAX_URL_BYTES);
    const size_t before = printable->length;
    char *copy = copy_in_full(url, length);
    struct address common = {0};
    const bool parsed = parse(copy, &common, addresses, printable, error);
    address_free(&common);
    free(copy);
    if (!parsed)
        text_truncate(printable, before);
    return parsed;
}
