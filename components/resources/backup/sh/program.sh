# The program that cron and `galerakit backup` run on a host.
source ./take.sh
source ./binlogs.sh
source ./drill.sh
source ./offsite.sh

# job NAME SECONDS FUNCTION [ARGUMENT...]: waits that long for an earlier run to end.
job() {
  local job=$1
  if ! lock_job "$job" "$2"; then
    report err "another $job job is still running."
    die "another $job job is still running ($(contents "$RECORDS/$job.stage")). Wait for it to end."
  fi
  run_job "$job" "${@:3}"
}

# when_idle NAME FUNCTION: for frequent jobs, whose next run makes up for this one.
when_idle() {
  if lock_job "$1" 2; then run_job "$1" "$2"; fi
}

# A killed backup's snapshot slows every write, so it must not wait hours for the next backup to remove it.
clean_after_kill() {
  if is_recorded_as_running backup && lock_job backup 0; then
    clean_up backup
    note_killed_run backup
    write_metrics
  fi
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
  offsite) if $OFFSITE; then job offsite 86400 copy_offsite; fi ;;
  between) each tidy archive-if-idle offsite-if-idle ;;
  tidy) clean_after_kill ;;
  archive-if-idle) if ! is_server_in_transit; then when_idle archive archive_logs; fi ;;
  offsite-if-idle) if $OFFSITE; then when_idle offsite copy_offsite; fi ;;
  drill) job drill 2 drill "${2:-physical}" "${3-}" ;;
  *) die "usage: backup run [force] | archive | offsite | drill [physical|logical [ID]]" ;;
esac
