#include "drivers/address/url_parameters.h"

#include "base/name.h"

#include <ctype.h>
#include <string.h>

enum use {
    USE_FIELD,
    USE_SECRET, /* a field that is never shown */
    USE_SWITCH,
    USE_TLS_MODE,
    USE_TLS_FACTORY,
    USE_ROLE,
    USE_POOL_MODE,
    USE_LIBPQ,
    USE_NONE, /* of concern to applications only */
};

enum switch_bit {
    SWITCH_SSL = 1,       /* pgJDBC's, which verifies */
    SWITCH_ENCRYPT = 2,   /* Connector/J's, which does not */
    SWITCH_VERIFY = 4,    /* check the chain */
    SWITCH_IDENTITY = 8,  /* and the host's name */
    SWITCH_TRUST = 16,    /* check nothing */
    SWITCH_ANY_HOST = 32, /* do not check the name */
    SWITCH_INSIST = 64,   /* on, as SWITCH_ENCRYPT; off, it says nothing */
    SWITCH_PUBLIC_KEY = 128,
};

static const struct parameter {
    const char *name;
    enum use use;
    unsigned detail; /* the field or the switch */
} parameters[] = {
    {"host", USE_FIELD, ADDRESS_HOST},
    {"socket", USE_FIELD, ADDRESS_HOST},
    {"unix_socket", USE_FIELD, ADDRESS_HOST},
    {"localSocket", USE_FIELD, ADDRESS_HOST},
    {"port", USE_FIELD, ADDRESS_PORT},
    {"user", USE_FIELD, ADDRESS_USER},
    {"username", USE_FIELD, ADDRESS_USER},
    {"password", USE_SECRET, ADDRESS_PASSWORD},
    {"dbname", USE_FIELD, ADDRESS_DATABASE},
    {"database", USE_FIELD, ADDRESS_DATABASE},
    {"schema", USE_FIELD, ADDRESS_SCHEMA},
    {"currentSchema", USE_FIELD, ADDRESS_SCHEMA},
    {"node", USE_FIELD, ADDRESS_NODE},
    {"role", USE_ROLE, 0},
    {"pool-mode", USE_POOL_MODE, 0},
    {"option-file", USE_FIELD, ADDRESS_OPTION_FILE},
    {"passfile", USE_FIELD, ADDRESS_OPTION_FILE},
    {"sslmode", USE_TLS_MODE, 0},
    {"sslrootcert", USE_FIELD, ADDRESS_TLS_CA},
    {"ssl-ca", USE_FIELD, ADDRESS_TLS_CA},
    {"serverSslCert", USE_FIELD, ADDRESS_TLS_CA},
    {"sslcert", USE_FIELD, ADDRESS_TLS_CERTIFICATE},
    {"sslkey", USE_FIELD, ADDRESS_TLS_KEY},
    {"sslpassword", USE_SECRET, ADDRESS_TLS_KEY_PASSWORD},
    {"sslcrl", USE_FIELD, ADDRESS_TLS_CRL},
    {"sslfactory", USE_TLS_FACTORY, 0},
    {"ssl", USE_SWITCH, SWITCH_SSL},
    {"useSSL", USE_SWITCH, SWITCH_ENCRYPT},
    {"requireSSL", USE_SWITCH, SWITCH_INSIST},
    {"verifyServerCertificate", USE_SWITCH, SWITCH_VERIFY},
    {"ssl-verify-server-cert", USE_SWITCH, SWITCH_IDENTITY},
    {"trustServerCertificate", USE_SWITCH, SWITCH_TRUST},
    {"disableSslHostnameVerification", USE_SWITCH, SWITCH_ANY_HOST},
    {"allowPublicKeyRetrieval", USE_SWITCH, SWITCH_PUBLIC_KEY},
    {"application_name", USE_LIBPQ, 0},
    {"channel_binding", USE_LIBPQ, 0},
    {"gssencmode", USE_LIBPQ, 0},
    {"gsslib", USE_LIBPQ, 0},
    {"hostaddr", USE_LIBPQ, 0},
    {"keepalives", USE_LIBPQ, 0},
    {"keepalives_count", USE_LIBPQ, 0},
    {"keepalives_idle", USE_LIBPQ, 0},
    {"keepalives_interval", USE_LIBPQ, 0},
    {"krbsrvname", USE_LIBPQ, 0},
    {"options", USE_LIBPQ, 0},
    {"require_auth", USE_LIBPQ, 0},
    {"requirepeer", USE_LIBPQ, 0},
    {"service", USE_LIBPQ, 0},
    {"ssl_max_protocol_version", USE_LIBPQ, 0},
    {"ssl_min_protocol_version", USE_LIBPQ, 0},
    {"sslcertmode", USE_LIBPQ, 0},
    {"sslcrldir", USE_LIBPQ, 0},
    {"sslnegotiation", USE_LIBPQ, 0},
    {"sslsni", USE_LIBPQ, 0},
    {"tcp_user_timeout", USE_LIBPQ, 0},
    {"autoReconnect", USE_NONE, 0},
    {"characterEncoding", USE_NONE, 0},
    {"charset", USE_NONE, 0},
    {"client_encoding", USE_NONE, 0},
    {"connect_timeout", USE_NONE, 0},
    {"connection_limit", USE_NONE, 0},
    {"enabledSslProtocolSuites", USE_NONE, 0},
    {"enabledTLSProtocols", USE_NONE, 0},
    {"fallback_application_name", USE_NONE, 0},
    {"load_balance_hosts", USE_NONE, 0},
    {"parseTime", USE_NONE, 0},
    {"pgbouncer", USE_NONE, 0},
    {"serverTimezone", USE_NONE, 0},
    {"sslcompression", USE_NONE, 0},
    {"target_session_attrs", USE_NONE, 0},
    {"tlsVersions", USE_NONE, 0},
    {"useUnicode", USE_NONE, 0},
};

