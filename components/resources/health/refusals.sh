# Notices when this node has refused a transaction that another node committed, and records that in galerakit.forks.
# A replica may have received that transaction, and the cluster gives its GTID to the next one. See resources/replica/forks.ts.
source ../../host/lib.sh

# "INODE OFFSET POSITION": how far the error log has been read, and the node's GTID position from before that.
REFUSALS_READ=$STATE_DIR/refusals.read
# A file for each refusal that is not in the table yet, with the last sound position in it.
REFUSALS_PENDING=$STATE_DIR/refusals

# unread_log INODE OFFSET: what the server has logged since. Rotation keeps the last file uncompressed.
unread_log() {
  local file skip=$2
  for file in "$LOG_DIR/archive/error.log.1" "$LOG_DIR/error.log"; do
    if [[ $(stat -c %i "$file" 2>/dev/null) == "$1" ]]; then
      (($(stat -c %s "$file") >= skip)) || skip=0
      tail -c "+$((skip + 1))" "$file"
    elif [[ $file == "$LOG_DIR/error.log" ]]; then
      cat "$file"
    fi
  done
}

# Reads a log, and prints the uuid:seqno of each transaction that the cluster refused. A winner of 0 means that the
# cluster kept it. A statement that fails everywhere can win a vote too, but uses its GTID up, so only rows count.
refused_in_log() {
  local id failures
  awk '/WSREP: Votes over / { id = $NF; sub(/:$/, "", id) } id && /^Winner: 0*[1-9a-f]/ { print id }' | sort -u |
    while read -r id; do
      failures=$(grep -ahsE "WSREP: Event [0-9]+ .* apply failed: .*, seqno ${id#*:}\$" \
        "$LOG_DIR/error.log" "$LOG_DIR/archive/error.log.1") || true
      if [[ -n $failures && $failures != *' Query apply failed'* ]]; then printf '%s\n' "$id"; fi
    done
}

# sound_gtid POSITION: SQL for the GTID that the position has in the cluster's own domain.
sound_gtid() {
  printf '%s' "COALESCE(NULLIF(REGEXP_SUBSTR('${1//[^0-9,-]/}', CONCAT('(?<![0-9-])', @@wsrep_gtid_domain_id, '-[0-9]+-[0-9]+')), ''),
    CONCAT(@@wsrep_gtid_domain_id, '-', @@server_id, '-0'))"
}

# Each node that refused tries this, and the first one's row stays. A stack without replicas has no such table.
record_refusals() {
  local file said
  flock -n 9 || return 0
  for file in "$REFUSALS_PENDING"/*:*; do
    [[ -e $file ]] || continue
    if said=$(sql "INSERT IGNORE INTO galerakit.forks VALUES ('${file##*/}', $(sound_gtid "$(<"$file")"), 'refused', UTC_TIMESTAMP())" 2>&1) ||
      [[ $said == *'ERROR 1146 '* ]]; then
      rm -f "$file"
    fi
  done
}

# For each round of the node's watch. GTID must have been read before this call: a vote is logged before the next
# transaction commits, so that position is sound if the log shows none.
note_refusals() {
  local inode='' offset='' sound='' now id
  now=$(stat -c '%i %s' "$LOG_DIR/error.log") || return 0
  [[ ! -e $REFUSALS_READ ]] || read -r inode offset sound <"$REFUSALS_READ" || true
  if [[ $offset =~ ^[0-9]+$ && $now != "$inode $offset" ]]; then
    for id in $(unread_log "$inode" "$offset" | refused_in_log); do
      printf 'The cluster refused transaction %s. Replicas are sound up to %s.\n' "$id" "$sound"
      [[ -e $REFUSALS_PENDING/$id ]] || (put_file "$REFUSALS_PENDING/$id" 644 "$sound") || return 0
    done
  fi
  # Written over in place, so that neither a crash nor a full disk leaves it empty.
  if [[ "$now $GTID" != "$inode $offset $sound" ]]; then
    printf '%s\n' "$now $GTID" 1<>"$REFUSALS_READ" || true
  fi
  # In the background, since a write can wait for as long as a lock is held.
  if compgen -G "$REFUSALS_PENDING/*:*" >/dev/null; then record_refusals 9<"$REFUSALS_PENDING" & fi
}
