/* Why a slow statement was taken for blocked without the server's word. */
#pragma once

enum guess {
    GUESS_UNANSWERED = 1, /* the server could not be asked */
    GUESS_DENIED = 2,     /* it reported no lock wait */
};

typedef unsigned guess_set;
