/* The one monotonic clock. All times and durations are nanoseconds. */
#pragma once

#include <stdint.h>

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)
#define SECOND INT64_C(1000000000)

int64_t clock_now(void);

/* Sleeps the whole time, through signals too. */
void clock_sleep(int64_t duration);

/* The timeout for poll() that ends at `deadline`: rounded up, and 0 once it has passed. */
int clock_poll_timeout(int64_t deadline);

/* The wall clock as "2024-05-01T12:00:00.000Z". */
enum { CLOCK_STAMP_SIZE = 32 };
void clock_stamp(char stamp[CLOCK_STAMP_SIZE]);
