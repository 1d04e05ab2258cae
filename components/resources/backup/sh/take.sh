# The backup job.
source ./job.sh
source ./health.sh
source ./logical.sh
source ./manifest.sh
source ./prune.sh
source ../../../mariadb/stray-folders.sh
source ./unpack.sh

uses_snapshot() {
  [[ $ROLE == replica && $STORAGE == lvm ]]
}

# The last backup's compression is the best guess. Without one, assume that the data halves.
backup_needs() {
  local manifest=$BACKUP_DIR/latest/manifest.json percent=50 need
  ! $LOGICAL || percent=100
  [[ ! -s $manifest ]] || percent=$(jq '(.physical.bytes + (.logical.bytes // 0)) * 120 / .dataBytes | ceil' "$manifest") || percent=100
  need=$((DATA_BYTES * percent / 100))
  if $LOGICAL && ! uses_snapshot; then need=$((need + DATA_BYTES)); fi
  printf '%s' "$need"
}

# The redo log and Galera's cache can be larger than the data, and a backup holds neither.
measure_data() {
  local usage
  usage=$(du -sxB1 --exclude='ib_logfile*' --exclude='galera.cache' --exclude='gcache.page.*' --exclude=ibtmp1 "$DATA_DIR" 2>/dev/null) || true
  DATA_BYTES=${usage%%$'\t'*}
}

check_room() {
  local need
  measure_data
  need=$(backup_needs)
  (($(free_bytes "$BACKUP_DIR") >= need)) || prune_backups
  need_room "$need" "a backup"
}

# server.cnf has only what a server needs to open these files. The rest of my.cnf names the live server's paths.
save_configuration() {
  cp "$SERVER_CONFIG" "$DRAFT/my.cnf"
  {
    echo '[mariadbd]'
    sql "SELECT CONCAT(LOWER(variable_name), '=', variable_value) FROM information_schema.global_variables
      WHERE variable_name IN ('lower_case_table_names', 'innodb_page_size', 'innodb_data_file_path', 'aria_block_size',
        'innodb_undo_tablespaces', 'innodb_strict_mode', 'innodb_default_row_format', 'character_set_server',
        'collation_server', 'ft_min_word_len', 'innodb_ft_min_token_size') ORDER BY 1"
    grep -E '^plugin[-_](load|maturity)' "$SERVER_CONFIG" || true
  } >"$DRAFT/server.cnf"
}

