# Runs one job (backup, archive, offsite, drill or restore) under its lock, and cleans up however it ends.
source ./common.sh
source ./forks.sh
source ./workshop.sh
source ./snapshot.sh
source ./metrics.sh

# select_job NAME
select_job() {
  JOB=$1
  WORK=$BACKUP_DIR/work/$JOB
}

# stage TEXT: what the job is doing, for the user and for the record of a run that dies.
stage() {
  printf '%s' "$1" >"$RECORDS/$JOB.stage"
  say "${1^}"
}

# skip REASON: ends a job that has nothing to do here.
skip() {
  printf '%s' "$1" >"$RECORDS/$JOB.skipped"
  say "$1"
  exit 0
}

# record STATE MESSAGE. A running job keeps the outcome of the one before it, so that a failure stays visible.
record() {
  local file=$RECORDS/$JOB.json old text
  old=$(contents "$file")
  text=$(jq -cn --arg old "$old" --arg state "$1" --arg message "$2" --arg now "$(time_of "$EPOCHSECONDS")" '
    (try ($old | fromjson) catch {}) as $old
    | if $state == "running" then $old + {running: true, started: $now}
      else $old + {running: false, outcome: $state, message: $message, finished: $now}
        + (if $state == "failed" then {} else {lastGood: $now} end) end')
  put_file "$file" 644 "$text"
}

clean_up() {
  close_workshop
  [[ $JOB != backup ]] || drop_snapshot
  rm -rf --one-file-system "$WORK"
}

# What a tool says of a full disk or snapshot is seldom clear, so those are looked for first.
failure_message() {
  local detail
  detail=$(tail -n 6 "$RECORDS/$JOB.log")
  if [[ $JOB == backup ]] && snapshot_overflowed; then
    detail=$SNAPSHOT_FULL
  elif [[ $detail == *'No space left on device'* ]]; then
    detail="$BACKUP_DIR is full. Grow the backup volume or shorten backup.keep."
  fi
  detail=${detail//"$HOST_NAME: "/}
  printf 'the %s job failed while %s: %s' "$JOB" "$(contents "$RECORDS/$JOB.stage")" "${detail:-it was killed.}"
}

report() {
  logger -t galerakit-backup -p "user.$1" -- "$2" || true
}

# lock_job SECONDS: fails if another run still holds the lock by then. All that the job starts inherits the lock.
lock_job() {
  mkdir -p "$RECORDS"
  exec 9>"$RECORDS/$JOB.lock"
  flock -w "$1" 9
}

# With the lock in hand, a record that says "running" is that of a run that died.
note_killed_run() {
  local message
  [[ $(contents "$RECORDS/$JOB.json") == *'"running":true'* ]] || return 0
  message="the $JOB job was killed while $(contents "$RECORDS/$JOB.stage")."
  record failed "$message"
  report err "$message"
}

# run_job FUNCTION [ARGUMENT...], with the job selected and locked. Never call it in a condition: bash would then
# ignore the errors inside it.
run_job() {
  local worker status=0 message=''
  note_killed_run
  rm -f "$RECORDS/$JOB.skipped"
  printf starting >"$RECORDS/$JOB.stage"
  record running ''

  # A process group of its own lets this shell outlive the work and end all of it.
  set -m
  (
    renice -n 10 -p "$BASHPID" >/dev/null
    # cron and sshd allow 1024 open files, and mariadb-backup keeps one for each table.
    ulimit -n "$(ulimit -Hn)"
    need_volume
    clean_up
    install -d -m 711 "$BACKUP_DIR/work" "$WORK"
    umask 077
    "$@"
  ) </dev/null 2>"$RECORDS/$JOB.log" &
  worker=$!
  set +m
  trap 'kill -KILL -- "-$worker" 2>/dev/null || true' HUP INT TERM
  wait "$worker" 2>/dev/null || status=$?
  trap '' HUP INT TERM PIPE
  kill -KILL -- "-$worker" 2>/dev/null || true
  wait "$worker" 2>/dev/null || true

  ((status == 0)) || message=$(failure_message)
  # A restore's server is its result.
  if [[ $JOB != restore ]] || ((status != 0)); then
    clean_up 2>"$RECORDS/$JOB.cleanup" &
    if ! wait $! && ((status == 0)); then
      status=1 message="the $JOB job could not clean up: $(tail -n 3 "$RECORDS/$JOB.cleanup")"
    fi
  fi
  finish_job "$status" "$message"
}

finish_job() {
  if (($1 != 0)); then
    report err "$2"
    record failed "$2"
  elif [[ -e $RECORDS/$JOB.skipped ]]; then
    record skipped "$(<"$RECORDS/$JOB.skipped")"
  else
    report info "the $JOB job succeeded."
    record ok ''
  fi
  write_metrics
  (($1 == 0)) || die "$2"
}
