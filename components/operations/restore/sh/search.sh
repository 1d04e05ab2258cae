# Finds statements in the archived binary logs, so that a restore can stop just before one.
# shellcheck disable=SC2153 # set by the caller
source ../../../resources/backup/sh/binlogs.sh

# matches JOB FILE TEXT: the first line of each transaction that holds the text, in any letter case.
matches() {
  decode "$1" "$2" | TEXT=$3 awk "$EVENT_RULES"'
    begins { shown = 0 }
    header { statement = /\t(Query|Annotate_rows)/; next }
    !statement || shown || /^(# at |SET |use |\/\*!|START TRANSACTION|COMMIT)/ { next }
    index(tolower($0), tolower(ENVIRON["TEXT"])) {
      shown = 1; sub(/^#Q> /, ""); gsub(/[\001-\037\177]/, " ")
      if (match(tolower($0), /identified|password/)) $0 = substr($0, 1, RSTART + RLENGTH - 1) " ..."
      print "match\t" gtid " " time " " substr($0, 1, 200)
    }'
}

# search JOB TEXT LIMIT LOG...: the newest log first.
search() {
  local job=$1 text=$2 limit=$3 logs=("${@:4}") work=$WORK_DIR/$1 image at found=0
  image=$(present_image)
  start_tools_container "$job" "$image"
  for ((at = ${#logs[@]} - 1; at >= 0 && found < limit; at--)); do
    [[ -e $ARCHIVE/${logs[at]}.zst ]] || continue
    zstd -dcq "$ARCHIVE/${logs[at]}.zst" >"$work/server/binlog"
    matches "$job" "$work/server/binlog" "$text" | tail -n $((limit - found)) | tac | sed 's/\\/\\\\/g' >"$work/matches"
    cat "$work/matches"
    found=$((found + $(wc -l <"$work/matches")))
  done
}

search_logs() {
  load_settings
  lock_job search 600 || die "another search is running here."
  run_job search search "$TEXT" "$LIMIT" "${LOGS[@]}"
}
