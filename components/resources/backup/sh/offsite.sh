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

prune_offsite() {
  remote lsf --recursive --files-only "$1" | expired_offsite "$2" >"$WORK/expired"
  [[ -s $WORK/expired ]] || return 0
  # Descriptions first: what has one is taken to be whole.
  grep '\.json$' "$WORK/expired" | remote delete "$1" --files-from-raw - || [[ ${PIPESTATUS[1]} == 0 ]]
  remote delete "$1" --files-from-raw "$WORK/expired"
  remote rmdirs --leave-root "$1"
}

# upload FOLDER: of the outbox. A second pass adds the descriptions, so an upload that is cut short leaves nothing that
# looks whole.
upload() {
  remote copy --size-only --exclude '*.json' "$WORK/outbox/$1" "$TARGET/$1"
  remote copy --size-only --filter '- drill.json' --filter '+ *.json' --filter '- *' "$WORK/outbox/$1" "$TARGET/$1"
}

# Hard links hold a fixed set of files while other jobs add and prune.
upload_logs() {
  local outbox=$WORK/outbox/binlogs
  : >"$WORK/logs-listed"
  rm -rf "$outbox"
  mkdir -p "$outbox"
  [[ ! -d $ARCHIVE ]] || find "$ARCHIVE" -name '*.json' -printf '%p\0%p\0' | sed -z '1~2s/json$/zst/' | xargs -0 -r ln -t "$outbox"
  # Before the logs, so that none is ever off site without its mark. A damaged list must not replace a whole one.
  if [[ -e $FORKS_FILE ]] && are_forks_readable; then remote copyto "$FORKS_FILE" "$TARGET/forks.json"; fi
  upload binlogs
}

upload_backups() {
  upload backups
  # A verdict can change and keep its size.
  remote copy --include drill.json "$WORK/outbox/backups" "$TARGET/backups"
}

copy_offsite() {
  local id ids cutoff uploading
  mapfile -t ids < <(backup_ids)
  ((${#ids[@]} > 0)) || skip "There is no backup here yet."
  stage "copying off site"
  TARGET=offsite:$(own_origin) cutoff=$(offsite_cutoff)
  mkdir -p "$WORK/outbox/backups"
  for id in "${ids[@]}"; do
    [[ $id < $cutoff && $id != "${ids[-1]}" ]] || cp -al "$BACKUPS/$id" "$WORK/outbox/backups/"
  done
  # A backup's upload can take hours or keep failing, and must not hold up the logs: they go first, and again whenever
  # one is archived meanwhile.
  upload_logs
  upload_backups &
  uploading=$!
  while [[ -d /proc/$uploading ]]; do
    # A failure here must not end the backup's upload. The next run tries the logs first.
    if [[ $ARCHIVE -nt $WORK/logs-listed ]]; then upload_logs & wait $! || true; else sleep 0.5; fi
  done
  wait "$uploading"
  stage "pruning the off-site copy"
  prune_offsite "$TARGET" "$cutoff"
}
