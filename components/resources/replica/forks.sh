# On a Galera node: reads and adds to the places where the cluster's history has forked.
source ../../host/facts.sh
source ../health/refusals.sh

# In the order in which the node's watch passes a refusal on, so that none slips between two readings.
read_forks() {
  local inode offset sound id file said
  flag_fact watched test -s "$REFUSALS_READ"
  if [[ -s $REFUSALS_READ ]]; then
    read -r inode offset sound <"$REFUSALS_READ"
    for id in $(unread_log "$inode" "$offset" | refused_in_log); do fact fork "$id $sound refused"; done
  fi
  for file in "$REFUSALS_PENDING"/*:*; do
    if sound=$(cat "$file" 2>/dev/null); then fact fork "${file##*/} $sound refused"; fi
  done
  $SERVING || return 0
  if said=$(sql "SET wsrep_sync_wait=1; SELECT 'fork', CONCAT_WS(' ', id, sound, cause) FROM galerakit.forks" 2>&1); then
    printf '%s\n' "$said"
  elif [[ $said != *'ERROR 1146 '* ]]; then
    die "galerakit.forks cannot be read: $said"
  fi
}

# Where the running server's history went on from, whatever clients have written since. A start begins a new log.
first_position() {
  local current
  current=$(sql 'SHOW MASTER STATUS')
  sql "SELECT $(sound_gtid "$(sql "SELECT BINLOG_GTID_POS('${current%%$'\t'*}', 4)")")"
}

add_fork() {
  sql "$STATEMENTS"
}
