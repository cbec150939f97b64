#!/bin/bash
# tests/hollow tells a test that can fail from each kind that only seems to.
# Label: plain
. tests/support/test.sh

# judges CODE RESULT <TEST
judges() {
    cat <(echo '. tests/support/test.sh') - >"$scratch/test_it.sh"
    expect "$1" "$(subject tests/hollow)" "$scratch/test_it.sh"
    contains "$out" "$2"
}

judges 0 fails <<<'expect 2 popcheck'
judges 0 fails <<'END'
expect 2 "$(subject /bin/true)"
END
judges 0 'skips here' <<<'exit 77'
judges 1 passes <<<'expect 0 popcheck'
judges 1 passes <<<'expect 1 popcheck'
judges 1 'skips after' <<<'capture popcheck; exit 77'
judges 1 'fails before' <<<'false; expect 2 popcheck'
judges 1 'out of time' <<<'capture popcheck; patience=1 eventually false'
