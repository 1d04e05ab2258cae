# One database or table: from the scratch instance, into the cluster's writer.
# shellcheck disable=SC2153 # set by the caller
source ./scratch.sh

# Names are quoted for SQL by the caller: the queries, CONDITION and PREPARE arrive whole.

# views_for_destination IS_RENAMED. A view's definer may have no rights in another database.
views_for_destination() {
  if $1; then sed '\|^/\*!50013 DEFINER=|s| SQL SECURITY DEFINER \*/$| SQL SECURITY INVOKER */|'; else cat; fi
}

# dump_object SERVER DATABASE TABLE CONDITION IS_RENAMED [OPTION...]: SQL that names no database, so that it loads into
# any. An empty TABLE stands for the whole database.
dump_object() {
  local server=$1 database=$2 table=$3 condition=$4 is_renamed=$5 options=("${@:6}") whole=(--routines) special keys key
  # Under another name, triggers and events would go on changing the original's tables.
  if $is_renamed; then options+=(--skip-triggers); else whole+=(--events); fi
  special=$(special_tables "$server" "$condition")
  if [[ -z $special && -z $table ]]; then
    dump_with_views "$server" "$condition" "${options[@]}" "${whole[@]}" -- "$database"
  elif [[ -z $special ]]; then
    dump "$server" "${options[@]}" -- "$database" "$table"
  else
    if [[ -z $table ]]; then
      dump_with_views "$server" "$condition" "${options[@]}" "${whole[@]}" --no-data --skip-dump-history --skip-triggers -- "$database"
    fi
    keys=$(sql_on "$server" "SELECT $TABLE_KEY FROM information_schema.tables WHERE $condition AND ($HAS_ROWS OR ${#table} > 0)")
    for key in $keys; do dump_table "$server" "$key" "$special" "${options[@]}"; done
  fi | views_for_destination "$is_renamed" | zstd -q -T0
}

ask_scratch() {
  attach_scratch
  sql_on restore "$QUERY"
}

export_object() {
  attach_scratch
  if [[ -z $(sql_on restore "$QUERY") ]]; then
    die "the restored data has no $TITLE at that point. Check the name, or choose an earlier point."
  fi
  output_fact events sql_on restore "$EVENT_QUERY"
  dump_object restore "$DATABASE" "$TABLE" "$CONDITION" "$RENAMED" >"$SCRATCH/object.sql.zst"
  output_fact collation sql_on restore "$COLLATION_QUERY"
}

send_object() {
  attach_scratch
  cat "$SCRATCH/object.sql.zst"
}

inspect_writer() {
  output_fact exists sql "$QUERY"
  output_fact readOnly sql 'SELECT @@read_only + 0'
}

send_old_object() {
  dump_object live "$DESTINATION" "$TABLE" "$CONDITION" false --single-transaction
}

keep_old_object() {
  local file
  load_settings
  need_volume
  umask 077
  file=$BACKUP_DIR/aside/$(id_of "$EPOCHSECONDS")-$FILE_LABEL.sql.zst
  mkdir -p "${file%/*}"
  at_exit rm -f "$file~"
  if ! { cat >"$file~" && zstd -qt <"$file~"; }; then
    die "the present $TITLE could not be kept aside. If there is no room, pass --discard-old."
  fi
  sync "$file~"
  mv "$file~" "$file"
  fact file "$file"
}

# A BLOB is twice its size in a dump. A session keeps the packet limit that it began with, so the load's own session
# puts the server's back at once.
load_object() {
  local reset_limit
  reset_limit="SET max_statement_time=0, autocommit=1, GLOBAL max_allowed_packet=$(sql 'SELECT @@max_allowed_packet')"
  at_exit sql "$reset_limit"
  sql 'SET GLOBAL max_allowed_packet=1024*1024*1024'
  { printf '%s\n' "$PREPARE" && zstd -dc; } |
    mariadb --no-defaults --socket="$SOCKET" --user=root --skip-ssl --binary-mode --skip-print-query-on-error \
      --default-character-set=utf8mb4 --max-allowed-packet=1G --init-command="$reset_limit"
}
