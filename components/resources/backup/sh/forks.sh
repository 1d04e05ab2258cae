# forks.json tells a restore which backups and logs are from a diverged replica. They are often taken before that is
# known, and a manifest never changes, so the list lies beside them and goes off site with them.
source ../../../mariadb/gtid.sh
source ./common.sh
source ../../replica/source.sh

FORKS_FILE=$BACKUP_DIR/forks.json

# The replica's marks, as a JSON list.
marked_forks() {
  contents "$DIVERGED_FILE" | jq -cRn '[inputs | split(" ") | {id: .[0], sound: .[1], cause: .[2]}]'
}

are_forks_readable() {
  jq -es 'length == 1 and (.[0] | (.clear | type == "array") and (.forks | type == "array")
    and all(.forks[]; .id, .sound, .cause | type == "string"))' "$FORKS_FILE" &>/dev/null
}

# A fork whose mark has gone holds `until` the reseed or promotion that removed the mark, and wrote the clear ones. So does
# one that a seed has handed over, unless the list already knows how the old data stood to it.
record_forks() {
  local text promoted=false ended=$EPOCHSECONDS
  [[ $ROLE == replica && -e $SEEDED_FILE ]] || return 0
  note_forks
  [[ ! -e $PROMOTED_FILE ]] || promoted=true
  [[ -e $FORKS_FILE || -s $DIVERGED_FILE || -s $REPLACED_FILE || -n $(contents "$CLEAR_FILE") ]] || $promoted || return 0
  if [[ -e $FORKS_FILE ]] && ! are_forks_readable; then
    say "warning: $FORKS_FILE is damaged, and is left as it is. See galerakit status."
    return 0
  fi
  (
    flock 7
    [[ ! -e $CLEAR_FILE ]] || ended=$(stat -c %Y "$CLEAR_FILE")
    text=$(jq -cn --arg old "$(contents "$FORKS_FILE")" --argjson marked "$(marked_forks)" --argjson promoted "$promoted" \
      --arg clear "$(contents "$CLEAR_FILE")" --arg replaced "$(contents "$REPLACED_FILE")" --arg ended "$(time_of "$ended")" '
      (if $old == "" then {forks: [], clear: []} else $old | fromjson end) as $old
      | [
        $replaced | split("\n")[] | split(" ") | {id: .[0], sound: .[1], cause: .[2], until: (.[3] | tonumber | todate)}
        | select($old.promoted or (.id | IN($old.clear[], $old.forks[].id)) | not)
      ] as $handed
      | {
        format: "galerakit-forks", version: 1,
        forks: (($old.forks + $handed | map(select(.id | IN($marked[].id) | not) | .until //= $ended)) + $marked | unique_by(.id)),
        clear: ($old.clear + ($clear | split("\n")) | unique)
      } + if $promoted then {$promoted} else {} end')
    put_file "$FORKS_FILE" 644 "$text"
  ) 7<"$BACKUP_DIR"
}

# is_diverged ID: whether that backup holds transactions from after a fork. As in forkOfBackup, the marks in its own
# manifest count too, in case the list is lost. The replica's marks stand in for a damaged list.
is_diverged() {
  local manifest=$BACKUPS/$1/manifest.json forks='[]' pairs position sound
  if [[ -e $FORKS_FILE ]]; then
    if are_forks_readable; then forks=$(jq -c .forks "$FORKS_FILE"); else forks=$(marked_forks); fi
  elif ! grep -qF '"sound"' "$manifest"; then
    return 1
  fi
  pairs=$(jq -r --argjson forks "$forks" '
    . as $backup | ($forks + (.forks // []))[] | select($backup.times.started <= (.until // "9")) | "\($backup.gtid);\(.sound);"
  ' "$manifest") || return 1
  [[ -n $pairs ]] || return 1
  while IFS=';' read -r position sound _; do
    if is_past "$position" "$sound"; then return 0; fi
  done <<<"$pairs"
  return 1
}

# completeness: JSON that says whether the replica's data differs from its source's. Its marks last until a reseed.
completeness() {
  local partial=$FILTERED skipped=false forks=''
  # Taking a filter away does not bring back what it left out.
  if $FILTERED && [[ -d $DATA_DIR/mysql ]]; then : >>"$FILTERED_FILE"; fi
  [[ ! -e $FILTERED_FILE ]] || partial=true
  [[ ! -s $SKIPPED_FILE ]] || skipped=true
  [[ ! -s $DIVERGED_FILE ]] || forks=,\"forks\":$(marked_forks)
  printf '{"filtered":%s,"skipped":%s%s}' "$partial" "$skipped" "$forks"
}
