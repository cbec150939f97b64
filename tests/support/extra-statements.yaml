# A profile's `statements` for both dialects. The tests put a line such as "extends: postgres" first.
statements:
  read-two-keys:
    records: [r, r]
    sql: SELECT id, val FROM {table} WHERE id = {key}
      UNION ALL SELECT id, val FROM {table2} WHERE id = {key2}
    result: keyed
    share: 100%
  append-by-select:
    records: append
    sql:
      postgres: INSERT INTO {table} (id, sk, val) SELECT {key}, {key}, '{value}'
        ON CONFLICT (id) DO UPDATE SET val = {table}.val || ' {value}'
      mysql: INSERT INTO {table} (id, sk, val) SELECT {key}, {key}, '{value}'
        ON DUPLICATE KEY UPDATE val = CONCAT(val, ' {value}')
    result: {postgres: one-row, mysql: upsert}
    share: 100%
  set-savepoint:
    sql: SAVEPOINT before_{key}
    result: nothing
    share: 20%
  read-by-index:
    sql: SELECT val FROM {table} WHERE sk BETWEEN {key} AND {key}