struct word {
    const char *name;
    unsigned meaning;
};

/* Letter case, hyphens and underscores do not count: sslmode is ssl-mode and sslMode. */
static bool same_word(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "-_");
        b += strspn(b, "-_");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

static const struct parameter *find_parameter(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(parameters); i++)
        if (same_word(name, parameters[i].name))
            return &parameters[i];
    return NULL;
}

bool parameter_is_known(const char *name)
{
    return find_parameter(name) != NULL;
}

/* `words` ends with a NULL name. */
static bool choose(const struct parameter *parameter, const char *value, const struct word *words,
                   const char *choices, unsigned *meaning, struct error *error)
{
    for (; words->name; words++)
        if (same_word(value, words->name)) {
            *meaning = words->meaning;
            return true;
        }
    return error_set(error, ERROR_INPUT, "%s must be %s", parameter->name, choices);
}

static bool read_tls_mode(struct address *address, const struct parameter *parameter,
                          const char *value, struct error *error)
{
    static const struct word modes[] = {{"disable", TLS_DISABLE},
                                        {"disabled", TLS_DISABLE},
                                        {"allow", TLS_PREFER},
                                        {"prefer", TLS_PREFER},
                                        {"preferred", TLS_PREFER},
                                        {"require", TLS_REQUIRE},
                                        {"required", TLS_REQUIRE},
                                        {"trust", TLS_REQUIRE},
                                        {"verify-ca", TLS_VERIFY_CA},
                                        {"verify-identity", TLS_VERIFY_FULL},
                                        {"verify-full", TLS_VERIFY_FULL},
                                        {NULL, 0}};
    unsigned mode;
    if (!choose(parameter, value, modes, "disable, prefer, require, verify-ca or verify-full",
                &mode, error))
        return false;
    address->tls = (enum tls_mode)mode;
    return true;
}

static bool read_role(struct address *address, const struct parameter *parameter, const char *value,
                      struct error *error)
{
    static const struct word roles[] = {
        {"read-only", DECLARED_READ_ONLY}, {"read-write", DECLARED_READ_WRITE}, {NULL, 0}};
    unsigned role;
    if (!choose(parameter, value, roles, "read-write or read-only", &role, error))
        return false;
    address->role = (enum declared_role)role;
    return true;
}

static bool read_pool_mode(struct address *address, const struct parameter *parameter,
                           const char *value, struct error *error)
{
    static const struct word modes[] = {
        {"session", POOL_SESSION}, {"transaction", POOL_TRANSACTION}, {NULL, 0}};
    unsigned mode;
    if (address->protocol != PROTOCOL_POSTGRES)
        return error_set(error, ERROR_INPUT, "%s is for PostgreSQL only", parameter->name);
    if (!choose(parameter, value, modes, "session or transaction", &mode, error))
        return false;
    address->pool_mode = (enum pool_mode)mode;
    return true;
}

static bool read_switch(struct parameter_reader *reader, const struct parameter *parameter,
                        const char *value, struct error *error)
{
    static const struct word truths[] = {
        {"", true},       {"true", true}, {"1", true},   {"yes", true},  {"on", true},
        {"false", false}, {"0", false},   {"no", false}, {"off", false}, {NULL, 0}};
    unsigned on;
    if (!choose(parameter, value, truths, "true or false", &on, error))
        return false;
    *(on ? &reader->switches_on : &reader->switches_off) |= parameter->detail;
    return true;
}

