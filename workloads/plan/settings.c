#include "workloads/plan/settings.h"

#include "base/clock.h"
#include "base/name.h"
#include "base/quantity.h"
#include "base/random.h"
#include "workloads/faults/words.h"

#include <inttypes.h>
#include <string.h>

#define DEFAULT_TIME (3 * SECOND)
#define NEEDED_LOCKING_READS 0.2
enum { DEFAULT_SEEDS = 1000000 }; /* short enough to type */

const char *const workload_names[WORKLOAD_KIND_COUNT] = {"list-append", "register", "predicate"};
static const char *const distribution_names[] = {"uniform", "zipfian"};

enum setting_type {
    TYPE_WORKLOAD,
    TYPE_DISTRIBUTION,
    TYPE_COUNT,    /* below `least` it has no value */
    TYPE_DURATION, /* likewise */
    TYPE_SHARE,    /* below 0 it has no value */
    TYPE_SWITCH,
    TYPE_FAULTS,
    TYPE_COMMANDS,
};

struct setting {
    const char *name, *initial;
    size_t offset;
    enum setting_type type;
    uint64_t least, most;
};

#define AS_ROW(name, placeholder, initial, help, member, type, least, most) \
    {name, initial, offsetof(struct settings, member), TYPE_##type, least, most},
static const struct setting table[] = {SETTINGS(AS_ROW)};

#define AS_NAME(name, ...) name,
const char *const setting_names[] = {SETTINGS(AS_NAME)};
const size_t setting_count = COUNT_OF(table);

static bool parse_duration(const struct setting *setting, const char *value, int64_t *duration,
                           struct error *error)
{
    return quantity_duration(value, duration, error) &&
           (*duration >= (int64_t)setting->least ||
            error_set(error, ERROR_INPUT, "the time must be longer than 0"));
}

/* Kinds separated by commas. FAULT_COMMAND is not named: it comes with the commands. */
static bool parse_faults(const char *value, uint32_t *faults, struct error *error)
{
    for (const char *at = value;; at++) {
        at += strspn(at, " ");
        const size_t length = strcspn(at, ",");
        char *name = memory_substring(at, length);
        size_t kind;
        const bool known = name_choose("fault", name, fault_names, fault_kind_count, &kind, error);
        free(name);
        if (!known)
            return false;
        *faults |= 1U << kind;
        at += length;
        if (!*at)
            return true;
    }
}

static bool parse_command(const char *value, string_list *commands, struct error *error)
{
    string_list words = {0};
    const bool valid = words_split(value, &words, error);
    string_list_free(&words);
    if (valid)
        string_list_add(commands, value);
    return valid;
}

static bool parse(struct settings *settings, const struct setting *setting, const char *value,
                  struct error *error)
{
    void *member = (char *)settings + setting->offset;
    size_t index;
    if (!value && setting->type != TYPE_SWITCH)
        return error_set(error, ERROR_INPUT, "a value is needed");
    switch (setting->type) {
    case TYPE_WORKLOAD:
        if (!name_choose("workload", value, workload_names, WORKLOAD_KIND_COUNT, &index, error))
            return false;
        settings->workload = (enum workload_kind)index;
        return true;
    case TYPE_DISTRIBUTION:
        if (!name_choose("distribution", value, distribution_names, COUNT_OF(distribution_names),
                         &index, error))
            return false;
        settings->distribution = (enum distribution)index;
        return true;
    case TYPE_COUNT:
        return quantity_count(value, setting->least, setting->most, member, error);
    case TYPE_DURATION:
        return parse_duration(setting, value, member, error);
    case TYPE_SHARE:
        return quantity_share(value, member, error);
    case TYPE_SWITCH:
        return name_truth(value ? value : "true", member, error);
    case TYPE_FAULTS:
        return parse_faults(value, member, error);
    case TYPE_COMMANDS:
        break;
    }
    return parse_command(value, member, error);
}

/* Adds the strings that would set the setting to what it is: none if it has no value. */
static void add_values(string_list *values, const struct settings *settings,
                       const struct setting *setting)
{
    const void *member = (const char *)settings + setting->offset;
    struct text text = {0};
    switch (setting->type) {
    case TYPE_WORKLOAD:
        text_add(&text, workload_names[settings->workload]);
        break;
    case TYPE_DISTRIBUTION:
        text_add(&text, distribution_names[settings->distribution]);
        break;
    case TYPE_COUNT:
        if (*(const uint64_t *)member >= setting->least)
            text_format(&text, "%" PRIu64, *(const uint64_t *)member);
        break;
    case TYPE_DURATION:
        if (*(const int64_t *)member >= (int64_t)setting->least)
            quantity_add_duration(&text, *(const int64_t *)member);
        break;
    case TYPE_SHARE: /* as a percentage with decimals, since a share may not have an exponent */
        if (*(const double *)member < 0)
            break;
        text_format(&text, "%.10f", *(const double *)member * 100);
        while (text.bytes[text.length - 1] == '0')
            text_truncate(&text, text.length - 1);
        text_truncate(&text, text.length - (text.bytes[text.length - 1] == '.'));
        text_add_char(&text, '%');
        break;
    case TYPE_SWITCH:
        text_add(&text, *(const bool *)member ? "true" : "false");
        break;
    case TYPE_FAULTS:
        settings_add_faults(&text, settings, ",", false);
        break;
    case TYPE_COMMANDS:
        string_list_extend(values, member);
        break;
    }
    if (text.length)
        string_list_add(values, text.bytes);
    text_free(&text);
}

void settings_init(struct settings *settings)
{
    *settings = (struct settings){.seed = random_entropy() % DEFAULT_SEEDS, .locking_reads = -1};
    struct error never;
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (table[i].initial)
            parse(settings, &table[i], table[i].initial, &never);
}

void settings_copy(struct settings *to, const struct settings *from)
{
    *to = *from;
    to->fault_starts = to->fault_stops = (string_list){0};
    string_list_extend(&to->fault_starts, &from->fault_starts);
    string_list_extend(&to->fault_stops, &from->fault_stops);
}

void settings_free(struct settings *settings)
{
    string_list_free(&settings->fault_starts);
    string_list_free(&settings->fault_stops);
}

bool settings_set(struct settings *settings, const char *name, const char *value,
                  struct error *error)
{
    size_t index;
    return name_choose("setting", name, setting_names, setting_count, &index, error) &&
           parse(settings, &table[index], value, error);
}

static const char *fault_that_needs(const struct settings *settings, enum fault_need need)
{
    for (size_t kind = 0; kind < fault_kind_count; kind++)
        if (settings_has_fault(settings, kind) && fault_kinds[kind].needs & need)
            return fault_kinds[kind].name;
    return NULL;
}

static bool faults_fit(const struct settings *settings, const struct cluster_options *target,
                       struct error *error)
{
    const char *name = target->targets.items[0];
    if (!cluster_target_is_local(name)) {
        const char *unfit = fault_that_needs(settings, NEEDS_LOCAL_TARGET);
        return !unfit || error_set(error, ERROR_INPUT,
                                   "the fault '%s' needs a local: target; on your own servers use "
                                   "fault-start and fault-stop",
                                   unfit);
    }
    const char *promoting = fault_that_needs(settings, NEEDS_REPLICA);
    if (!promoting)
        return true;
    const struct local_kind *kind = local_find_kind(name, error);
    return kind && (local_check_promotion(kind, &target->server_settings, error) ||
                    error_prefix(error, "the fault '%s' cannot be used", promoting));
}

bool settings_check(const struct settings *settings, const struct cluster_options *target,
                    struct error *error)
{
    if (settings->min_ops > settings->max_ops)
        return error_set(error, ERROR_INPUT,
                         "min-ops (%" PRIu64 ") is more than max-ops (%" PRIu64 "); raise max-ops",
                         settings->min_ops, settings->max_ops);
    if (settings->index_reads + settings->locking_reads > 1.000001)
        return error_set(error, ERROR_INPUT,
                         "index-reads (%g%%) and locking-reads (%g%%) add up to more than 100%%; "
                         "lower one",
                         settings->index_reads * 100, settings->locking_reads * 100);
    if (settings->fault_starts.count != settings->fault_stops.count)
        return error_set(
            error, ERROR_INPUT,
            "each fault-start needs one fault-stop that heals it; there are %zu and %zu",
            settings->fault_starts.count, settings->fault_stops.count);
    return faults_fit(settings, target, error);
}

void settings_choose_locking(struct settings *settings, bool needed)
{
    const double room = 1 - settings->index_reads;
    if (settings->locking_reads < 0)
        settings->locking_reads = !needed                       ? 0
                                  : room < NEEDED_LOCKING_READS ? room
                                                                : NEEDED_LOCKING_READS;
}

int64_t settings_time_limit(const struct settings *settings)
{
    return settings->time || settings->txns ? settings->time : DEFAULT_TIME;
}

bool settings_has_fault(const struct settings *settings, size_t kind)
{
    return kind == FAULT_COMMAND ? settings->fault_starts.count > 0 : settings->faults >> kind & 1;
}

bool settings_has_any_fault(const struct settings *settings)
{
    return settings->faults || settings_has_fault(settings, FAULT_COMMAND);
}

void settings_add_faults(struct text *text, const struct settings *settings, const char *separator,
                         bool with_commands)
{
    for (size_t kind = 0, count = 0; kind < fault_kind_count + with_commands; kind++)
        if (settings_has_fault(settings, kind))
            text_format(text, "%s%s", count++ ? separator : "", fault_kinds[kind].name);
}

bool settings_need_durability(const struct settings *settings)
{
    return fault_that_needs(settings, NEEDS_DURABLE_SERVER) != NULL;
}

void settings_describe(const struct settings *settings, struct header *header)
{
    for (size_t i = 0; i < COUNT_OF(table); i++) {
        string_list values = {0};
        add_values(&values, settings, &table[i]);
        if (table[i].type == TYPE_COMMANDS)
            header_set_list(header, table[i].name, &values);
        else if (values.count)
            header_set(header, table[i].name, values.items[0]);
        string_list_free(&values);
    }
}

void settings_add_words(struct text *text, const struct settings *settings)
{
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        string_list values = {0};
        add_values(&values, settings, setting);
        for (size_t i = 0; i < values.count; i++) {
            if (setting->initial && strcmp(values.items[i], setting->initial) == 0)
                continue;
            text_format(text, " --%s", setting->name);
            if (setting->type != TYPE_SWITCH) {
                text_add_char(text, ' ');
                text_add_shell_word(text, values.items[i]);
            }
        }
        string_list_free(&values);
    }
}
