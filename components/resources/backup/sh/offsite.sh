# The off-site copy, through rclone's encrypting remote `offsite:`. Each backup volume writes and prunes only a folder of
# its own, with a random name, so a new stack or a reinstalled host cannot harm the copy that it is to be restored from.
source ./job.sh
source ./prune.sh

remote() {
  [[ -e $RCLONE_CONFIG_FILE ]] || die "there is no off-site copy. Set backup.offsite and run pulumi up."
  rclone --config "$RCLONE_CONFIG_FILE" --log-level ERROR --log-format '' --contimeout 20s --low-level-retries 3 \
    --fast-list "$@"
}

own_origin() {
  [[ -s $BACKUP_DIR/origin ]] ||
    put_file "$BACKUP_DIR/origin" 644 "$CLUSTER_NAME-$HOST_NAME-$(od -An -N4 -tx1 /dev/urandom | tr -d ' ')"
  contents "$BACKUP_DIR/origin"
}

# offsite_cutoff: what is older may go. While drills fail, that is nothing since the last backup that passed one.
offsite_cutoff() {
  local cutoff fallback
  cutoff=$(id_of $((EPOCHSECONDS - OFFSITE_KEEP_SECONDS))) fallback=$(fallback_backup)
  if [[ -n $fallback && $fallback < $cutoff ]]; then cutoff=$fallback; fi
  printf '%s' "$cutoff"
}

# expired_offsite CUTOFF_ID: reads a listing, and prints the files that may go. The newest whole backup stays, as does
# the newest with a dump if dumps are wanted, and so do the logs that any remaining backup needs.
expired_offsite() {
  sort | awk -F / -v cutoff="$1" -v wants_dump="$LOGICAL" '
    { files[NR] = $0; times[NR] = substr($2, 1, 16) }
    $1 == "backups" && $3 == "logical" { has_dump = $2 }
    $1 == "backups" && $3 == "manifest.json" && $2 == has_dump { dumped = $2 }
    $1 == "backups" && $3 == "manifest.json" { newest = $2; if (!oldest && $2 >= cutoff) oldest = $2 }
    END {
      if (!oldest) oldest = newest
      if (wants_dump == "true" && dumped && dumped < oldest) oldest = dumped
      for (i = 1; i <= NR; i++) if (files[i] ~ /^(backups|binlogs)\// && times[i] < oldest && times[i] < cutoff) print files[i]
    }'
}

# prune_offsite JOB TARGET CUTOFF_ID
prune_offsite() {
  local list=$WORK_DIR/$1/expired target=$2 cutoff=$3
  remote lsf --recursive --files-only "$target" | expired_offsite "$cutoff" >"$list"
  [[ -s $list ]] || return 0
  # Descriptions first: what has one is taken to be whole.
  grep '\.json$' "$list" | remote delete "$target" --files-from-raw - || [[ ${PIPESTATUS[1]} == 0 ]]
  remote delete "$target" --files-from-raw "$list"
  remote rmdirs --leave-root "$target"
}

# upload FOLDER TARGET_FOLDER. A second pass adds the descriptions, so an upload that is cut short leaves nothing that
# looks whole.
upload() {
  remote copy --size-only --exclude '*.json' "$1" "$2"
  remote copy --size-only --filter '- drill.json' --filter '+ *.json' --filter '- *' "$1" "$2"
}

# upload_logs JOB TARGET. Hard links hold a fixed set of files while other jobs add and prune.
upload_logs() {
  local work=$WORK_DIR/$1 outbox=$WORK_DIR/$1/outbox/binlogs target=$2
  : >"$work/logs-listed"
  rm -rf "$outbox"
  mkdir -p "$outbox"
  if [[ -d $ARCHIVE ]]; then
    find "$ARCHIVE" -name '*.json' -printf '%p\0%p\0' | sed -z '1~2s/json$/zst/' | xargs -0 -r ln -t "$outbox"
  fi
  # Before the logs, so that none is ever off site without its mark. A damaged list must not replace a whole one.
  if [[ -e $FORKS_FILE ]] && are_forks_readable; then remote copyto "$FORKS_FILE" "$target/forks.json"; fi
  upload "$outbox" "$target/binlogs"
}

# upload_backups FOLDER TARGET
upload_backups() {
  upload "$1" "$2/backups"
  # A verdict can change and keep its size.
  remote copy --include drill.json "$1" "$2/backups"
}

# copy_offsite JOB
copy_offsite() {
  local job=$1 work=$WORK_DIR/$1 outbox=$WORK_DIR/$1/outbox/backups id ids target cutoff uploading
  mapfile -t ids < <(backup_ids)
  if ((${#ids[@]} == 0)); then skip "$job" "There is no backup here yet."; fi
  stage "$job" "copying off site"
  target=offsite:$(own_origin)
  cutoff=$(offsite_cutoff)
  mkdir -p "$outbox"
  for id in "${ids[@]}"; do
    [[ $id < $cutoff && $id != "${ids[-1]}" ]] || cp -al "$BACKUPS/$id" "$outbox/"
  done
  # A backup's upload can take hours or keep failing, and must not hold up the logs: they go first, and again whenever
  # one is archived meanwhile.
  upload_logs "$job" "$target"
  upload_backups "$outbox" "$target" &
  uploading=$!
  while [[ -d /proc/$uploading ]]; do
    # A failure here must not end the backup's upload. The next run tries the logs first.
    if [[ $ARCHIVE -nt $work/logs-listed ]]; then upload_logs "$job" "$target" & wait $! || true; else sleep 0.5; fi
  done
  wait "$uploading"
  stage "$job" "pruning the off-site copy"
  prune_offsite "$job" "$target" "$cutoff"
}
