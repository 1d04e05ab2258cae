# Dumps of the server at $SOCKET that load back to the same values.
# shellcheck disable=SC2016 # SQL's quotes
source ./workshop.sh

# dump ARGUMENT...: each statement commits by itself, because Galera limits the size of a transaction.
dump() {
  tool mariadb-dump --no-defaults --socket="$SOCKET" --user=root --skip-ssl --default-character-set=utf8mb4 \
    --max-allowed-packet=1G --skip-lock-tables --skip-add-locks --skip-disable-keys --skip-no-autocommit \
    --skip-dump-date --hex-blob --dump-history "$@"
}

# Tables are passed around as DATABASE_HEX/TABLE_HEX, because their names may hold any character.
TABLE_KEY="CONCAT(HEX(table_schema), '/', HEX(table_name))"
HAS_ROWS="table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')"
# The server prints a FLOAT with 6 digits, which is fewer than it holds.
IS_ROUNDED="data_type = 'float' AND numeric_scale IS NULL"
# History that is kept by transaction ID means nothing on another server, and mariadb-dump refuses it.
IS_BY_TRANSACTION="data_type = 'bigint' AND generation_expression <=> 'ROW START'"

# special_tables CONDITION: the keys of the tables and views with either kind of column.
special_tables() {
  sql "SELECT DISTINCT $TABLE_KEY FROM information_schema.columns WHERE $1 AND ($IS_ROUNDED OR $IS_BY_TRANSACTION)"
}

# dump_with_views CONDITION ARGUMENT...: a view whose table or column is gone would end the dump, and could not be
# created again. Its definition is kept as a comment.
dump_with_views() {
  local broken name definition ignored=()
  broken=$(sql "SELECT HEX(CONCAT(table_schema, '.', table_name)), JSON_ARRAY(table_schema, table_name, view_definition)
    FROM information_schema.views WHERE $1 AND $TABLE_KEY NOT IN (SELECT $TABLE_KEY FROM information_schema.columns WHERE $1)" --raw)
  while read -r name definition; do
    [[ -n $name ]] || continue
    from_hex name "$name"
    ignored+=(--ignore-table="$name")
    printf -- '-- Left out, because the view does not work: %s\n' "$definition"
  done <<<"$broken"
  dump "${ignored[@]}" "${@:2}"
}

# this_table KEY: a condition for information_schema, which compares names without regard to case.
this_table() {
  printf '%s' "table_schema = _utf8mb3 x'${1%/*}' AND table_name = _utf8mb3 x'${1#*/}' AND $TABLE_KEY = '$1'"
}

# exact_rows CONDITION WITH_HISTORY: a value for --where, or nothing for a view. It empties mariadb-dump's own query and
# adds one that reads the same columns with each FLOAT as a DOUBLE, which prints all its digits.
exact_rows() {
  local column='CONCAT("`", REPLACE(column_name, "`", "``"), "`")' table='CONCAT("`", REPLACE(table_name, "`", "``"), "`")'
  sql "SET NAMES utf8mb4, sql_mode = '', group_concat_max_len = 1048576;
    SELECT GROUP_CONCAT(IF($IS_ROUNDED, CONCAT('CAST(', $column, ' AS DOUBLE)'), $column) ORDER BY ordinal_position),
      MAX(generation_expression <=> 'ROW START') INTO @columns, @names_period FROM information_schema.columns WHERE $1;
    SELECT CONCAT('0 UNION ALL SELECT ', @columns, IF(table_type = 'BASE TABLE' OR @names_period, '', ',row_start,row_end'),
      ' FROM ', $table, IF(table_type = 'BASE TABLE' OR NOT $2, '', ' FOR SYSTEM_TIME ALL'))
    FROM information_schema.tables WHERE $1 AND $HAS_ROWS" --raw
}

# dump_table KEY SPECIAL_TABLES [OPTION...]: with its rows and triggers.
dump_table() {
  local database table this history=1 rows=''
  from_hex database "${1%/*}"
  from_hex table "${1#*/}"
  if [[ $'\n'$2$'\n' == *$'\n'"$1"$'\n'* ]]; then
    this=$(this_table "$1")
    history=$(sql "SELECT NOT MAX($IS_BY_TRANSACTION) FROM information_schema.columns WHERE $this")
    rows=$(exact_rows "$this" "$history")
  fi
  dump "${@:3}" --dump-history="$history" ${rows:+--where="$rows"} -- "$database" "$table"
}
