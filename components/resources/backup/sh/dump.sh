# Dumps that load back to the same values. tools-container.sh says what a SERVER is.
# shellcheck disable=SC2016 # SQL's quotes
source ./tools-container.sh

# dump SERVER ARGUMENT...: each statement commits by itself, because Galera limits the size of a transaction.
dump() {
  tool "$1" mariadb-dump --no-defaults --socket="$(socket_of "$1")" --user=root --skip-ssl --default-character-set=utf8mb4 \
    --max-allowed-packet=1G --skip-lock-tables --skip-add-locks --skip-disable-keys --skip-no-autocommit \
    --skip-dump-date --hex-blob --dump-history "${@:2}"
}

# Tables are passed around as DATABASE_HEX/TABLE_HEX, because their names may hold any character.
TABLE_KEY="CONCAT(HEX(table_schema), '/', HEX(table_name))"
HAS_ROWS="table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')"
# The server prints a FLOAT with 6 digits, which is fewer than it holds.
IS_ROUNDED="data_type = 'float' AND numeric_scale IS NULL"
# History that is kept by transaction ID means nothing on another server, and mariadb-dump refuses it.
IS_BY_TRANSACTION="data_type = 'bigint' AND generation_expression <=> 'ROW START'"

# special_tables SERVER CONDITION: the keys of the tables and views with either kind of column.
special_tables() {
  sql_on "$1" "SELECT DISTINCT $TABLE_KEY FROM information_schema.columns WHERE $2 AND ($IS_ROUNDED OR $IS_BY_TRANSACTION)"
}

# dump_with_views SERVER CONDITION ARGUMENT...: a view whose table or column is gone would end the dump, and could not be
# created again. Its definition is kept as a comment.
dump_with_views() {
  local server=$1 condition=$2 broken name definition ignored=()
  broken=$(sql_on "$server" "SELECT HEX(CONCAT(table_schema, '.', table_name)), JSON_ARRAY(table_schema, table_name, view_definition)
    FROM information_schema.views
    WHERE $condition AND $TABLE_KEY NOT IN (SELECT $TABLE_KEY FROM information_schema.columns WHERE $condition)" --raw)
  while read -r name definition; do
    [[ -n $name ]] || continue
    from_hex name "$name"
    ignored+=(--ignore-table="$name")
    printf -- '-- Left out, because the view does not work: %s\n' "$definition"
  done <<<"$broken"
  dump "$server" "${ignored[@]}" "${@:3}"
}

# this_table KEY: a condition for information_schema, which compares names without regard to case.
this_table() {
  printf '%s' "table_schema = _utf8mb3 x'${1%/*}' AND table_name = _utf8mb3 x'${1#*/}' AND $TABLE_KEY = '$1'"
}

# exact_rows SERVER CONDITION WITH_HISTORY: a value for --where, or nothing for a view. It empties mariadb-dump's own query
# and adds one that reads the same columns with each FLOAT as a DOUBLE, which prints all its digits.
exact_rows() {
  local server=$1 condition=$2 with_history=$3
  local column='CONCAT("`", REPLACE(column_name, "`", "``"), "`")' table='CONCAT("`", REPLACE(table_name, "`", "``"), "`")'
  sql_on "$server" "SET NAMES utf8mb4, sql_mode = '', group_concat_max_len = 1048576;
    SELECT GROUP_CONCAT(IF($IS_ROUNDED, CONCAT('CAST(', $column, ' AS DOUBLE)'), $column) ORDER BY ordinal_position),
      MAX(generation_expression <=> 'ROW START') INTO @columns, @names_period FROM information_schema.columns WHERE $condition;
    SELECT CONCAT('0 UNION ALL SELECT ', @columns, IF(table_type = 'BASE TABLE' OR @names_period, '', ',row_start,row_end'),
      ' FROM ', $table, IF(table_type = 'BASE TABLE' OR NOT $with_history, '', ' FOR SYSTEM_TIME ALL'))
    FROM information_schema.tables WHERE $condition AND $HAS_ROWS" --raw
}

# dump_table SERVER KEY SPECIAL_TABLES [OPTION...]: with its rows and triggers.
dump_table() {
  local server=$1 key=$2 special=$3 database table this history=1 rows=''
  from_hex database "${key%/*}"
  from_hex table "${key#*/}"
  if [[ $'\n'$special$'\n' == *$'\n'"$key"$'\n'* ]]; then
    this=$(this_table "$key")
    history=$(sql_on "$server" "SELECT NOT MAX($IS_BY_TRANSACTION) FROM information_schema.columns WHERE $this")
    rows=$(exact_rows "$server" "$this" "$history")
  fi
  dump "$server" "${@:4}" --dump-history="$history" ${rows:+--where="$rows"} -- "$database" "$table"
}
