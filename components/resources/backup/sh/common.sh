# The layout of the backup volume, and the settings that the host's backup step wrote.
#
# In the backup and restore scripts, an upper-case variable is a path, a setting or a value from the caller, and no
# function changes it. What one function computes for another is passed as an argument or printed.
# shellcheck disable=SC2034 # read by the scripts that include this one
source ../../../host/lib.sh

export TZ=UTC
BACKUP_CONFIG=$CONFIG_DIR/backup.conf
RCLONE_CONFIG_FILE=$CONFIG_DIR/rclone.conf
BACKUPS=$BACKUP_DIR/backups
ARCHIVE=$BACKUP_DIR/binlogs
# Each job has a folder here, under its name.
WORK_DIR=$BACKUP_DIR/work
# Not on the backup volume, so that a failure can be recorded when that is full or missing.
RECORDS=$STATE_DIR/backup
ID_PATTERN='^[0-9]{8}T[0-9]{6}Z$'
SYSTEM_DATABASES="'mysql', 'sys', 'information_schema', 'performance_schema'"
# The server lists a folder that is no database, such as lost+found or .cache, under a name like this.
STRAY_FOLDERS="'#mysql50#%'"

load_settings() {
  [[ -e $BACKUP_CONFIG ]] || die "backups are not set up here. Run pulumi up."
  # shellcheck disable=SC1090 # written by install.sh
  source "$BACKUP_CONFIG"
}

# say TEXT: progress. The work goes on if nobody is listening any more.
say() {
  (printf '%s\n' "$1") 2>/dev/null || true
}

# time_of SECONDS
time_of() {
  printf '%(%FT%TZ)T' "$1"
}

# id_of SECONDS: names made of these sort by time.
id_of() {
  printf '%(%Y%m%dT%H%M%SZ)T' "$1"
}

# backup_ids: the finished backups, oldest first.
backup_ids() {
  local manifest
  for manifest in "$BACKUPS"/*Z/manifest.json; do
    [[ -e $manifest ]] || continue
    manifest=${manifest%/*}
    printf '%s\n' "${manifest##*/}"
  done
}

free_bytes() {
  local blocks size
  read -r blocks size < <(stat -f -c '%a %S' "$1")
  printf '%s' $((blocks * size))
}

# bytes_of PATH: files come and go in a live data directory, which du reports as an error.
bytes_of() {
  local usage
  usage=$(du -sxB1 "$1" 2>/dev/null) || true
  printf '%s' "${usage%%$'\t'*}"
}

human() {
  numfmt --to=iec-i --suffix=B "$1"
}

# need_room BYTES PURPOSE
need_room() {
  local free
  free=$(free_bytes "$BACKUP_DIR")
  if ! ((free >= $1)); then
    die "$BACKUP_DIR has $(human "$free") free, but $2 needs $(human "$1")." \
      "Grow the backup volume, shorten backup.keep, or clear $BACKUP_DIR/aside."
  fi
}

need_volume() {
  if [[ $STORAGE == lvm ]] && ! mountpoint -q "$BACKUP_DIR"; then die "$BACKUP_DIR is not mounted."; fi
}

need_tools() {
  local name
  for name; do
    if ! command -v "$name" >/dev/null; then die "$name is not installed. Raise this host's revision and run pulumi up."; fi
  done
}

# at_exit COMMAND...: replaces the EXIT trap. The words are fixed now, so the trap needs no variable to outlive its function.
at_exit() {
  # shellcheck disable=SC2064 # expanded now on purpose
  trap "${*@Q}" EXIT
}

# from_hex VARIABLE HEX: names leave the server as hex, because they may hold any character.
from_hex() {
  local escaped='' at
  for ((at = 0; at < ${#2}; at += 2)); do escaped+="\\x${2:at:2}"; done
  printf -v "$1" '%b' "$escaped"
}
