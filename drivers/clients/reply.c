#include "drivers/clients/reply.h"

#include "base/memory.h"

#include <strings.h>

const char *reply_last_value(const struct reply *reply)
{
    return reply_value(reply, 0, reply->columns - 1);
}

bool reply_is_true(const struct reply *reply)
{
    static const char *const truths[] = {"1", "t", "true", "on", "yes"};
    const char *value = reply_last_value(reply);
    for (size_t i = 0; value && i < COUNT_OF(truths); i++)
        if (strcasecmp(value, truths[i]) == 0)
            return true;
    return false;
}

enum lock_wait reply_lock_wait(const struct reply *reply)
{
    if (reply->outcome != REPLY_OK)
        return LOCK_WAIT_UNKNOWN;
    return reply_is_true(reply) ? LOCK_WAIT_YES : LOCK_WAIT_NO;
}
