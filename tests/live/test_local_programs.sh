#!/bin/bash
# Which programs a throwaway server is made from, and what is said when one is missing.
. tests/support/test.sh
cd "$scratch"
chmod 711 .
mkdir -m 755 mariadb oracle

# As MariaDB's packages have it, and a server that says who it is and gives up.
printf '#!/bin/sh\necho "[ERROR] this is %s"\nexit 1\n' MariaDB >mariadb/mariadbd
printf '#!/bin/sh\necho "[ERROR] this is %s"\nexit 1\n' Oracle >oracle/mysqld
chmod 755 mariadb/mariadbd oracle/mysqld
ln -s mariadbd mariadb/mysqld

for target in mysql mysql-replica mysql-group; do
    expect 3 env PATH="$PWD/mariadb:$PWD/oracle" "$POPCHECK" run local:$target
    one_line "local:$target: mysqld failed: [ERROR] this is Oracle"
done

# The tests' own /usr/sbin/mysqld is MariaDB's.
expect 3 env PATH="$PWD/mariadb:/usr/sbin" "$POPCHECK" run local:mysql
one_line "put Oracle's on PATH"

expect 3 "$POPCHECK" run local:spider --server-setting plugin_dir="$PWD/oracle"
one_line "install the package mariadb-plugin-spider"
