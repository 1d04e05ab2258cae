# Finds statements in the archived binary logs, so that a restore can stop just before one.
# shellcheck disable=SC2153 # set by the caller
source ../../../resources/backup/sh/binlogs.sh

# matches FILE: the first line of each transaction that holds $TEXT, in any letter case.
matches() {
  decode "$1" | TEXT=$TEXT awk "$EVENT_RULES"'
    begins { shown = 0 }
    header { statement = /\t(Query|Annotate_rows)/; next }
    !statement || shown || /^(# at |SET |use |\/\*!|START TRANSACTION|COMMIT)/ { next }
    index(tolower($0), tolower(ENVIRON["TEXT"])) {
      shown = 1; sub(/^#Q> /, ""); gsub(/[\001-\037\177]/, " ")
      if (match(tolower($0), /identified|password/)) $0 = substr($0, 1, RSTART + RLENGTH - 1) " ..."
      print "match\t" gtid " " time " " substr($0, 1, 200)
    }'
}

search() {
  local at found=0
  open_workshop
  for ((at = ${#LOGS[@]} - 1; at >= 0 && found < LIMIT; at--)); do
    [[ -e $ARCHIVE/${LOGS[at]}.zst ]] || continue
    zstd -dcq "$ARCHIVE/${LOGS[at]}.zst" >"$WORK/server/binlog"
    matches "$WORK/server/binlog" | tail -n $((LIMIT - found)) | tac | sed 's/\\/\\\\/g' >"$WORK/matches"
    cat "$WORK/matches"
    found=$((found + $(wc -l <"$WORK/matches")))
  done
}

search_logs() {
  load_settings
  select_job search
  lock_job 600 || die "another search is running here."
  run_job search
}
