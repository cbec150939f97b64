# shellcheck shell=bash
# Sourced by the tests of bootstrap, after test.sh. Stand-ins for the system's tools chatter and note
# their arguments in $calls, so nothing is installed or built. They obey these variables:
#   MISSING  the packages that are not installed      BROKEN  the tool that fails
#   USER_ID  who runs bootstrap                       BUILT   what becomes build/popcheck
tools=${scratch:?}/tools
export calls=$scratch/calls
mkdir "$tools"

cat >"$tools/stand-in" <<'END'
#!/bin/bash
tool=${0##*/}
case $tool in
id) echo "${USER_ID:-0}" ;;
dpkg-query) [[ " $MISSING " == *" ${*: -1} "* ]] || echo installed ;;
sudo) printf 'sudo ' >>"$calls" && exec "$@" ;;
*)
    echo "$tool $*" >>"$calls"
    seq -f "chatter %g of $tool" 50
    echo "complaint of $tool" >&2
    [ "$tool" != cmake ] || mkdir -p build
    [[ $tool != cmake || -z $BUILT ]] || ln -sf "$BUILT" build/popcheck
    [ "$BROKEN" != "$tool" ]
    ;;
esac
END
chmod +x "$tools/stand-in"
for tool in apt-get cmake ctest sudo id dpkg-query; do ln -s stand-in "$tools/$tool"; done

# stood_in MODE [VARIABLE=VALUE]...: runs the ./bootstrap of the current folder among them.
stood_in() {
    : >"$calls"
    env PATH="$tools:$PATH" "${@:2}" ./bootstrap "$1"
}