static bool read_libpq(const struct parameter_reader *reader, const struct parameter *parameter,
                       const char *value, struct error *error)
{
    struct address *address = reader->address;
    if (address->protocol != PROTOCOL_POSTGRES)
        return reader->jdbc ||
               error_set(error, ERROR_INPUT, "%s is for PostgreSQL only", parameter->name);
    string_list_add(&address->libpq, parameter->name);
    string_list_add(&address->libpq, value);
    for (char *at = vector_last(&address->libpq); reader->jdbc && (at = strchr(at, '+'));)
        *at = ' ';
    return true;
}

static bool read_unknown(const struct parameter_reader *reader, const char *name, const char *value,
                         struct error *error)
{
    /* Passing over one of these would connect with less protection than was asked for. */
    const bool guards = strcasestr(name, "ssl") || strcasestr(name, "tls") ||
                        strcasestr(name, "keystore") || strcasestr(name, "truststore");
    if (reader->jdbc && value && !guards)
        return true;
    if (reader->secret_may_follow || !value)
        return error_set(error, ERROR_INPUT,
                         "a parameter is unknown (not shown, as it may be part of a password); "
                         "write & in a password as %%26");
    const char *names[COUNT_OF(parameters)];
    for (size_t i = 0; i < COUNT_OF(parameters); i++)
        names[i] = parameters[i].name;
    const size_t nearest = name_nearest(name, names, COUNT_OF(names));
    if (nearest < COUNT_OF(names) && !(guards && reader->jdbc))
        return error_set(error, ERROR_INPUT, "unknown parameter '%.60s'; did you mean '%s'?", name,
                         names[nearest]);
    return error_set(error, ERROR_INPUT, "unknown parameter '%.60s'%s", name,
                     guards ? "; give PEM files as sslrootcert, sslcert and sslkey" : "");
}

bool parameter_read(struct parameter_reader *reader, const char *name, const char *value,
                    bool *shown, struct error *error)
{
    const struct parameter *parameter = find_parameter(name);
    *shown = false;
    if (!parameter)
        return read_unknown(reader, name, value, error);
    *shown = parameter->use != USE_SECRET && parameter->use != USE_NONE;
    reader->secret_may_follow |= parameter->use == USE_SECRET;
    value = value ? value : "";
    switch (parameter->use) {
    case USE_FIELD:
    case USE_SECRET:
        address_set(reader->address, (enum address_field)parameter->detail, value);
        break;
    case USE_SWITCH:
        return read_switch(reader, parameter, value, error);
    case USE_TLS_MODE:
        return read_tls_mode(reader->address, parameter, value, error);
    case USE_TLS_FACTORY:
        reader->switches_on |= strstr(value, "NonValidatingFactory") ? SWITCH_TRUST : 0;
        break;
    case USE_ROLE:
        return read_role(reader->address, parameter, value, error);
    case USE_POOL_MODE:
        return read_pool_mode(reader->address, parameter, value, error);
    case USE_LIBPQ:
        return read_libpq(reader, parameter, value, error);
    case USE_NONE:
        break;
    }
    return true;
}

static enum tls_mode mode_of_switches(const struct parameter_reader *reader)
{
    const unsigned on = reader->switches_on, off = reader->switches_off;
    const unsigned encrypt = SWITCH_SSL | SWITCH_ENCRYPT | SWITCH_INSIST;
    if (!(on & encrypt) && (off & (SWITCH_SSL | SWITCH_ENCRYPT)))
        return TLS_DISABLE;
    if (on & SWITCH_IDENTITY)
        return TLS_VERIFY_FULL;
    if (on & SWITCH_VERIFY)
        return TLS_VERIFY_CA;
    if (!(on & encrypt))
        return TLS_UNSET;
    if ((on & SWITCH_TRUST) || (off & (SWITCH_VERIFY | SWITCH_IDENTITY)))
        return TLS_REQUIRE;
    if ((on & SWITCH_SSL) && reader->jdbc)
        return on & SWITCH_ANY_HOST ? TLS_VERIFY_CA : TLS_VERIFY_FULL;
    return TLS_REQUIRE;
}

bool parameter_finish(const struct parameter_reader *reader, struct error *error)
{
    struct address *address = reader->address;
    address->fetch_public_key = reader->switches_on & SWITCH_PUBLIC_KEY;
    if (address->tls == TLS_UNSET)
        address->tls = mode_of_switches(reader);
    /* Whoever names a certificate expects it to be used. */
    if (address->tls == TLS_UNSET && address->fields[ADDRESS_TLS_CA])
        address->tls = TLS_VERIFY_CA;
    if (address->tls == TLS_UNSET && address->fields[ADDRESS_TLS_CERTIFICATE])
        address->tls = TLS_REQUIRE;
    return address->protocol == PROTOCOL_POSTGRES || !address->fields[ADDRESS_SCHEMA] ||
           error_set(error, ERROR_INPUT, "schema is for PostgreSQL only; name a database instead");
}
