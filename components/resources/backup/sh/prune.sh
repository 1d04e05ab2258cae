# What may go. Names begin with their time, so comparing them as text compares ages.
# test/unit/resources/backup/retention-rules.test.ts holds these rules to the capacity model and to a restore's plan.
source ./job.sh

# fallback_backup: the backup to keep, whatever its age, because later ones are in doubt. If a later one has failed its
# drill, that is the newest that passed one. Otherwise, if the newest has failed its drill or has diverged, it is the one
# that a restore would choose, or at least the newest from before the fork.
fallback_backup() {
  local id proven='' doubted=false usable='' sound='' newest=''
  for id in $(backup_ids); do
    newest=$id
    if is_diverged "$id"; then continue; fi
    sound=$id
    case $(contents "$BACKUPS/$id/drill.json") in
      *'"passed":true'*) usable=$id proven=$id doubted=false ;;
      *'"passed":false'*) doubted=true ;;
      *) usable=$id ;;
    esac
  done
  if $doubted && [[ -n $proven ]]; then
    printf '%s' "$proven"
  elif [[ ${usable:-$sound} != "$newest" ]]; then
    printf '%s' "${usable:-$sound}"
  fi
}

# expired_backups CUTOFF_ID LATEST_ID: never the newest, nor the one that `latest` leads to, nor the newest with a dump
# if dumps are wanted, nor the fallback.
expired_backups() {
  local cutoff=$1 latest=$2 id ids dumped='' fallback
  mapfile -t ids < <(backup_ids)
  fallback=$(fallback_backup)
  for id in "${ids[@]}"; do
    if $LOGICAL && [[ -d $BACKUPS/$id/logical ]]; then dumped=$id; fi
  done
  for id in "${ids[@]}"; do
    [[ $id < $cutoff && $id != "${ids[-1]}" && $id != "$latest" && $id != "$dumped" && $id != "$fallback" ]] || continue
    printf '%s\n' "$id"
  done
}

# prune_backups JOB
prune_backups() {
  local expired=$WORK_DIR/$1/expired id latest
  latest=$(readlink "$BACKUP_DIR/latest") || true
  for id in $(expired_backups "$(id_of $((EPOCHSECONDS - KEEP_SECONDS)))" "${latest##*/}"); do
    # Out of sight in one step, so that no half-deleted backup is ever listed.
    mv -T "$BACKUPS/$id" "$expired"
    rm -rf "$expired"
  done
}

# oldest_needed_log: logs that were closed before this time lead to no backup here. Fails if none is needed.
oldest_needed_log() {
  local ids
  mapfile -t ids < <(backup_ids)
  ((${#ids[@]} > 0)) || return 1
  # A node that another has relieved keeps its last backup for good, but must not pile up logs behind it.
  if [[ $(contents "$RECORDS/backup.json") == *'"outcome":"skipped"'* ]]; then
    [[ ${ids[-1]} > $(id_of $((EPOCHSECONDS - KEEP_SECONDS))) ]] || return 1
  fi
  printf '%s' "${ids[0]}"
}

# prune_logs CUTOFF_ID
prune_logs() {
  local file expired=()
  for file in "$ARCHIVE"/*Z-*.json "$ARCHIVE"/*Z-*.zst; do
    if [[ -e $file && ${file##*/} < $1 ]]; then expired+=("$file"); fi
  done
  ((${#expired[@]} == 0)) || printf '%s\0' "${expired[@]}" | xargs -0 rm -f
}
