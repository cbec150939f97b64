#!/bin/bash
# A group of Oracle's MySQL, whose programs are on the PATH, loses nothing when its primary changes.
. tests/support/failover.sh

loses_nothing 2 local:mysql-group --fault failover,switchover
json "$report" '.header.profile == "mysql-group"'
