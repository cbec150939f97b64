/* Reads a schedule as people type and paste it, from plain text, a PDF or LaTeX. */
#include "history/schedule/schedule_resolve.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 64, LARGEST_NUMBER = 999999999 };

struct parser {
    const char *at, *line_start;
    uint32_t line;
    struct schedule *schedule;
    struct error *error;
};

static uint32_t column_of(const struct parser *parser)
{
    return (uint32_t)(parser->at - parser->line_start) + 1;
}

static bool expected(const struct parser *parser, const char *what)
{
    struct text found = {0};
    char *rest = memory_substring(parser->at, strnlen(parser->at, 12));
    text_add_printable(&found, rest);
    error_format(parser->error, ERROR_INPUT, "%u:%u: expected %s, but found %s%s%s", parser->line,
                 column_of(parser), what, *rest ? "'" : "the end", text_string(&found),
                 *rest ? "'" : "");
    free(rest);
    text_free(&found);
    return false;
}

static bool take(struct parser *parser, const char *string)
{
    const size_t length = strlen(string);
    if (strncmp(parser->at, string, length) != 0)
        return false;
    parser->at += length;
    return true;
}

static void skip_blanks(struct parser *parser)
{
    while (take(parser, " ") || take(parser, "\t") || take(parser, "\xc2\xa0"))
        continue;
}

static bool take_separator(struct parser *parser)
{
    static const char *const separators[] = {
        ",",
        ".",
        ";",
        "$",
        "->",
        "-",
        "\\dots",
        "\\ldots",
        "\\cdots",
        "\\ ",
        "\\,",
        "\xe2\x80\xa6" /* an ellipsis */,
        "\xe2\x86\x92" /* an arrow */,
        "\xef\xbb\xbf",
    };
    if (take(parser, "\r\n") || take(parser, "\n") || take(parser, "\r")) {
        parser->line++;
        parser->line_start = parser->at;
        return true;
    }
    if (*parser->at == '#') {
        parser->at += strcspn(parser->at, "\r\n");
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(separators); i++)
        if (take(parser, separators[i]))
            return true;
    return false;
}

/* A plain or a subscript digit, or -1. */
static int take_digit(struct parser *parser)
{
    const unsigned char *at = (const unsigned char *)parser->at;
    if (isdigit(*at))
        return *parser->at++ - '0';
    if (at[0] != 0xe2 || at[1] != 0x82 || at[2] < 0x80 || at[2] > 0x89)
        return -1;
    parser->at += 3;
    return at[2] - 0x80;
}

/* 1, _1 or _{1}. Gives NONE if there is no number. */
static bool parse_number(struct parser *parser, uint32_t *number)
{
    const bool marked = take(parser, "_"), braced = marked && take(parser, "{");
    *number = NONE;
    for (int digit; (digit = take_digit(parser)) >= 0;) {
        if (*number != NONE && *number > LARGEST_NUMBER / 10)
            return expected(parser, "a number of at most nine digits");
        *number = (*number == NONE ? 0 : *number * 10) + (uint32_t)digit;
    }
    if (marked && *number == NONE)
        return expected(parser, "a number");
    return !braced || take(parser, "}") || expected(parser, "'}'");
}

static size_t name_length(const char *at)
{
    size_t length = 0;
    while (isalpha((unsigned char)at[length]) ||
           (length && at[length] == '_' && isalpha((unsigned char)at[length + 1])))
        length++;
    return length;
}

static bool parse_name(struct parser *parser, uint32_t *name)
{
    skip_blanks(parser);
    const size_t length = name_length(parser->at);
    if (length == 0 || length > LONGEST_NAME)
        return expected(parser, "a name of at most 64 letters, such as x");
    if (parser->schedule->names.count >= SCHEDULE_STEP_LIMIT)
        return expected(parser, "at most 10,000 names");
    char *copy = memory_substring(parser->at, length);
    *name = schedule_name(parser->schedule, copy);
    free(copy);
    parser->at += length;
    return true;
}

static bool take_word(struct parser *parser, const char *word)
{
    skip_blanks(parser);
    const size_t length = name_length(parser->at);
    if (length != strlen(word) || strncasecmp(parser->at, word, length) != 0)
        return false;
    parser->at += length;
    return true;
}

static bool parse_rows(struct parser *parser, struct step *step)
{
    step->kind = OP_SCAN;
    step->has_rows = true;
    step->first_row = (uint32_t)parser->schedule->rows.count;
    for (skip_blanks(parser); !take(parser, "}"); skip_blanks(parser)) {
        uint32_t row;
        if (!parse_name(parser, &row))
            return false;
        vector_push(&parser->schedule->rows, row);
        step->row_count++;
        skip_blanks(parser);
        take(parser, ",");
    }
    return true;
}

