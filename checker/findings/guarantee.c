#include "checker/findings/guarantee.h"

#include "base/name.h"

#include <string.h>

#define AS_NAME(id, name, ...) name,
#define AS_ROW(id, name, scope, fresh, includes, level, promise) \
    {scope, fresh, GUARANTEE_##includes, level, promise},
const char *const guarantee_names[GUARANTEE_COUNT] = {GUARANTEES(AS_NAME)};
const struct guarantee_info guarantee_table[GUARANTEE_COUNT] = {GUARANTEES(AS_ROW)};
_Static_assert(PHENOMENON_FIRST_GUARANTEE + GUARANTEE_COUNT == PHENOMENON_G1A,
               "anomaly.h leaves a phenomenon for each guarantee");

bool guarantees_parse(const char *typed, level_set *set, struct error *error)
{
    char *copy = memory_string(typed), *rest = copy;
    bool known = true;
    for (char *name; known && (name = strsep(&rest, ","));) {
        size_t index;
        known = name_choose("guarantee", name + strspn(name, " "), guarantee_names, GUARANTEE_COUNT,
                            &index, error);
        *set |= known ? GUARANTEE_BIT(index) : 0;
    }
    free(copy);
    return known;
}

void guarantees_add_names(struct text *text, level_set set, const char *separator)
{
    const char *before = "";
    for (size_t i = 0; i < GUARANTEE_COUNT; i++)
        if (set & GUARANTEE_BIT(i)) {
            text_format(text, "%s%s", before, guarantee_names[i]);
            before = separator;
        }
}

level_set guarantee_and_weaker(enum guarantee guarantee)
{
    level_set set = 0;
    for (; !(set & GUARANTEE_BIT(guarantee)); guarantee = guarantee_table[guarantee].includes)
        set |= GUARANTEE_BIT(guarantee);
    return set;
}

level_set guarantee_and_stronger(enum guarantee guarantee)
{
    level_set set = 0;
    for (enum guarantee other = 0; other < GUARANTEE_COUNT; other++)
        if (guarantee_and_weaker(other) & GUARANTEE_BIT(guarantee))
            set |= GUARANTEE_BIT(other);
    return set;
}
