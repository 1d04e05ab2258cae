# Every restore first builds a scratch instance on a host that takes backups. Whatever is wrong with a backup or its
# logs shows there, before any live data is touched.
# shellcheck disable=SC2153 # set by the caller
source ../../../resources/backup/sh/binlogs.sh
source ../../../resources/backup/sh/logical.sh
source ../../../resources/backup/sh/offsite.sh
source ../../../resources/backup/sh/unpack.sh

fetch_offsite() {
  local name part=logical/ folder=offsite:$ORIGIN/backups/$BACKUP_ID
  stage "fetching the off-site copy"
  need_room "$FETCH_BYTES" "the off-site copy"
  ! $USE_LOGICAL || part=physical.
  # Only the backup's own files: an upload that was cut short can leave a piece beside them, which cannot be decrypted.
  remote copy --files-from-raw - "$folder" "$WORK/backup" <<<SHA256SUMS
  [[ -e $WORK/backup/SHA256SUMS ]] || die "the backup is damaged (SHA256SUMS is missing). Use another: see galerakit backup list."
  cut -c 67- "$WORK/backup/SHA256SUMS" | grep -v "^$part" >"$WORK/wanted"
  remote copy --files-from-raw "$WORK/wanted" "$folder" "$WORK/backup"
  ((${#LOGS[@]} > 0)) || return 0
  for name in "${LOGS[@]}"; do printf '%s.zst\n' "$name"; done >"$WORK/wanted"
  remote copy --files-from-raw "$WORK/wanted" "offsite:$ORIGIN/binlogs" "$WORK/logs"
}

gather() {
  local name
  mkdir "$WORK/logs"
  if [[ -n $ORIGIN ]]; then
    fetch_offsite
  else
    borrow_backup "$BACKUP_ID"
    for name in "${LOGS[@]}"; do [[ ! -e $ARCHIVE/$name.zst ]] || ln "$ARCHIVE/$name.zst" "$WORK/logs/"; done
  fi
}

check_logs() {
  local at file
  for at in "${!LOGS[@]}"; do
    file=$WORK/logs/${LOGS[at]}.zst
    [[ -e $file && $(sha256sum <"$file") == "${LOG_SUMS[at]} "* ]] ||
      die "the archived binary log ${LOGS[at]} is missing or damaged. Restore to an earlier point, or from another copy."
  done
}

# cut_log FILE IS_LAST: "FROM TO TIME POSITION": the offsets between which it is to be replayed, and where that leads.
# A node's own GTID domain may begin anew, so only the shared ones show a gap, or that the data has been caught up with.
cut_log() {
  transactions "$1" | awk -v position="$POSITION" -v is_last="$2" -v before="$BEFORE_TIME" -v wanted="$STOP_GTID" -v inclusive="$INCLUSIVE" '
    function note(gtid, part) { split(gtid, part, "-"); have[part[1]] = part[3] + 0; last[part[1]] = gtid }
    function is_shared(domain) { return domain + 0 < 1000000 || domain + 0 >= 2000000 }
    BEGIN { count = split(position, gtids, ","); for (i = 1; i <= count; i++) note(gtids[i]); from = to = time = "-" }
    $1 == "after" {
      for (i = split($2, gtids, ","); i > 0; i--) {
        split(gtids[i], part, "-")
        if (is_shared(part[1]) && part[3] + 0 > (part[1] in have ? have[part[1]] : 0)) has_gap = 1
      }
      next
    }
    to != "-" { next }
    $1 == "torn" { to = $2; next }
    { split($3, part, "-") }
    !has_begun && (part[1] in have) && part[3] + 0 <= have[part[1]] { if (is_shared(part[1])) from = "-"; next }
    is_last == "true" && (found || before != "" && $2 >= before || $3 == wanted && inclusive == "false") { found = 1; to = $1; next }
    { if (from == "-") from = $1; if (is_shared(part[1])) has_begun = 1; note($3); time = $2; found = $3 == wanted }
    END {
      if (has_gap) exit 4
      if (is_last == "true" && wanted != "" && !found) exit 3
      for (domain in last) reached = reached (reached ? "," : "") last[domain]
      print from, to, time, reached
    }'
}

replay_log() {
  local file=$WORK/server/binlog cut from to time bounds status=0
  zstd -dcq "$WORK/logs/$1.zst" >"$file"
  cut=$(cut_log "$file" "$2") || status=$?
  ((status != 3)) || die "the binary logs hold no transaction $STOP_GTID. Find the right one with galerakit backup search."
  ((status != 4)) || die "the binary logs lack transactions between $POSITION and $1. Restore --until $POSITION, or from another copy."
  ((status == 0)) || die "the archived binary log $1 cannot be read."
  read -r from to time POSITION <<<"$cut"
  if [[ $from != - ]]; then
    REACHED_TIME=$time bounds=(--start-position="$from")
    [[ $to == - ]] || bounds+=(--stop-position="$to")
    tool mariadb-binlog --no-defaults --skip-gtid-strict-mode --skip-annotate-row-events "${bounds[@]}" "$file" | temporary_client >/dev/null
  fi
  rm "$file"
}

start_logical() {
  check_sums "$WORK/backup" 'physical\.'
  check_logs
  room_to_unpack "$WORK/backup"
  open_workshop
  load_logical "$WORK/backup"
}

# The checksums are read while the backup is unpacked. Their verdict comes first, since it explains any other failure.
start_physical() {
  local checking unpacking
  (check_sums "$WORK/backup" logical/ && check_logs) 2>"$WORK/damage" &
  checking=$!
  room_to_unpack "$WORK/backup"
  open_workshop_for "$WORK/backup"
  unpack_physical "$WORK/backup" 2>"$WORK/unpacking" &
  unpacking=$!
  wait "$checking" || die "$(<"$WORK/damage")"
  wait "$unpacking" || die "$(<"$WORK/unpacking")"
  start_server "$WORK/server/data" "$WORK/backup/server.cnf"
}

build() {
  local at is_last
  gather
  if $USE_LOGICAL; then start_logical; else start_physical; fi
  for at in "${!LOGS[@]}"; do
    stage "replaying binary log $((at + 1)) of ${#LOGS[@]}"
    is_last=false
    ((at + 1 < ${#LOGS[@]})) || is_last=true
    replay_log "${LOGS[at]}" "$is_last"
  done
  rm -rf "$WORK/backup" "$WORK/logs"
  printf '%s' "$TOKEN" >"$WORK/token"
  fact gtid "$POSITION"
  fact time "${REACHED_TIME-}"
  fact socket "$WORK/server/socket"
  fact version "$(temporary_sql 'SELECT @@version')"
}

lock_restore() {
  load_settings
  select_job restore
  lock_job 2 || die "another restore is running here. Wait for it to end."
}

build_scratch() {
  lock_restore
  [[ ! -e $WORK/token ]] || say "Discarding the scratch instance of an earlier restore"
  run_job build
}

# For the steps that follow: another restore may have replaced the instance in between.
attach_scratch() {
  lock_restore
  [[ $(contents "$WORK/token") == "$TOKEN" ]] || die "another restore has replaced this one's scratch instance."
  umask 077
  enter_workshop
}

discard_scratch() {
  lock_restore
  [[ -z ${TOKEN-} || $(contents "$WORK/token") == "$TOKEN" ]] || return 0
  [[ ! -d $WORK ]] || fact discarded true
  clean_up
}
