# What the commands read from a host, and how they start its jobs.
source ./offsite.sh

observe() {
  local job record
  [[ -e $BACKUP_CONFIG ]] || return 0
  load_settings
  fact since "$(contents "$RECORDS/since")"
  fact interval.backup "$BACKUP_INTERVAL_SECONDS"
  fact interval.archive "$ARCHIVE_INTERVAL_SECONDS"
  ((DRILL_INTERVAL_SECONDS == 0)) || fact interval.drill "$DRILL_INTERVAL_SECONDS"
  ! $OFFSITE || fact interval.offsite "$ARCHIVE_INTERVAL_SECONDS"
  for job in backup archive offsite drill; do
    # Held from before the record is read, or a run that ends just now would look killed.
    [[ -e $RECORDS/$job.json ]] || continue
    exec 8<"$RECORDS/$job.lock"
    flock -n -s 8 || fact busy "$job"
    record=$(<"$RECORDS/$job.json")
    exec 8<&-
    fact "record.$job" "$record"
    fact "stage.$job" "$(contents "$RECORDS/$job.stage")"
  done
  [[ ! -e $FORKS_FILE ]] || fact forks "$(<"$FORKS_FILE")"
  [[ ! -e $BACKUP_DIR/latest/manifest.json ]] || fact latest "$(jq -c 'del(.files)' "$BACKUP_DIR/latest/manifest.json")"
}

# print_catalogue FOLDER: a line of "PATH<tab>JSON" for each description below it, whether or not it is valid. A
# manifest's list of files is emptied, since it grows with the number of tables.
print_catalogue() {
  cd "$1"
  # shellcheck disable=SC2016 # awk's variables
  find . -maxdepth 4 \( -path ./work -o -path ./aside -o -name logical \) -prune -o -name '*.json' -type f -print0 |
    xargs -0 -r awk '
      FNR == 1 { printf "\n%s\t", FILENAME; listing = 0 }
      listing && /^    / { next }
      { listing = $0 == "  \"files\": ["; sub(/^ +/, ""); printf "%s", $0 }'
  find . -maxdepth 2 -name forks.json -empty -printf '\n%p\t'
}

local_catalogue() {
  load_settings
  need_volume
  record_forks
  print_catalogue "$BACKUP_DIR"
}

offsite_catalogue() {
  local status=0
  load_settings
  CATALOGUE=$(mktemp -d)
  trap 'rm -rf "$CATALOGUE"' EXIT
  remote copy --retries 1 --transfers 16 --max-depth 4 --include '*.json' offsite: "$CATALOGUE" 2>"$CATALOGUE/errors" || status=$?
  # 3 is rclone's code for a folder that does not exist.
  ((status == 0 || status == 3)) || die "the off-site copy cannot be read: $(tail -n 1 "$CATALOGUE/errors")"
  print_catalogue "$CATALOGUE"
}

run_program() {
  load_settings
  "$PROGRAM_DIR/backup" "${ARGUMENTS[@]}"
}
