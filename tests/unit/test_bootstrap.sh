#!/bin/bash
# What bootstrap asks of apt.
# Label: plain
. tests/support/test.sh
. tests/support/stand_ins.sh

cp "$(subject bootstrap)" "$scratch/bootstrap"
cd "$scratch"

expect 0 stood_in test
lacks "$calls" apt-get
contains "$calls" ctest
contains "$err" 'chatter 1 of cmake'

expect 0 stood_in build MISSING='libyaml-dev mariadb-server'
grep -qx 'apt-get .* --no-remove libyaml-dev' "$calls" || fail "not just libyaml-dev"

expect 0 stood_in test MISSING='mariadb-server jq' USER_ID=1000
grep -qx 'sudo apt-get .*service mariadb stop.* --no-remove mariadb-server jq' "$calls" ||
    fail "not installed through sudo, and stopped"
lacks "$calls" 'service postgresql'
lacks "$calls" 'sudo cmake'

expect 0 stood_in test MISSING='pgbouncer haproxy mariadb-plugin-spider'
contains "$calls" '--no-remove mariadb-plugin-spider pgbouncer haproxy'
for service in pgbouncer haproxy; do
    contains "$calls" "service $service stop; update-rc.d $service disable"
done
lacks "$calls" 'service mariadb'

expect 3 stood_in test MISSING=jq BROKEN=apt-get
lacks "$calls" cmake
expect 1 stood_in test BROKEN=ctest
expect 2 stood_in nonsense