/* After `x in`, `x out` or `x from`. */
static bool parse_crossing(struct parser *parser, int letter, bool inward, bool moves,
                           struct step *step)
{
    if (!strchr(inward ? "IDWU" : "WU", letter))
        return expected(parser, "a write (I, D or W) for a row that crosses a predicate");
    step->row = step->key;
    step->version = NONE;
    step->kind = inward && letter != 'D' ? OP_ENTER : OP_LEAVE;
    step->form = letter == 'I' || letter == 'D' ? FORM_PLAIN : FORM_UPDATE;
    if (!parse_name(parser, &step->key))
        return false;
    if (!moves)
        return true;
    vector_push(&parser->schedule->steps, *step);
    step->kind = OP_ENTER;
    step->form = FORM_JOINED;
    return (take_word(parser, "to") || expected(parser, "'to'")) && parse_name(parser, &step->key);
}

static bool parse_operand(struct parser *parser, int letter, struct step *step)
{
    if (!parse_name(parser, &step->key) || !parse_number(parser, &step->version))
        return false;
    if (take_word(parser, "in"))
        return parse_crossing(parser, letter, true, false, step);
    if (take_word(parser, "from"))
        return parse_crossing(parser, letter, false, true, step);
    if (take_word(parser, "out")) {
        take_word(parser, "of");
        return parse_crossing(parser, letter, false, false, step);
    }
    if (take(parser, "=") || take(parser, ",")) {
        skip_blanks(parser);
        if (take(parser, "{"))
            return parse_rows(parser, step);
        char *end; /* papers show a value: x=50 or x0,50 */
        step->value = strtoll(parser->at, &end, 10);
        const size_t length = strspn(parser->at, "+-0123456789");
        step->has_value = length && end == parser->at + length;
        parser->at += length;
    }
    return true;
}

static bool parse_step(struct parser *parser)
{
    static const struct {
        char letter;
        enum op_kind kind;
        enum op_form form;
    } letters[] = {
        {'R', OP_READ, FORM_PLAIN},      {'L', OP_READ, FORM_FOR_UPDATE},
        {'S', OP_READ, FORM_SAME_VALUE}, {'W', OP_APPEND, FORM_PLAIN},
        {'U', OP_APPEND, FORM_UPDATE},   {'I', OP_APPEND, FORM_INSERT},
        {'D', OP_SCAN, FORM_DELETE},
    };
    const int letter = toupper((unsigned char)*parser->at);
    struct step step = {
        .row = NONE, .version = NONE, .line = parser->line, .column = column_of(parser)};
    size_t i = 0;
    while (i < COUNT_OF(letters) && letters[i].letter != letter)
        i++;
    if (i == COUNT_OF(letters) && letter != 'C' && letter != 'A')
        return expected(parser, "a step such as R1[x], W2[x], C1 or A2");
    parser->at++;
    if (!parse_number(parser, &step.txn))
        return false;
    if (step.txn == NONE)
        return expected(parser, "a transaction's number");
    if (i == COUNT_OF(letters)) {
        step.type = letter == 'C' ? STEP_COMMIT : STEP_ABORT;
    } else {
        step.kind = letters[i].kind;
        step.form = letters[i].form;
        skip_blanks(parser);
        const char *close = *parser->at == '(' ? ")" : "]";
        if (!take(parser, "[") && !take(parser, "("))
            return expected(parser, "'[' and a name");
        if (!parse_operand(parser, letter, &step))
            return false;
        skip_blanks(parser);
        if (!take(parser, close))
            return expected(parser, *close == ')' ? "')'" : "']'");
    }
    vector_push(&parser->schedule->steps, step);
    return true;
}

static bool parse_steps(struct parser *parser)
{
    for (;;) {
        do
            skip_blanks(parser);
        while (take_separator(parser));
        if (!*parser->at && parser->schedule->steps.count)
            return true;
        if (parser->schedule->steps.count >= SCHEDULE_STEP_LIMIT)
            return expected(parser, "at most 10,000 steps");
        if (!parse_step(parser))
            return false;
    }
}

bool schedule_parse(const char *text, struct schedule *schedule, struct error *error)
{
    struct parser parser = {text, text, 1, schedule, error};
    const bool good = parse_steps(&parser) && schedule_resolve(schedule, error);
    if (!good)
        schedule_free(schedule);
    return good;
}
