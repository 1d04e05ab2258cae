# The archive job: closed binary logs, compressed, each with a description from which a restore is planned.
source ./job.sh
source ./prune.sh

# decode JOB FILE [OPTION...]: the events as text, without rows. It fails on a bad checksum.
decode() {
  tool "$1" mariadb-binlog --no-defaults --verify-binlog-checksum --skip-gtid-strict-mode --base64-output=decode-rows "${@:3}" "$2"
}

# The part of an awk program that finds events' header lines in that text, and sets `offset`, `time` and `gtid` at the
# start of each transaction.
# shellcheck disable=SC2016 # awk's variables
EVENT_RULES='
  { header = after_at && /^#[0-9]+ +[0-9:]+ server id /; after_at = 0; begins = 0 }
  /^# at [0-9]+$/ { after_at = 1; at = $3 }
  header && match($0, /\tGTID [0-9]+-[0-9]+-[0-9]+/) {
    begins = 1; offset = at; gtid = substr($0, RSTART + 6, RLENGTH - 6)
    time = "20" substr($1, 2, 2) "-" substr($1, 4, 2) "-" substr($1, 6, 2) "T" (length($2) < 8 ? "0" : "") $2 "Z"
  }'

# transactions JOB FILE: "after POSITION", then "OFFSET TIME GTID" for each transaction. A crash can leave the beginning
# of a transaction at the end of a file. The server rolls that back and logs it again later, so it is only "torn OFFSET".
transactions() {
  decode "$1" "$2" --skip-annotate-row-events | awk "$EVENT_RULES"'
    header && !listed && /\tGtid list \[/ { listing = listed = 1; sub(/.*Gtid list/, "") }
    listing { list = list $0; if (/]/) { listing = 0; gsub(/[^0-9,-]/, "", list); print "after " list } }
    begins { if (held) print held; held = offset " " time " " gtid; is_group = is_whole = 0 }
    header { event = $0; sub(/^[^\t]*\t/, "", event) }
    !header && event ~ /^GTID/ && /^(START TRANSACTION|BEGIN|XA START)/ { is_group = 1 }
    header && event !~ /^Binlog checkpoint/ { is_whole = event ~ /^(Xid =|XID =|Rotate|Stop)/ || !is_group && event ~ /^Query/ }
    !header && event ~ /^Query/ && /^(COMMIT|ROLLBACK)$/ { is_whole = 1 }
    END { if (held) print is_whole ? held : "torn " offset }'
}

# describe_log JOB FILE: the keys of its description that come from its content.
describe_log() {
  transactions "$1" "$2" | awk '
    $1 == "after" { after = $2; next }
    $1 == "torn" { next }
    { split($3, part, "-"); last[part[1]] = $3; count++; if ($2 > latest) latest = $2; if (!first) first = $2 }
    END {
      for (domain in last) gtids = gtids (gtids ? "," : "") last[domain]
      printf "{\"after\":\"%s\",\"last\":\"%s\",\"transactions\":%.0f", after, gtids, count
      if (count) printf ",\"firstTime\":\"%s\",\"latestTime\":\"%s\"", first, latest
      print "}"
    }'
}

# archive_log JOB FILE NAME CLOSED
archive_log() {
  local job=$1 file=$2 name=$3 closed=$4 work=$WORK_DIR/$1 content sum
  content=$(describe_log "$job" "$file")
  zstd -q -T0 -c "$file" >"$work/log"
  sum=$(sha256sum <"$work/log")
  jq -c --arg name "$name" --arg closed "$(time_of "$closed")" --arg sha256 "${sum:0:64}" \
    --argjson bytes "$(stat -c %s "$work/log")" --argjson completeness "$(completeness)" \
    '{format: "galerakit-binlog", version: 1, $name, $closed, $bytes, $sha256} + $completeness + .' <<<"$content" >"$work/description"
  sync "$work/log" "$work/description"
  mv "$work/log" "$ARCHIVE/$name.zst"
  mv "$work/description" "$ARCHIVE/$name.json"
}

is_server_in_transit() {
  local unit=galerakit-mariadb
  [[ $ROLE != replica ]] || unit=galerakit-replica
  ! sql 'DO 1' 2>/dev/null && [[ ! $(systemctl is-active "$unit") =~ ^(inactive|failed)$ ]]
}

# closed_logs: has the server begin a new log if the present one holds a transaction. All logs of a stopped server count,
# since they may be all that is left of its last minutes.
closed_logs() {
  local current='' file
  if current=$(sql 'SHOW MASTER STATUS' 2>/dev/null); then
    current=$(sql "EXECUTE IMMEDIATE IF(BINLOG_GTID_POS('${current%%$'\t'*}', 4) <=> @@gtid_binlog_pos, 'DO 1', 'FLUSH LOCAL BINARY LOGS');
      SHOW MASTER STATUS")
    current=${current%%$'\t'*}
  elif is_server_in_transit; then
    die "the server is starting or stopping, so its last binary log is not complete. Wait for it, or stop it."
  fi
  for file in "$BINLOG_DIR"/binlog.[0-9]*; do
    [[ $file =~ \.[0-9]+$ && -s $file ]] || continue
    [[ -z $current ]] || ((10#${file##*.} < 10#${current##*.})) || continue
    stat -c '%Y %n' "$file"
  done
}

# archive_logs JOB
archive_logs() {
  local job=$1 image oldest logs closed file name failed=()
  stage "$job" "archiving binary logs"
  record_forks
  if ! oldest=$(oldest_needed_log); then
    prune_logs "$(id_of $((EPOCHSECONDS - KEEP_SECONDS)))"
    skip "$job" "No backup here needs binary logs."
  fi
  prune_logs "$oldest"
  install -d -m 700 "$ARCHIVE"
  logs=$(closed_logs)
  while read -r closed file; do
    # Numbers begin again after a state transfer, so the time is part of the name.
    name=$(id_of "${closed:-0}")-${file##*/}
    [[ $name > $oldest && ! -e $ARCHIVE/$name.json ]] || continue
    if [[ ! -d $WORK_DIR/$job/server ]]; then
      image=$(present_image)
      start_tools_container "$job" "$image" "$BINLOG_DIR"
    fi
    # One unreadable log must not keep the later ones out.
    archive_log "$job" "$file" "$name" "$closed" &
    if ! wait $!; then failed+=("${file##*/}"); fi
  done <<<"$logs"
  if ((${#failed[@]} > 0)); then die "${failed[*]} could not be archived. Take a backup, so that no restore needs it."; fi
}
