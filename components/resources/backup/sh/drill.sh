# The drill: restores a backup into a throw-away server and checks every table.
source ./logical.sh
source ./unpack.sh

check_tables() {
  local statements faults missing
  stage "checking the tables"
  # Older manifests list stray folders among the databases.
  missing=$(temporary_sql 'SELECT JSON_QUOTE(schema_name) FROM information_schema.schemata' --raw |
    jq -rs --slurpfile manifest "$WORK/backup/manifest.json" '$manifest[0].databases - . | map(select(startswith("#mysql50#") | not)) | join(", ")')
  [[ -z $missing ]] || die "the restored server lacks the databases $missing."
  statements=$(temporary_sql "SELECT CONCAT('CHECK TABLE \`', REPLACE(table_schema, '\`', '\`\`'), '\`.\`',
      REPLACE(table_name, '\`', '\`\`'), '\`;')
    FROM information_schema.tables WHERE table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')
      AND table_schema NOT IN ('sys', 'performance_schema') AND table_schema NOT LIKE $STRAY_FOLDERS" --raw)
  temporary_sql "$statements" >"$WORK/checked"
  faults=$(awk -F '\t' 'tolower($3) == "error" { if (++count <= 3) print $1 ": " $4 }' "$WORK/checked")
  [[ -z $faults ]] || die "the restored tables are damaged: $faults"
  TABLES=$(cut -f 1 "$WORK/checked" | sort -u | wc -l)
}

# The verdict lies with the backup, where pruning and `galerakit backup list` find it.
record_verdict() {
  # One form's success says nothing of the other's failure.
  if $1 && [[ $(contents "$BACKUPS/$ID/drill.json") =~ \"passed\":false.*\"form\":\"([a-z]+) ]]; then
    [[ ${BASH_REMATCH[1]} == "$FORM" ]] || return 0
  fi
  [[ ! -d $BACKUPS/$ID ]] ||
    put_file "$BACKUPS/$ID/drill.json" 600 "{\"passed\":$1,\"time\":\"$(time_of "$EPOCHSECONDS")\",\"form\":\"$FORM\",\"tables\":${TABLES:-0}}"
}

# drill physical|logical [ID]
drill() {
  FORM=$1 ID=${2:-$(backup_ids | tail -n 1)}
  [[ -n $ID ]] || skip "There is no backup here yet."
  borrow_backup "$ID"
  # A lack of room or of the right image says nothing about the backup, so only what follows gives a verdict.
  trap 'record_verdict false' EXIT
  check_sums "$WORK/backup"
  trap - EXIT
  room_to_unpack "$WORK/backup"
  if [[ $FORM == logical ]]; then
    [[ -d $WORK/backup/logical ]] || die "backup $ID has no logical part."
    open_workshop
    trap 'record_verdict false' EXIT
    load_logical "$WORK/backup"
  else
    open_workshop_for "$WORK/backup"
    trap 'record_verdict false' EXIT
    unpack_physical "$WORK/backup"
    start_server "$WORK/server/data" "$WORK/backup/server.cnf"
  fi
  check_tables
  trap - EXIT
  record_verdict true
  say "Backup $ID restores, and its $TABLES tables are sound."
}
