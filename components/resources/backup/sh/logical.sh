# The logical backup, taken from and loaded into a job's temporary server. Nothing writes to that server, so dumps
# made one after another all show the same moment.
# shellcheck disable=SC2153 # set by the caller
source ./job.sh
source ./dump.sh

# use_statement DATABASE
use_statement() {
  # shellcheck disable=SC2016 # SQL's quotes
  printf 'SET NAMES utf8mb4;\nUSE `%s`;\n' "${1//\`/\`\`}"
}

# in_parallel COMMAND...: starts it once fewer than one per processor are running. `finish_parallel` waits for the rest.
RUNNING=()
in_parallel() {
  : "${PROCESSORS:=$(nproc)}"
  if ((${#RUNNING[@]} >= PROCESSORS)); then
    wait "${RUNNING[0]}"
    RUNNING=("${RUNNING[@]:1}")
  fi
  "$@" &
  RUNNING+=($!)
}

finish_parallel() {
  local pid
  for pid in "${RUNNING[@]}"; do wait "$pid"; done
  RUNNING=()
}

# save_table KEY SPECIAL_TABLES FILE
save_table() {
  local database
  from_hex database "${1%/*}"
  mkdir -p "${3%/*}"
  { use_statement "$database" && dump_table "$1" "$2"; } | zstd -q -o "$3"
}

write_with_mariadb_dump() {
  local list special database key file databases=()
  local condition="table_schema NOT IN ($SYSTEM_DATABASES) AND table_schema NOT LIKE $STRAY_FOLDERS"
  list=$(sql "SELECT HEX(schema_name) FROM information_schema.schemata
    WHERE schema_name NOT IN ($SYSTEM_DATABASES) AND schema_name NOT LIKE $STRAY_FOLDERS")
  for database in $list; do
    from_hex database "$database"
    databases+=("$database")
  done
  ((${#databases[@]} > 0)) || return 0
  dump_with_views "$condition" --no-data --skip-dump-history --skip-triggers --routines --events --databases -- "${databases[@]}" |
    zstd -q -o "$1/schema.sql.zst"
  # Files are named as in the data directory, where any character but a letter, a digit and _ is spelled out.
  list=$(sql "SELECT $TABLE_KEY, CONCAT(
      CAST(CONVERT(table_schema USING filename) AS BINARY), '/', CAST(CONVERT(table_name USING filename) AS BINARY))
    FROM information_schema.tables WHERE $condition AND $HAS_ROWS ORDER BY data_length DESC")
  special=$(special_tables "$condition")
  while read -r key file; do
    [[ -z $file ]] || in_parallel save_table "$key" "$special" "$1/$file.sql.zst"
  done <<<"$list"
  finish_parallel
}

write_with_mydumper() {
  local options=(--compress --triggers --routines --events --regex '^(?!(mysql|sys)\.|#mysql50#)')
  [[ $(mydumper --help 2>&1) != *--trx-tables* ]] || options+=(--trx-tables=0)
  quietly mydumper --defaults-file=/dev/null --socket "$SOCKET" --user root --outputdir "$1/mydumper" "${options[@]}"
}

# mariadb-dump's own statement for a plugin is not valid SQL.
dump_plugins() {
  sql "SELECT CONCAT('INSTALL PLUGIN IF NOT EXISTS \`', name, '\` SONAME ', QUOTE(dl), ';') FROM mysql.plugin" --raw
  dump --system=udfs --insert-ignore
}

write_logical() {
  local folder=$DRAFT/logical SOCKET=$WORK/server/socket
  stage "writing the logical backup"
  mkdir "$folder"
  dump_plugins | zstd -q -o "$folder/plugins.sql.zst"
  dump --system=users,servers,timezones --insert-ignore | zstd -q -o "$folder/accounts.sql.zst"
  "write_with_${DUMPER/-/_}" "$folder"
}

# load_file FILE [CLIENT OPTION...]
load_file() {
  zstd -dc "$1" | temporary_client "${@:2}"
}

# load_plugins FILE, which older backups lack. A library that this server lacks need not stop the rest.
load_plugins() {
  local said
  [[ -e $1 ]] || return 0
  said=$(load_file "$1" --force 2>&1) || true
  [[ -z $said ]] || say "warning: not all plugins and loadable functions are restored: ${said%%$'\n'*}"
}

# load_early_accounts FOLDER: views need their definers. Grants on missing tables fail for now.
load_early_accounts() {
  load_file "$1/accounts.sql.zst" --force 2>/dev/null || true
}

# load_schema FOLDER. A view on a view needs its definer's grants on tables, which need the tables. The file has those,
# and a stand-in for each view, before the first real view.
load_schema() {
  load_file "$1/schema.sql.zst" 2>/dev/null && return
  zstd -dc "$1/schema.sql.zst" | sed '/^-- Final view structure for view /,$d' | temporary_client
  load_early_accounts "$1"
  load_file "$1/schema.sql.zst"
}

# load_logical BACKUP_FOLDER: into a new server, which it leaves running.
load_logical() {
  local file folder=$1/logical
  stage "loading the logical backup"
  install -m 644 "$1/server.cnf" "$WORK/server.cnf"
  quietly "${ENTER_AS_OWNER[@]}" mariadb-install-db --defaults-file="$WORK/server.cnf" --datadir="$WORK/server/data" \
    --auth-root-authentication-method=socket --auth-root-socket-user=mysql --skip-test-db --skip-name-resolve >/dev/null
  start_server "$WORK/server/data" "$1/server.cnf"
  load_plugins "$folder/plugins.sql.zst"
  load_early_accounts "$folder"
  if [[ -d $folder/mydumper ]]; then
    command -v myloader >/dev/null || die "mydumper made this backup. Install it here, or restore the physical backup."
    quietly myloader --defaults-file=/dev/null --socket "$WORK/server/socket" --user root --directory "$folder/mydumper"
  elif [[ -e $folder/schema.sql.zst ]]; then
    load_schema "$folder"
    for file in "$folder"/*/*.sql.zst; do
      [[ ! -e $file ]] || in_parallel load_file "$file"
    done
    finish_parallel
  fi
  load_file "$folder/accounts.sql.zst"
}
