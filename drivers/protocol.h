/* The wire protocols, each with its family of SQL dialects. */
#pragma once

enum protocol {
    PROTOCOL_POSTGRES,
    PROTOCOL_MYSQL,
};
enum { PROTOCOL_COUNT = PROTOCOL_MYSQL + 1 };

/* Ends with NULL. */
static const char *const protocol_names[PROTOCOL_COUNT + 1] = {"postgres", "mysql"};
