extends: postgres
statements:
  read-two-keys:
    records: [r, r]
    sql: SELECT id, val FROM {table} WHERE id = {key}
      UNION ALL SELECT id, val FROM {table2} WHERE id = {key2}
    result: keyed
    share: 100%
