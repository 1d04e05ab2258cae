# The drill: restores a backup into a throw-away server and checks every table.
source ./logical.sh
source ./unpack.sh

# check_tables JOB BACKUP_FOLDER: prints how many tables of the job's temporary server it has checked.
check_tables() {
  local job=$1 backup=$2 checked=$WORK_DIR/$1/checked statements faults missing
  # Older manifests list stray folders among the databases.
  missing=$(sql_on "$job" 'SELECT JSON_QUOTE(schema_name) FROM information_schema.schemata' --raw |
    jq -rs --slurpfile manifest "$backup/manifest.json" '$manifest[0].databases - . | map(select(startswith("#mysql50#") | not)) | join(", ")')
  if [[ -n $missing ]]; then die "the restored server lacks the databases $missing."; fi
  statements=$(sql_on "$job" "SELECT CONCAT('CHECK TABLE \`', REPLACE(table_schema, '\`', '\`\`'), '\`.\`',
      REPLACE(table_name, '\`', '\`\`'), '\`;')
    FROM information_schema.tables WHERE table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')
      AND table_schema NOT IN ('sys', 'performance_schema') AND table_schema NOT LIKE $STRAY_FOLDERS" --raw)
  sql_on "$job" "$statements" >"$checked"
  faults=$(awk -F '\t' 'tolower($3) == "error" { if (++count <= 3) print $1 ": " $4 }' "$checked")
  if [[ -n $faults ]]; then die "the restored tables are damaged: $faults"; fi
  cut -f 1 "$checked" | sort -u | wc -l
}

# record_verdict ID FORM PASSED TABLES. The verdict lies with the backup, where pruning and `galerakit backup list` find it.
record_verdict() {
  local folder=$BACKUPS/$1 form=$2 passed=$3 tables=$4
  # One form's success says nothing of the other's failure.
  if $passed && [[ $(contents "$folder/drill.json") =~ \"passed\":false.*\"form\":\"([a-z]+) && ${BASH_REMATCH[1]} != "$form" ]]; then
    return 0
  fi
  if [[ -d $folder ]]; then
    put_file "$folder/drill.json" 600 "{\"passed\":$passed,\"time\":\"$(time_of "$EPOCHSECONDS")\",\"form\":\"$form\",\"tables\":$tables}"
  fi
}

# drill JOB physical|logical [ID]
drill() {
  local job=$1 form=$2 id=${3-} backup=$WORK_DIR/$1/backup image tables
  if [[ -z $id ]]; then id=$(backup_ids | tail -n 1); fi
  if [[ -z $id ]]; then skip "$job" "There is no backup here yet."; fi
  borrow_backup "$id" "$backup"
  # A lack of room or of the right image says nothing about the backup, so only the steps under a trap give a verdict.
  at_exit record_verdict "$id" "$form" false 0
  check_sums "$job" "$backup"
  trap - EXIT
  room_to_unpack "$backup"
  if [[ $form == logical ]]; then
    if [[ ! -d $backup/logical ]]; then die "backup $id has no logical part."; fi
    image=$(present_image)
    start_tools_container "$job" "$image"
    at_exit record_verdict "$id" "$form" false 0
    load_logical "$job" "$backup"
  else
    start_tools_container_for "$job" "$backup"
    at_exit record_verdict "$id" "$form" false 0
    unpack_physical "$job" "$backup"
    start_server "$job" "$WORK_DIR/$job/server/data" "$backup/server.cnf"
  fi
  stage "$job" "checking the tables"
  tables=$(check_tables "$job" "$backup")
  trap - EXIT
  record_verdict "$id" "$form" true "$tables"
  say "Backup $id restores, and its $tables tables are sound."
}
