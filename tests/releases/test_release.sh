#!/bin/bash
# The probe, every feature and the main job on one release, whose programs are first on the PATH:
#   test_release.sh TARGET SERVER       as in: local:postgres 'PostgreSQL 12.'
# PostgreSQL 12.3 really breaks serializable, as the case postgres-missing-rows shows. So that case
# may fail, and random runs stay below that level.
. tests/support/features.sh
target=${1:-local:postgres} name=${2:-PostgreSQL}

expect 0 "$POPCHECK" probe "$target" --format json --block-wait 1m
json "$out" ".server | startswith(\"$name\")"
excused=postgres-missing-rows breaks_only_by_known_bugs
if [ "$target" = local:postgres ]; then
    outcomes lost-update-committed 'anomaly anomaly rollback rollback'
else
    outcomes lost-update-committed 'anomaly anomaly anomaly pass'
fi

every_feature "$target" 60 changed-primary-key

# A plan is proved whichever format EXPLAIN has by default.
if [ "$target" = local:mysql ]; then
    capture "$POPCHECK" run "$target" --server-setting explain_format=TREE --feature full-scan \
        --isolation read-committed --txns 100 --out "$scratch/tree" --format json
    json "$scratch/tree/read-committed/report.json" '.header["feature-proved-1"] == "true"'
fi

cat >"$scratch/campaign.yaml" <<END
targets: [{name: release, endpoints: [$target]}]
isolation: [read-committed, repeatable-read]
workloads: [list-append]
txns: 200
END
.ci/main-job "$target" "$scratch/campaign.yaml"
