/* The files of a folder or an archive. Hidden ones, and those that macOS adds, are left out. */
#pragma once

#include "base/input/input.h"
#include "base/string_list.h"

enum { BUNDLE_MOST_FILES = 100000, BUNDLE_LONGEST_PATH = 4096 };

struct bundle;

/* Links to other folders are not followed. */
struct bundle *bundle_from_folder(const char *path, struct error *error);

/* The input is an archive, and must outlive the bundle. */
struct bundle *bundle_from_archive(struct input *input, struct error *error);
void bundle_free(struct bundle *bundle);

/* For messages. */
const char *bundle_name(const struct bundle *bundle);

/* Within the bundle. Those of an archive stand in its own order, in which they open fastest. */
const string_list *bundle_paths(const struct bundle *bundle);

/* The paths of what is neither among those nor a folder, such as links in an archive. */
const string_list *bundle_unreadable(const struct bundle *bundle);

/* Close one file before the next is opened. It is named "BUNDLE/PATH". */
struct input *bundle_open(struct bundle *bundle, size_t index, struct error *error);
