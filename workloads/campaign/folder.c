#include "workloads/campaign/folder.h"

#include "base/system/file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* The state comes first, so that the others never stand without it. */
static const struct {
    const char *name;
    void (*write)(struct text *text, const struct summary *summary);
} forms[] = {
    {SUMMARY_JSON_FILE, summary_json}, {"summary.txt", summary_text}, {"junit.xml", summary_junit}};

bool campaign_folder_open(struct campaign_folder *folder, const char *name,
                          const struct progress_hooks *hooks, struct error *error)
{
    *folder = (struct campaign_folder){.name = name, .hooks = hooks, .lock = -1};
    if (!*name)
        return error_set(error, ERROR_INPUT, "--out: the folder's name is empty");
    if (!file_claim_folder(&folder->lock, name, NULL, error))
        return false;
    folder->path = realpath(name, NULL);
    if (!folder->path)
        return error_set(error, ERROR_ENVIRONMENT, "cannot open %s: %s", name, strerror(errno));
    folder->has_summary = file_exists(name, SUMMARY_JSON_FILE, false);
    for (size_t i = 0; !folder->has_summary && i < COUNT_OF(forms); i++)
        if (file_exists(name, forms[i].name, false))
            return error_set(error, ERROR_INPUT,
                             "%s holds a %s that no campaign wrote; choose another --out", name,
                             forms[i].name);
    return true;
}

void campaign_folder_close(struct campaign_folder *folder)
{
    if (folder->lock >= 0)
        close(folder->lock);
    free(folder->path);
}

bool campaign_folder_save(const struct campaign_folder *folder, struct summary *summary,
                          struct error *error)
{
    summary_compare(summary);
    bool saved = true;
    for (size_t i = 0; saved && i < COUNT_OF(forms); i++) {
        struct text text = {0};
        forms[i].write(&text, summary);
        saved = file_save_in(folder->path, forms[i].name, &text, error);
    }
    return saved;
}

enum verdict campaign_folder_conclude(const struct campaign_folder *folder, struct summary *summary,
                                      struct error *error)
{
    struct error failure = {0};
    const bool saved = error->kind == ERROR_NONE && campaign_folder_save(folder, summary, error);
    summary_compare(summary);
    struct text text = {0};
    summary_text(&text, summary);
    folder->hooks->print(&text, saved ? error : &failure);
    return summary_verdict(summary);
}
