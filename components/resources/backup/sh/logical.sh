# The logical backup, taken from and loaded into a job's temporary server. Nothing writes to that server, so dumps
# made one after another all show the same moment.
source ./job.sh
source ./dump.sh

# use_statement DATABASE
use_statement() {
  # shellcheck disable=SC2016 # SQL's quotes
  printf 'SET NAMES utf8mb4;\nUSE `%s`;\n' "${1//\`/\`\`}"
}

# in_parallel COMMAND...: runs it for each line of its input, which becomes the last argument, one for each processor
# at a time.
in_parallel() {
  local lines line pid processors running=()
  mapfile -t lines
  processors=$(nproc)
  for line in "${lines[@]}"; do
    [[ -n $line ]] || continue
    if ((${#running[@]} >= processors)); then
      wait "${running[0]}"
      running=("${running[@]:1}")
    fi
    "$@" "$line" &
    running+=($!)
  done
  for pid in "${running[@]}"; do wait "$pid"; done
}

# save_table JOB FOLDER SPECIAL_TABLES "KEY<tab>PATH"
save_table() {
  local job=$1 special=$3 key=${4%%$'\t'*} file=$2/${4#*$'\t'}.sql.zst database
  from_hex database "${key%/*}"
  mkdir -p "${file%/*}"
  { use_statement "$database" && dump_table "$job" "$key" "$special"; } | zstd -q -o "$file"
}

# write_with_mariadb_dump JOB FOLDER
write_with_mariadb_dump() {
  local job=$1 folder=$2 list special database databases=()
  local condition="table_schema NOT IN ($SYSTEM_DATABASES) AND table_schema NOT LIKE $STRAY_FOLDERS"
  list=$(sql_on "$job" "SELECT HEX(schema_name) FROM information_schema.schemata
    WHERE schema_name NOT IN ($SYSTEM_DATABASES) AND schema_name NOT LIKE $STRAY_FOLDERS")
  for database in $list; do
    from_hex database "$database"
    databases+=("$database")
  done
  ((${#databases[@]} > 0)) || return 0
  dump_with_views "$job" "$condition" --no-data --skip-dump-history --skip-triggers --routines --events \
    --databases -- "${databases[@]}" | zstd -q -o "$folder/schema.sql.zst"
  # Files are named as in the data directory, where any character but a letter, a digit and _ is spelled out.
  list=$(sql_on "$job" "SELECT $TABLE_KEY, CONCAT(
      CAST(CONVERT(table_schema USING filename) AS BINARY), '/', CAST(CONVERT(table_name USING filename) AS BINARY))
    FROM information_schema.tables WHERE $condition AND $HAS_ROWS ORDER BY data_length DESC")
  special=$(special_tables "$job" "$condition")
  in_parallel save_table "$job" "$folder" "$special" <<<"$list"
}

# write_with_mydumper JOB FOLDER
write_with_mydumper() {
  local options=(--compress --triggers --routines --events --regex '^(?!(mysql|sys)\.|#mysql50#)')
  [[ $(mydumper --help 2>&1) != *--trx-tables* ]] || options+=(--trx-tables=0)
  quietly "$1" mydumper --defaults-file=/dev/null --socket "$(socket_of "$1")" --user root --outputdir "$2/mydumper" "${options[@]}"
}

# dump_plugins JOB. mariadb-dump's own statement for a plugin is not valid SQL.
dump_plugins() {
  sql_on "$1" "SELECT CONCAT('INSTALL PLUGIN IF NOT EXISTS \`', name, '\` SONAME ', QUOTE(dl), ';') FROM mysql.plugin" --raw
  dump "$1" --system=udfs --insert-ignore
}

choose_dumper() {
  if command -v mydumper >/dev/null; then echo mydumper; else echo mariadb-dump; fi
}

# write_logical JOB FOLDER DUMPER
write_logical() {
  local job=$1 folder=$2 dumper=$3
  stage "$job" "writing the logical backup"
  mkdir "$folder"
  dump_plugins "$job" | zstd -q -o "$folder/plugins.sql.zst"
  dump "$job" --system=users,servers,timezones --insert-ignore | zstd -q -o "$folder/accounts.sql.zst"
  "write_with_${dumper/-/_}" "$job" "$folder"
}

# load_file JOB FILE [CLIENT OPTION...]
load_file() {
  zstd -dc "$2" | temporary_client "$1" "${@:3}"
}

# load_plugins JOB FILE, which older backups lack. A library that this server lacks need not stop the rest.
load_plugins() {
  local said
  [[ -e $2 ]] || return 0
  said=$(load_file "$1" "$2" --force 2>&1) || true
  [[ -z $said ]] || say "warning: not all plugins and loadable functions are restored: ${said%%$'\n'*}"
}

# load_early_accounts JOB FOLDER: views need their definers. Grants on missing tables fail for now.
load_early_accounts() {
  load_file "$1" "$2/accounts.sql.zst" --force 2>/dev/null || true
}

# load_schema JOB FOLDER. A view on a view needs its definer's grants on tables, which need the tables. The file has
# those, and a stand-in for each view, before the first real view.
load_schema() {
  local job=$1 folder=$2
  if load_file "$job" "$folder/schema.sql.zst" 2>/dev/null; then return 0; fi
  zstd -dc "$folder/schema.sql.zst" | sed '/^-- Final view structure for view /,$d' | temporary_client "$job"
  load_early_accounts "$job" "$folder"
  load_file "$job" "$folder/schema.sql.zst"
}

# load_logical JOB BACKUP_FOLDER: into a new server, which it leaves running.
load_logical() {
  local job=$1 backup=$2 folder=$2/logical work=$WORK_DIR/$1 file dumps=''
  stage "$job" "loading the logical backup"
  install -m 644 "$backup/server.cnf" "$work/server.cnf"
  quietly "$job" tool_as_owner "$job" mariadb-install-db --defaults-file="$work/server.cnf" --datadir="$work/server/data" \
    --auth-root-authentication-method=socket --auth-root-socket-user=mysql --skip-test-db --skip-name-resolve >/dev/null
  start_server "$job" "$work/server/data" "$backup/server.cnf"
  load_plugins "$job" "$folder/plugins.sql.zst"
  load_early_accounts "$job" "$folder"
  if [[ -d $folder/mydumper ]]; then
    if ! command -v myloader >/dev/null; then die "mydumper made this backup. Install it here, or restore the physical backup."; fi
    quietly "$job" myloader --defaults-file=/dev/null --socket "$(socket_of "$job")" --user root --directory "$folder/mydumper"
  elif [[ -e $folder/schema.sql.zst ]]; then
    load_schema "$job" "$folder"
    for file in "$folder"/*/*.sql.zst; do
      if [[ -e $file ]]; then dumps+=$file$'\n'; fi
    done
    in_parallel load_file "$job" <<<"$dumps"
  fi
  load_file "$job" "$folder/accounts.sql.zst"
}
