/* Where one server is and how to log in, read from a URL. docs/targets.md lists the forms. */
#pragma once

#include "base/error.h"
#include "base/string_list.h"
#include "base/text.h"
#include "drivers/protocol.h"

/* From the weakest to the strictest. */
enum tls_mode {
    TLS_UNSET,
    TLS_DISABLE,
    TLS_PREFER,
    TLS_REQUIRE,
    TLS_VERIFY_CA,
    TLS_VERIFY_FULL,
};

enum declared_role { DECLARED_NOTHING, DECLARED_READ_ONLY, DECLARED_READ_WRITE };

/* For how long a pooler at the address lends one of the server's sessions. */
enum pool_mode { POOL_UNSET, POOL_SESSION, POOL_TRANSACTION };

enum address_field {
    ADDRESS_HOST, /* a name, an IP address, or a socket's path, which starts with a slash */
    ADDRESS_PORT,
    ADDRESS_USER,
    ADDRESS_PASSWORD,
    ADDRESS_DATABASE,
    ADDRESS_SCHEMA,
    ADDRESS_NODE, /* the name to show */
    ADDRESS_OPTION_FILE,
    ADDRESS_TLS_CA,
    ADDRESS_TLS_CERTIFICATE,
    ADDRESS_TLS_KEY,
    ADDRESS_TLS_KEY_PASSWORD,
    ADDRESS_TLS_CRL,
};
enum { ADDRESS_FIELD_COUNT = ADDRESS_TLS_CRL + 1 };

struct address {
    enum protocol protocol;
    char *fields[ADDRESS_FIELD_COUNT]; /* NULL leaves it to the client library */
    enum tls_mode tls;
    enum declared_role role;
    enum pool_mode pool_mode;
    bool fetch_public_key;     /* MySQL may ask the server for its RSA key over clear text */
    bool ignore_user_settings; /* MySQL's option files and MYSQL_PWD */
    string_list libpq;         /* further keywords and their values, in turn */
};

typedef VECTOR(struct address) address_list;

/* Adds one address for each host of the URL, and the URL without its secrets to `printable`. No
 * message quotes anything that could be part of a password. */
bool address_parse(const char *url, address_list *addresses, struct text *printable,
                   struct error *error);

/* Copies the value; NULL or an empty one unsets the field. */
void address_set(struct address *address, enum address_field field, const char *value);
bool address_is_socket(const struct address *address);
void address_copy(struct address *to, const struct address *from);
void address_free(struct address *address);
void address_list_free(address_list *addresses);
