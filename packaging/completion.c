/* Writes the completion script for bash. Where it offers nothing, bash offers files. */
#include "checker/findings/guarantee.h"
#include "drivers/profiles/profile.h"
#include "packaging/generator.h"

#include <ctype.h>
#include <string.h>

#define LOCAL "local:"

static void add_names(struct text *text, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        text_format(text, "%s ", names[i]);
}

static void add_values(struct text *text, const struct option *option)
{
    if (strcmp(option->name, "isolation") == 0)
        add_names(text, isolation_names, ISOLATION_COUNT);
    else if (strcmp(option->value, "LEVEL") == 0)
        add_names(text, level_names, LEVEL_COUNT);
    else if (strcmp(option->value, "GUARANTEE") == 0)
        add_names(text, guarantee_names, GUARANTEE_COUNT);
    else if (strcmp(option->name, "profile") == 0)
        for (const struct profile_source *source = profile_sources; source->name; source++)
            text_format(text, "%s ", source->name);
    else if (islower((unsigned char)option->value[0])) /* "text|json" */
        for (const char *at = option->value; *at; at++)
            text_add_bytes(text, *at == '|' ? " " : at, 1);
}

/* The description of `run` names every throwaway server. */
static void add_local_targets(struct text *text)
{
    for (const char *at = run_command.description; (at = strstr(at, LOCAL)); at++)
        if (islower((unsigned char)at[strlen(LOCAL)]))
            text_format(text, "%.*s ", (int)strcspn(at, " ,.;"), at);
}

static void add_command(struct text *text, const struct command *command)
{
    for (const struct option *option = command->options; option->name; option++) {
        if (!option->value)
            continue;
        text_format(text, "    '%s --%s '*) offer='", command->name, option->name);
        add_values(text, option);
        text_add(text, "' ;;\n");
    }
    text_format(text, "    '%s '*' -'*) offer='--help", command->name);
    for (const struct option *option = command->options; option->name; option++)
        text_format(text, " --%s", option->name);
    text_add(text, "' ;;\n");
    if (strstr(command->operands, "TARGET")) {
        /* Where a file comes first, an empty word is left to it. */
        text_format(text, "    '%s '%s) offer='", command->name,
                    strstr(command->operands, "FILE") ? "*' local'*" : "*");
        add_local_targets(text);
        text_add(text, "' ;;\n");
    }
}

static void write_completion(struct text *text)
{
    text_add(text, "# bash completion for popcheck " POPCHECK_VERSION "\n"
                   "_popcheck() {\n"
                   "    # COMP_WORDS is also split at : and =, so the line is split afresh.\n"
                   "    local line=${COMP_LINE:0:COMP_POINT} words offer=\n"
                   "    local word=${line##*[[:space:]]}\n"
                   "    read -ra words <<<\"${line%\"$word\"}\"\n"
                   "    local previous=${words[-1]}\n"
                   "    [[ $word != --*=* ]] || previous=${word%%=*} word=${word#*=}\n"
                   "    case \"${words[1]-} $previous $word\" in\n"
                   "    ' '* | 'help '*) offer='--help --version");
    for (const struct command *const *command = commands; *command; command++)
        text_format(text, " %s", (*command)->name);
    text_add(text, "' ;;\n");
    for (const struct command *const *command = commands; *command; command++)
        add_command(text, *command);
    text_add(text, "    esac\n"
                   "    mapfile -t COMPREPLY < <(compgen -W \"$offer\" -- \"$word\")\n"
                   "    if [[ $word == *:* && $COMP_WORDBREAKS == *:* ]]; then\n"
                   "        COMPREPLY=(\"${COMPREPLY[@]#*:}\")\n"
                   "    fi\n"
                   "}\n"
                   "complete -o default -F _popcheck popcheck\n");
}

int main(int argc, char **argv)
{
    return generate(argc, argv, write_completion);
}
