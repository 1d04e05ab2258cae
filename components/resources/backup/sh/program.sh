# The program that cron and `galerakit backup` run on a host.
source ./take.sh
source ./binlogs.sh
source ./drill.sh
source ./offsite.sh

# job NAME SECONDS FUNCTION [ARGUMENT...]: waits that long for an earlier run to end.
job() {
  select_job "$1"
  if ! lock_job "$2"; then
    report err "another $JOB job is still running."
    die "another $JOB job is still running ($(contents "$RECORDS/$JOB.stage")). Wait for it to end."
  fi
  run_job "${@:3}"
}

# when_idle NAME FUNCTION: for frequent jobs, whose next run makes up for this one.
when_idle() {
  select_job "$1"
  lock_job 2 || exit 0
  run_job "$2"
}

# A killed backup's snapshot slows every write, so it must not wait hours for the next backup to remove it.
clean_after_kill() {
  select_job backup
  [[ $(contents "$RECORDS/backup.json") == *'"running":true'* ]] && lock_job 0 || return 0
  clean_up
  note_killed_run
  write_metrics
}

# each COMMAND...: runs all of this program's commands that are given, and fails if one did.
each() {
  local command status=0
  for command; do "$0" "$command" || status=1; done
  return "$status"
}

load_settings
case ${1-} in
  run)
    [[ ${2:-now} =~ ^(scheduled|now|force)$ ]] || die "run takes scheduled, now or force."
    (job backup 2 take_backup "${2:-now}")
    each archive offsite
    ;;
  archive) job archive 3600 archive_logs ;;
  offsite) ! $OFFSITE || job offsite 86400 copy_offsite ;;
  between) each tidy archive-if-idle offsite-if-idle ;;
  tidy) clean_after_kill ;;
  archive-if-idle) is_server_in_transit || when_idle archive archive_logs ;;
  offsite-if-idle) ! $OFFSITE || when_idle offsite copy_offsite ;;
  drill) job drill 2 drill "${2:-physical}" "${3-}" ;;
  *) die "usage: backup run [force] | archive | offsite | drill [physical|logical [ID]]" ;;
esac
