# shellcheck shell=bash
# Sourced by test scripts: a scratch folder, and assertions. No assertion is true of a file that is
# missing, or of one that is empty unless it says so.
set -Eeuo pipefail
shopt -s inherit_errexit

export POPCHECK=${POPCHECK:-$PWD/build/popcheck}
export POPCHECK_BUILD=${POPCHECK_BUILD:-$PWD/build}
export POPCHECK_REFERENCE=${POPCHECK_REFERENCE:-$PWD/../shared}
scratch=$(mktemp -d "${TMPDIR:-/tmp}/popcheck-test-XXXXXX")
out=$scratch/stdout
err=$scratch/stderr

# Whatever looks for popcheck on the PATH finds the program under test.
mkdir "$scratch/.path"
ln -s "$(realpath "$(command -v "$POPCHECK" || echo "$POPCHECK")")" "$scratch/.path/popcheck"
PATH=$scratch/.path:$PATH

# subject FILE: names a program under test other than popcheck, so that tests/hollow can replace it.
subject() { echo "${POPCHECK_STAND_IN:-$1}"; }

# A subshell's exit code can be lost, as in $(...) or <(...), so a failure also leaves a mark.
fail() {
    [ ! -s "$out" ] || tail -v -n 60 "$out" >&2
    [ ! -s "$err" ] || tail -v -n 60 "$err" >&2
    echo "FAILED at ${BASH_SOURCE[-1]}:${BASH_LINENO[*]: -2:1}: $*" >&2
    : >"$scratch/.failed"
    exit 1
}
trap 'fail "exit $?: $BASH_COMMAND"' ERR

# at_exit FUNCTION: calls it however the test ends, before those that were named earlier.
at_exit() { exit_functions=("$1" "${exit_functions[@]}"); }
exit_functions=()
end_test() {
    local code=$? function
    for function in "${exit_functions[@]}"; do "$function" || true; done
    [ ! -e "$scratch/.failed" ] || code=1
    rm -rf "$scratch"
    exit "$code"
}
trap end_test EXIT

# capture COMMAND...: keeps the command's output in $out and $err, and its exit code in $code.
capture() {
    code=0
    "$@" >"$out" 2>"$err" || code=$?
}

# expect CODE COMMAND...: the same, and the exit code must be that one.
expect() {
    capture "${@:2}"
    [ "$code" = "$1" ] || fail "exit $code, not $1: ${*:2}"
}

has_content() { [[ -f $1 && -s $1 ]] || fail "$1 is missing or empty"; }
is_empty() { [[ -f $1 && ! -s $1 ]] || fail "$1 is missing or not empty"; }

# same FILE FILE
same() {
    has_content "$1"
    cmp -s -- "$1" "$2" || fail "$1 and $2 differ:"$'\n'"$(diff -- "$1" "$2" 2>&1 | head -n 40 || true)"
}

# contains FILE TEXT
contains() {
    [ -n "$2" ] || fail "no text to look for in $1"
    grep -qF -- "$2" "$1" || fail "'$2' is not in $1"
}

# lacks FILE TEXT, no_line_matches FILE REGEX
lacks() { finds_nothing -F "$1" "$2"; }
no_line_matches() { finds_nothing -E "$1" "$2"; }

# finds_nothing SYNTAX FILE PATTERN. Only grep's exit code 1 means that it looked and found nothing.
finds_nothing() {
    local found=0
    has_content "$2"
    LC_ALL=C grep -n -m 10 "$1" -- "$3" "$2" >&2 || found=$?
    [ "$found" != 0 ] || fail "'$3' is in $2"
    [ "$found" = 1 ] || fail "cannot search $2 for '$3'"
}

# never_prints TEXT: the last command printed something, but on neither stream this.
never_prints() {
    cat "$out" "$err" >"$scratch/.printed"
    lacks "$scratch/.printed" "$1"
}

# one_line TEXT: standard error is one line, which holds the text.
one_line() {
    contains "$err" "$1"
    [ "$(wc -l <"$err")" = 1 ] || fail "not one line on standard error"
}

# fits_a_screen FILE: ASCII within 100 columns.
fits_a_screen() { no_line_matches "$1" '.{101}|[^ -~]'; }

# json FILE FILTER: the file is one JSON document, of which the jq filter yields true and nothing
# else, at least once. Unlike jq's own, this `all` refuses to speak of nothing.
json() {
    local results
    results=$(jq --slurp --compact-output "
        def all(items; test): [items] | if . == [] then error(\"all of nothing\")
                                        else any(test | not) | not end;
        def all(test): all(.[]; test);
        def all: all(.);
        if length == 1 then [.[0] | ($2)] | unique else error(\"\(length) documents\") end" "$1") ||
        fail "cannot ask of $1: $2"
    [ "$results" = '[true]' ] || fail "not true of $1, but ${results:0:200}: $2"
}

# eventually COMMAND...: waits until the command succeeds, and fails once the background process
# $pid has ended without that. It looks $patience times; giving up has timeout's exit code.
eventually() {
    local looks=${patience:-3000}
    while ((looks-- > 0)); do
        if [ -n "${pid:-}" ] && ! kill -0 "$pid" 2>/dev/null; then
            "$@" || fail "process $pid has ended, and it is not true: $*"
            return
        fi
        "$@" && return
        sleep 0.1
    done
    (fail "still not true: $*") || rm "$scratch/.failed"
    exit 124
}
