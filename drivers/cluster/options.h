/* What can be known of a cluster before any server is reached. */
#pragma once

#include "drivers/local/local.h"

/* Zeroed for the defaults. Owns its strings. */
struct cluster_options {
    string_list targets;         /* URLs, or one local: name */
    char *profile;               /* a name or a file; NULL to detect it */
    char *password_file;         /* for targets whose URL has no password */
    char *password;              /* its content, if that has been read */
    char *table_options;         /* added to CREATE TABLE, such as "ENGINE=MyISAM" */
    string_list connection_sql;  /* run on every new connection */
    string_list server_settings; /* "NAME=VALUE", for a throwaway server */
    bool durable;                /* a throwaway server must keep its commits when it is killed */
    int64_t connect_timeout;     /* 0 means 10 s */
};

void cluster_options_copy(struct cluster_options *to, const struct cluster_options *from);
void cluster_options_free(struct cluster_options *options);

/* Sets the member that the flag of this name stands for, or adds to it. Other names do nothing. */
bool cluster_options_set(struct cluster_options *options, const char *flag, const char *value,
                         struct error *error);

/* Adds the targets and flags as words of a shell command, each after a space, without passwords. */
void cluster_options_add_words(struct text *text, const struct cluster_options *options);

/* Reads the password file, if there is one, now and not again: it may be a pipe. */
bool cluster_options_read_password(struct cluster_options *options, struct error *error);

/* Finds every mistake that can be found without starting or reaching a server. */
bool cluster_options_check(const struct cluster_options *options, struct error *error);

/* Adds a target as it may be shown and typed again: without its password. Takes any string. */
void cluster_add_printable_target(struct text *text, const char *target);

/* Whether the target names a throwaway server. */
bool cluster_target_is_local(const char *target);

/* Reads the URLs, none of them local:, and gives a password to those that lack one. */
bool cluster_read_addresses(const struct cluster_options *options, address_list *addresses,
                            struct error *error);
