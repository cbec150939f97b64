#include "workloads/features/catalogue.h"

#include "base/name.h"
#include "workloads/features/feature_file.h"

enum { MOST_FEATURES = 1000 };

static bool add_entry(struct feature_catalogue *catalogue, const struct tree_node *name,
                      const struct tree_node *entry, const char *file, struct error *error)
{
    if (strncmp(name->text, "x-", 2) == 0) /* a place for anchors */
        return true;
    if (feature_named(catalogue, name->text))
        return tree_fail(name, error, "there is a feature '%s' already; choose another name",
                         name->text);
    if (catalogue->features.count == MOST_FEATURES)
        return tree_fail(name, error, "more than the limit of %d features", MOST_FEATURES);
    vector_push(&catalogue->features, (struct feature){.name = name->text, .file = file});
    return feature_read(name, entry, &vector_last(&catalogue->features), error);
}

/* Takes the tree, which may be NULL after a failure. */
static bool add_tree(struct feature_catalogue *catalogue, struct tree *tree, const char *file,
                     struct error *error)
{
    if (!tree)
        return false;
    vector_push(&catalogue->trees, tree);
    const struct tree_node *root = tree_root(tree);
    bool good = root->kind == TREE_MAP ||
                tree_fail(root, error, "expected names of features, each with its keys");
    for (size_t i = 0; good && i < root->count; i++)
        good = add_entry(catalogue, root->keys[i], root->values[i], file, error);
    return good;
}

bool feature_catalogue_load(struct feature_catalogue *catalogue, const string_list *files,
                            struct error *error)
{
    const char *const sources[FEATURE_KIND_COUNT] = {write_features,       read_features,
                                                     transaction_features, table_features,
                                                     plan_features,        background_features};
    bool good = true;
    for (size_t i = 0; good && i < FEATURE_KIND_COUNT; i++)
        good = add_tree(catalogue,
                        tree_parse(feature_kind_names[i], sources[i], strlen(sources[i]), error),
                        NULL, error);
    for (size_t i = 0; good && i < files->count; i++) {
        if (string_list_has(&catalogue->files, files->items[i]))
            continue;
        string_list_add(&catalogue->files, files->items[i]);
        good = add_tree(catalogue, tree_load(files->items[i], error),
                        vector_last(&catalogue->files), error);
    }
    return good;
}

void feature_catalogue_free(struct feature_catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->features.count; i++)
        feature_free(&catalogue->features.items[i]);
    for (size_t i = 0; i < catalogue->trees.count; i++)
        tree_free(catalogue->trees.items[i]);
    vector_free(&catalogue->features);
    vector_free(&catalogue->trees);
    string_list_free(&catalogue->files);
}

const struct feature *feature_named(const struct feature_catalogue *catalogue, const char *name)
{
    for (size_t i = 0; i < catalogue->features.count; i++)
        if (name_equal(name, catalogue->features.items[i].name))
            return &catalogue->features.items[i];
    return NULL;
}

static bool choose_by(const struct feature_catalogue *catalogue, const char *pattern,
                      feature_list *chosen, struct error *error)
{
    const size_t count = catalogue->features.count;
    const char **names = memory_zeroed(count, sizeof *names);
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        const struct feature *feature = &catalogue->features.items[i];
        names[i] = feature->name;
        if (name_matches(pattern, feature->name) ||
            name_equal(pattern, feature_kind_names[feature->kind])) {
            features_add(chosen, feature);
            found = true;
        }
    }
    if (!found)
        name_refuse("feature", pattern, names, count, "popcheck features lists them", error);
    free(names);
    return found;
}

bool feature_catalogue_choose(const struct feature_catalogue *catalogue, const string_list *typed,
                              feature_list *chosen, struct error *error)
{
    bool good = true;
    for (size_t i = 0; good && i < typed->count; i++) {
        char *copy = memory_string(typed->items[i]), *rest = copy;
        for (const char *pattern; good && (pattern = strsep(&rest, ","));)
            good = choose_by(catalogue, pattern + strspn(pattern, " "), chosen, error);
        free(copy);
    }
    return good;
}

bool feature_catalogue_select(const struct feature_catalogue *catalogue, const string_list *with,
                              const string_list *without, feature_list *selected,
                              struct error *error)
{
    feature_list wanted = {0}, unwanted = {0};
    const bool good = feature_catalogue_choose(catalogue, with, &wanted, error) &&
                      feature_catalogue_choose(catalogue, without, &unwanted, error);
    for (size_t i = 0; good && i < catalogue->features.count; i++) {
        const struct feature *feature = &catalogue->features.items[i];
        if ((!with->count || features_have(&wanted, feature)) && !features_have(&unwanted, feature))
            features_add(selected, feature);
    }
    vector_free(&wanted);
    vector_free(&unwanted);
    return good;
}
