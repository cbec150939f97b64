# shellcheck shell=bash
# Sourced by the tests that try everything which --help lists. Assign a list to a variable before
# looping over it: an empty one then ends the test.
. tests/support/test.sh

listed_commands() {
    "$POPCHECK" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' | grep . ||
        fail "--help lists no commands"
}

# listed_options COMMAND: some commands have none, but each has a help.
listed_options() {
    local help
    help=$("$POPCHECK" "$1" --help)
    [[ $help == "Usage: popcheck $1"* ]] || fail "$1 has no help"
    [[ $help != *$'\nOptions:'* ]] || grep -oE '^  --[a-z-]+' <<<"$help" || fail "$1 lists no options"
}
