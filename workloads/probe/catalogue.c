#include "workloads/probe/catalogue.h"

#include "base/input/yaml_tree.h"
#include "base/name.h"

#include <string.h>

bool catalogue_add(case_vector *cases, const char *name, const char *schedule, struct error *error)
{
    struct script script = {0};
    if (!script_parse(schedule, &script, error))
        return false;
    vector_push(cases, (struct probe_case){.name = memory_string(name), .script = script});
    return true;
}

bool catalogue_prepare(struct probe_case *entry, enum family family, struct schema *schema,
                       struct error *error)
{
    if (!features_apply(&entry->features, family, schema, error))
        return false;
    for (size_t i = 0; i < entry->sends.count; i++) {
        struct step *step = &entry->script.schedule.steps.items[i];
        const char *name = entry->sends.items[i];
        if (!*name)
            continue;
        const struct statement_kind *kind = statement_named(schema->statements, name);
        if (!kind || !kind->number || !kind->sql)
            return error_set(error, ERROR_INPUT, "its features have no statement '%s'", name);
        if (step->type != STEP_OP || kind->place || kind->op_count > 1 ||
            step->kind != (kind->op_count ? kind->records[0] : OP_READ))
            return error_set(error, ERROR_INPUT, "the statement %s cannot send step %zu", name,
                             i + 1);
        step->statement = kind->number;
    }
    return true;
}

static bool read_sends(struct probe_case *entry, const struct tree_node *map, struct error *error)
{
    if (map && map->kind != TREE_MAP)
        return tree_fail(map, error, "expected numbers of steps, each with a statement's name");
    for (size_t i = 0; map && i < map->count; i++) {
        uint64_t step = 0;
        if (!tree_count(map->keys[i], 1, entry->script.schedule.steps.count, &step, error))
            return false;
        while (entry->sends.count < step)
            string_list_add(&entry->sends, "");
        if (!tree_copy(map->values[i], &entry->sends.items[step - 1], error))
            return false;
    }
    return true;
}

/* A mistake is found with its line, on the first family of servers that has the features. */
static bool check_sends(struct probe_case *entry, struct error *error)
{
    for (enum family family = 0; (int)family < FAMILY_COUNT; family++) {
        bool offered = true;
        for (size_t i = 0; i < entry->features.count; i++)
            offered = offered && entry->features.items[i]->variants[family].offered;
        if (!offered)
            continue;
        struct schema schema = {.statements =
                                    statement_table_load(family_protocol(family), NULL, error)};
        const bool sound = schema.statements && catalogue_prepare(entry, family, &schema, error);
        schema_free(&schema);
        return sound;
    }
    return error_set(error, ERROR_INPUT, "no server has all of these features");
}

static bool read_needs(struct probe_case *entry, const struct tree_node *map,
                       const struct feature_catalogue *features, struct error *error)
{
    const struct tree_node *list = tree_require(map, "features", error);
    string_list names = {0};
    const bool good = list && tree_strings(list, &names, error) &&
                      (feature_catalogue_choose(features, &names, &entry->features, error) ||
                       tree_locate(list, error)) &&
                      read_sends(entry, tree_get(map, "send"), error) &&
                      (check_sends(entry, error) || tree_locate(map, error));
    string_list_free(&names);
    script_number_rows_as_runs_do(&entry->script);
    return good;
}

static bool add_entry(case_vector *cases, const struct tree_node *name,
                      const struct tree_node *entry, const struct feature_catalogue *features,
                      struct error *error)
{
    const bool featured = name != entry && tree_get(entry, "schedule");
    const struct tree_node *schedule = featured ? tree_get(entry, "schedule") : entry;
    if (schedule->kind != TREE_SCALAR)
        return tree_fail(schedule, error, "expected a schedule, such as R1[x] W2[x] C2 R1[x]");
    if (!catalogue_add(cases, name->text, schedule->text, error))
        return tree_fail(schedule, error, "schedule:%s", error->message);
    return !featured ||
           (tree_check_keys(entry, (const char *[]){"schedule", "features", "send", NULL}, error) &&
            read_needs(&vector_last(cases), entry, features, error));
}

static bool add_entries(case_vector *cases, const struct tree_node *root,
                        const struct feature_catalogue *features, struct error *error)
{
    if (root->count == 0)
        return tree_fail(root, error, "expected lines such as 'my-case: R1[x] W2[x] C2 R1[x]'");
    for (size_t i = 0; i < root->count; i++)
        if (!add_entry(cases, root->kind == TREE_MAP ? root->keys[i] : root->values[i],
                       root->values[i], features, error))
            return false;
    return true;
}

bool catalogue_load(case_vector *cases, const char *path, const struct feature_catalogue *features,
                    struct error *error)
{
    struct tree *tree =
        path ? tree_load(path, error)
             : tree_parse("catalogue.yaml", catalogue_source, strlen(catalogue_source), error);
    const bool loaded = tree && add_entries(cases, tree_root(tree), features, error);
    tree_free(tree);
    return loaded;
}

void catalogue_add_line(struct text *text, const struct probe_case *entry)
{
    text_add_printable(text, entry->name);
    text_add(text, entry->features.count ? ": {schedule: \"" : ": ");
    schedule_add_text(text, &entry->script.schedule);
    for (size_t i = 0; i < entry->features.count; i++)
        text_format(text, "%s%s", i ? ", " : "\", features: [", entry->features.items[i]->name);
    text_add(text, entry->features.count ? "], send: {" : "");
    for (size_t i = 0; i < entry->sends.count; i++)
        if (*entry->sends.items[i])
            text_format(text, "%zu: %s%s", i + 1, entry->sends.items[i],
                        i + 1 < entry->sends.count ? ", " : "");
    text_add(text, entry->features.count ? "}}\n" : "\n");
}

static bool check_pattern(const case_vector *cases, const char *pattern, struct error *error)
{
    const char **names = memory_zeroed(cases->count, sizeof *names);
    bool found = false;
    for (size_t i = 0; i < cases->count; i++) {
        names[i] = cases->items[i].name;
        found = found || name_matches(pattern, names[i]);
    }
    if (!found)
        name_refuse("case", pattern, names, cases->count, "--list shows them all", error);
    free(names);
    return found;
}

void catalogue_remove(case_vector *cases, size_t index)
{
    struct probe_case *entry = &cases->items[index];
    free(entry->name);
    script_free(&entry->script);
    vector_free(&entry->features);
    string_list_free(&entry->sends);
    memmove(entry, entry + 1, (--cases->count - index) * sizeof *entry);
}

bool catalogue_select(case_vector *cases, const string_list *patterns, struct error *error)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (!check_pattern(cases, patterns->items[i], error))
            return false;
    for (size_t i = cases->count; i-- > 0;) {
        bool wanted = false;
        for (size_t j = 0; j < patterns->count; j++)
            wanted = wanted || name_matches(patterns->items[j], cases->items[i].name);
        if (!wanted)
            catalogue_remove(cases, i);
    }
    return true;
}

void catalogue_free(case_vector *cases)
{
    while (cases->count)
        catalogue_remove(cases, cases->count - 1);
    vector_free(cases);
}
