#!/bin/bash
# Runs the console blocks of README.md and docs/*.md, or of the pages given as arguments.
# Label: plain
#
# Each page gets one shell, in a scratch folder with a copy of examples/. In a ```console block a
# command follows "$ ", goes on after a line that ends in \ or |, and ends in "# exit N" unless it
# exits with 0. Each line shown after it must occur in its output, in order; any number matches any
# other, as does any run of spaces, and "..." is skipped. Commands that start with ./bootstrap or
# sudo are not run. A ```yaml block whose first line is "# NAME.yaml" is saved under that name.
# A page that fails while one of its runs accuses the server is tried again, as `trusting` would.
. tests/support/run.sh

normalise() {
    sed -E 's/popcheck_[0-9a-f]+/popcheck_0/g; s/[0-9]+(,[0-9]{3})*/0/g
            s/[[:space:]]+/ /g; s/^ //; s/ $//' "$1"
}

# first_missing SHOWN OUTPUT: the number of the first shown line that the output lacks, if any.
first_missing() {
    awk -v output=<(normalise "$2") '$0 != "" && $0 != "..." {
        do if ((getline line <output) <= 0) { print NR; exit }
        while (!index(line, $0))
    }' <(normalise "$1")
}

# The page's commands share this shell's variables, hence the prefix on ours.
page_fail() {
    echo "FAILED at $page_name:$page_command_line: $1"
    echo "\$ $page_command"
    head -n 80 "$page_files.output"
    exit 1
}

page_run_command() {
    local page_wanted=0 page_code=0 page_missing
    [[ -n $page_command && ! $page_command =~ ^(\./bootstrap|sudo ) ]] || return 0
    [[ ! $page_command =~ \#\ exit\ ([0-9]+)$ ]] || page_wanted=${BASH_REMATCH[1]}
    echo "$page_command" >>"$scratch/commands"
    eval "$page_command" >"$page_files.output" 2>&1 </dev/null 3<&- || page_code=$?
    [ "$page_code" = "$page_wanted" ] || page_fail "exit $page_code, not $page_wanted"
    page_missing=$(first_missing "$page_files.shown" "$page_files.output") ||
        page_fail "cannot compare the output"
    [ -z "$page_missing" ] ||
        page_fail "the output lacks: $(sed -n "${page_missing}p" "$page_files.shown")"
}

page_read_console_line() {
    if [[ $page_command == *[\\\|] ]]; then
        page_command+=$'\n'$1
    elif [[ $1 == '$ '* ]]; then
        page_run_command
        page_command=${1#\$ } page_command_line=$page_number
        : >"$page_files.shown"
    elif [ -n "$page_command" ]; then
        printf '%s\n' "$1" >>"$page_files.shown"
    else
        page_command_line=$page_number
        page_fail "a console block starts with a command"
    fi
}

# run_page PAGE FOLDER
run_page() (
    set +eu +o pipefail
    trap - ERR
    page_name=$1 page_files=$2 page_block='' page_number=0
    page_command='' page_command_line=0
    exec 3<"$page_name" || exit
    [ ! -d examples ] || cp -r examples "$page_files"
    cd "$page_files" && : >"$page_files.output" || exit
    while IFS= read -r -u 3 page_line; do
        page_number=$((page_number + 1))
        case $page_block:$page_line in
        :'```'*) page_block=${page_line#'```'} page_block=${page_block:-other} ;;
        *:'```') page_run_command && page_block='' page_command='' ;;
        console:*) page_read_console_line "$page_line" ;;
        yaml:'# '*.yaml)
            page_saved=${page_line#'# '} page_block=saved
            echo "$page_line" >"$page_saved"
            ;;
        yaml:*) page_block=other ;;
        saved:*) printf '%s\n' "$page_line" >>"$page_saved" ;;
        esac
    done
    [ -z "$page_block" ] || page_fail "a block is not closed"
    echo "ok  $page_name  $SECONDS s"
)

try_page() {
    local try file
    for ((try = 1; try <= tries; try++)); do
        folder=$(mktemp -d "$scratch/page-XXXXXX")
        SECONDS=0
        run_page "$1" "$folder" && return
        server_is_accused || return
        while read -r file; do audit_report "$file"; done < <(reports)
    done
    return 1
}

# The test itself must be able to fail.
fence='```'
for wrong in '$ false' '$ true  # exit 1' $'$ echo one\ntwo' $'$ echo a; echo b\nb\na'; do
    printf '%s\n' "${fence}console" "$wrong" "$fence" >"$scratch/wrong.md"
    expect 1 try_page "$scratch/wrong.md"
    contains "$out" "FAILED at $scratch/wrong.md:2"
done
rm "$scratch/commands"

if [ $# = 0 ]; then
    mapfile -t pages < <(find docs -name '*.md' | sort)
    set -- README.md "${pages[@]}"
fi
for page; do
    [ "$(jobs -r | wc -l)" -lt 2 ] || wait -n || true
    { try_page "$page" || touch "$scratch/failed"; } | cat &
done
wait
: >"$out"
[ ! -e "$scratch/failed" ] || fail "a page is wrong"
has_content "$scratch/commands"
