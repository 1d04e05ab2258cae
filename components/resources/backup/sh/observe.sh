# What the commands read from a host, and how they start its jobs.
source ../../../host/facts.sh
source ./offsite.sh

# observe_job JOB INTERVAL_SECONDS
observe_job() {
  local busy=false
  if [[ -e $RECORDS/$1.json ]]; then
    # Held from before the record is read, or a run that ends just now would look killed.
    exec 8<"$RECORDS/$1.lock"
    flock -n -s 8 || busy=true
    file_fact "$1.record" "$RECORDS/$1.json"
    exec 8<&-
  else
    no_fact "$1.record"
  fi
  fact "$1.busy" "$busy"
  fact "$1.interval" "$2"
  fact "$1.stage" "$(contents "$RECORDS/$1.stage")"
}

observe() {
  local manifest=$BACKUP_DIR/latest/manifest.json
  if [[ -e $BACKUP_CONFIG ]]; then
    load_settings
    fact since "$(contents "$RECORDS/since")"
    observe_job backup "$BACKUP_INTERVAL_SECONDS"
    observe_job archive "$ARCHIVE_INTERVAL_SECONDS"
    if $OFFSITE; then observe_job offsite "$ARCHIVE_INTERVAL_SECONDS"; fi
    if ((DRILL_INTERVAL_SECONDS > 0)); then observe_job drill "$DRILL_INTERVAL_SECONDS"; fi
  else
    no_fact since
  fi
  file_fact forks "$FORKS_FILE"
  if [[ -e $BACKUP_CONFIG && -e $manifest ]]; then fact latest "$(jq -c 'del(.files)' "$manifest")"; else no_fact latest; fi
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
