#!/bin/bash
# The manual page and the completion script say what --help says.
# Label: plain
. tests/support/help.sh

# writes GENERATOR FILE: the file, as the build has it for installing.
writes() {
    expect 0 "$(subject "$POPCHECK_BUILD/packaging/$1")" "$scratch/$2"
    same "$scratch/$2" "$POPCHECK_BUILD/packaging/$2"
}
writes write_manual popcheck.1
writes write_completion popcheck.bash

expect 0 env MANWIDTH=200 LC_ALL=C man --warnings -l "$scratch/popcheck.1"
is_empty "$err"
cp "$out" "$scratch/manual"

# shellcheck source=/dev/null
. "$scratch/popcheck.bash"
offers() {
    set +e # as in the interactive shell that it is written for
    trap - ERR
    COMP_LINE="popcheck $1" COMP_WORDBREAKS=' =:'
    COMP_POINT=${#COMP_LINE}
    _popcheck
    echo " ${COMPREPLY[*]} "
}
completes() { [ "$(offers "$1")" = " $2 " ] || fail "'$1' offers '$(offers "$1")', not '$2'"; }

commands=$(listed_commands)
for command in $commands; do
    completes "$command" "$command"
    contains "$scratch/manual" "popcheck $command "
    options=$(listed_options "$command")
    for option in $options; do
        contains "$scratch/manual" "$option"
        [[ $(offers "$command x $option") == *" $option "* ]] || fail "$option is not offered"
    done
done

completes 'run --isolation re' 'read-uncommitted read-committed repeatable-read'
completes 'check log --expect=sna' snapshot-isolation
completes 'check --format j' json
completes 'run local:g' galera
completes 'run local:my' 'mysql mysql-replica mysql-group'
completes 'run local:mariadb --profile tds' 'tdsql tdsql-postgres'
completes 'campaign ' ''
completes 'run --out ' ''
