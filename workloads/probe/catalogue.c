#include "workloads/probe/catalogue.h"

#include "base/input/yaml_tree.h"
#include "base/name.h"

#include <fnmatch.h>
#include <string.h>

bool catalogue_add(case_vector *cases, const char *name, const char *schedule, struct error *error)
{
    struct script script = {0};
    if (!script_parse(schedule, &script, error))
        return false;
    vector_push(cases, (struct probe_case){memory_string(name), script});
    return true;
}

static bool add_entry(case_vector *cases, const struct tree_node *name,
                      const struct tree_node *schedule, struct error *error)
{
    if (schedule->kind != TREE_SCALAR)
        return tree_fail(schedule, error, "expected a schedule, such as R1[x] W2[x] C2 R1[x]");
    return catalogue_add(cases, name->text, schedule->text, error) ||
           tree_fail(schedule, error, "schedule:%s", error->message);
}

static bool add_entries(case_vector *cases, const struct tree_node *root, struct error *error)
{
    if (root->count == 0)
        return tree_fail(root, error, "expected lines such as 'my-case: R1[x] W2[x] C2 R1[x]'");
    for (size_t i = 0; i < root->count; i++)
        if (!add_entry(cases, root->kind == TREE_MAP ? root->keys[i] : root->values[i],
                       root->values[i], error))
            return false;
    return true;
}

bool catalogue_load(case_vector *cases, const char *path, struct error *error)
{
    struct tree *tree =
        path ? tree_load(path, error)
             : tree_parse("catalogue.yaml", catalogue_source, strlen(catalogue_source), error);
    const bool loaded = tree && add_entries(cases, tree_root(tree), error);
    tree_free(tree);
    return loaded;
}

static bool matches(const char *pattern, const char *name)
{
    return name_equal(pattern, name) || fnmatch(pattern, name, FNM_CASEFOLD) == 0;
}

static bool check_pattern(const case_vector *cases, const char *pattern, struct error *error)
{
    const char **names = memory_zeroed(cases->count, sizeof *names);
    bool found = false;
    for (size_t i = 0; i < cases->count; i++) {
        names[i] = cases->items[i].name;
        found = found || matches(pattern, names[i]);
    }
    const size_t nearest = name_nearest(pattern, names, cases->count);
    if (!found && nearest < cases->count)
        error_format(error, ERROR_INPUT, "unknown case '%s'; did you mean '%s'?", pattern,
                     names[nearest]);
    else if (!found)
        error_format(error, ERROR_INPUT, "unknown case '%s'; --list shows them all", pattern);
    free(names);
    return found;
}

static void free_case(struct probe_case *entry)
{
    free(entry->name);
    script_free(&entry->script);
}

bool catalogue_select(case_vector *cases, const string_list *patterns, struct error *error)
{
    for (size_t i = 0; i < patterns->count; i++)
        if (!check_pattern(cases, patterns->items[i], error))
            return false;
    size_t kept = 0;
    for (size_t i = 0; i < cases->count; i++) {
        bool wanted = false;
        for (size_t j = 0; j < patterns->count; j++)
            wanted = wanted || matches(patterns->items[j], cases->items[i].name);
        if (wanted)
            cases->items[kept++] = cases->items[i];
        else
            free_case(&cases->items[i]);
    }
    cases->count = kept;
    return true;
}

void catalogue_free(case_vector *cases)
{
    for (size_t i = 0; i < cases->count; i++)
        free_case(&cases->items[i]);
    vector_free(cases);
}