# without_strays DATA_FOLDER COMMAND...
without_strays() {
  local folder
  find_strays "$1"
  if ((${#STRAYS[@]} == 0)); then
    tool "${@:2}"
  elif [[ $ROLE == replica ]]; then
    # The job's container has mounts of its own, but its image may lack the mount program.
    for folder in "${STRAYS[@]}"; do
      mount --namespace "$(<"$WORK/container.pid")" -t tmpfs hidden "$folder" || return
      tool touch "$folder/hidden" || return
    done
    tool "${@:2}"
  else
    hiding_strays "$@"
  fi
}

# copy_physical SOCKET
copy_physical() {
  local data
  stage "writing the physical backup"
  data=$(SOCKET=$1 sql 'SELECT @@datadir')
  quietly without_strays "$data" mariadb-backup --no-defaults --backup --stream=mbstream --socket="$1" --user=root --skip-ssl \
    --target-dir="$WORK/server/tmp" --tmpdir="$WORK/server/tmp" --extra-lsndir="$WORK/info" |
    zstd -q -T0 -o "$DRAFT/physical.mbstream.zst"
}

# list_databases SOCKET
list_databases() {
  DATABASES=$(SOCKET=$1 sql "SELECT JSON_QUOTE(schema_name) FROM information_schema.schemata
    WHERE schema_name NOT IN ($SYSTEM_DATABASES) AND schema_name NOT LIKE $STRAY_FOLDERS ORDER BY 1" --raw)
}

# A dump that fails, as for one table that it cannot express, must not cost the physical backup too.
add_logical() {
  DUMPER=mariadb-dump
  ! command -v mydumper >/dev/null || DUMPER=mydumper
  (
    trap wait EXIT
    write_logical
  ) &
  wait $! && return
  rm -rf "$DRAFT/logical"
  DUMPER=''
}

back_up_snapshot() {
  local redo_bytes version
  stage "taking the snapshot"
  redo_bytes=$(sql 'SELECT @@innodb_log_file_size')
  take_snapshot
  CONSISTENT=$EPOCHSECONDS
  mount_snapshot
  stage "starting a temporary server"
  open_workshop
  start_server "$WORK/snapshot/${DATA_DIR##*/}" "$DRAFT/server.cnf" --innodb-log-file-size="$redo_bytes"
  version=$(temporary_sql 'SELECT @@version')
  [[ ${version%%-*} == "${VERSION%%-*}" ]] ||
    die "the image $IMAGE now has MariaDB ${version%%-*}, but the replica runs ${VERSION%%-*}. Restart the replica."
  list_databases "$WORK/server/socket"
  copy_physical "$WORK/server/socket"
  ! $LOGICAL || add_logical
  stage "checking the snapshot"
  check_snapshot
}

back_up_live() {
  local info
  open_workshop "$DATA_DIR" "${SOCKET%/*}"
  copy_physical "$SOCKET"
  CONSISTENT=$EPOCHSECONDS
  # The GTID in this file is that of replication, which can trail the data by one statement. The offset is exact.
  info=$(cat "$WORK"/info/*_info)
  [[ $info =~ binlog_pos\ =\ filename\ \'([^\']*/)?([A-Za-z0-9._-]+)\',\ position\ \'([0-9]+)\' ]] ||
    die "mariadb-backup reported no binary log position."
  POSITION=$(sql "SELECT BINLOG_GTID_POS('${BASH_REMATCH[2]}', ${BASH_REMATCH[3]})")
  [[ $POSITION != NULL ]] || die "the binary log ${BASH_REMATCH[2]} was purged during the backup."
  list_databases "$SOCKET"
  $LOGICAL || return 0
  # A dump of the running server would show a later moment than the manifest names.
  unpack_physical "$DRAFT"
  start_server "$WORK/server/data" "$DRAFT/server.cnf"
  list_databases "$WORK/server/socket"
  add_logical
}

publish() {
  stage "publishing"
  install -d -m 700 "$BACKUPS"
  sync -f "$DRAFT"
  mv -T "$DRAFT" "$BACKUPS/$ID"
  ln -s "backups/$ID" "$WORK/latest"
  mv -T "$WORK/latest" "$BACKUP_DIR/latest"
  sync "$BACKUPS" "$BACKUP_DIR"
}

# take_backup scheduled|now|force
take_backup() {
  stage "checking the server"
  need_tools mariadb zstd jq sha256sum systemd-run
  if [[ $ROLE == replica ]]; then need_tools podman nsenter; else need_tools mariadb-backup mbstream mariadb-dump; fi
  ! uses_snapshot || need_tools lvcreate
  STARTED=$EPOCHSECONDS
  VERSION=$(sql 'SELECT @@version' 2>/dev/null) || die "the database server is not running. See galerakit status."
  record_forks
  case $ROLE-$1 in
    *-force) ;;
    replica-*) check_replica ;;
    galera-scheduled)
      claim_turn
      check_node
      ;;
    galera-now) check_node ;;
  esac
  check_room

  while [[ -e $BACKUPS/$(id_of "$STARTED") ]]; do sleep 1 && STARTED=$EPOCHSECONDS; done
  ID=$(id_of "$STARTED") DRAFT=$WORK/draft
  mkdir "$DRAFT"
  save_configuration
  if uses_snapshot; then back_up_snapshot; else back_up_live; fi
  # The history may have forked while the copy was made.
  record_forks
  write_manifest
  publish
  stage "pruning"
  prune_backups
  if is_diverged "$ID"; then
    [[ $1 == force ]] || die "the replica diverged during backup $ID. Run \`galerakit replica reseed <stack> $HOST_NAME\`."
    say "Backup $ID is marked as diverged: its rows may differ from the cluster's."
  else
    say "Backup $ID holds everything up to GTID ${POSITION:-(none)}."
  fi
  $LOGICAL && [[ -z $DUMPER ]] || return 0
  printf 'writing the logical backup' >"$RECORDS/$JOB.stage"
  die "backup $ID has only its physical part. To do without dumps, set backup.logical to false."
}
