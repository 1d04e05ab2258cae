# What may go. Names begin with their time, so comparing them as text compares ages.
source ./job.sh

# fallback_backup: the newest that passed a drill, if a later one has failed its own. Failing that, the newest from
# before a fork, if all later ones have diverged.
fallback_backup() {
  local id proven='' doubted=false sound='' diverged=false
  for id in $(backup_ids); do
    if is_diverged "$id"; then
      diverged=true
      continue
    fi
    sound=$id diverged=false
    case $(contents "$BACKUPS/$id/drill.json") in
      *'"passed":true'*) proven=$id doubted=false ;;
      *'"passed":false'*) doubted=true ;;
    esac
  done
  if $doubted && [[ -n $proven ]]; then
    printf '%s' "$proven"
  elif $diverged; then
    printf '%s' "$sound"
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
