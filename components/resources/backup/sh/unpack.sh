# From a backup's files to a data directory.
source ./job.sh
source ../../../mariadb/stray-folders.sh

# borrow_backup ID: hard links in the job's folder, which pruning cannot take away meanwhile.
borrow_backup() {
  [[ $1 =~ $ID_PATTERN && -e $BACKUPS/$1/manifest.json ]] || die "there is no backup $1 here. See galerakit backup list."
  cp -al "$BACKUPS/$1" "$WORK/backup"
}

# check_sums FOLDER [PATTERN]: of all files, but for those whose path begins with the pattern.
check_sums() {
  local damaged
  stage "checking the backup's checksums"
  damaged=$(cd "$1" && grep -q '  manifest.json$' SHA256SUMS &&
    grep -v "^.\{66\}${2:-/}" SHA256SUMS | sha256sum --check --strict --quiet 2>/dev/null) ||
    die "the backup is damaged (${damaged:-SHA256SUMS is incomplete}). Use another: see galerakit backup list."
}

# series_of VERSION_TEXT: 11.8 of "mariadbd Ver 11.8.2-MariaDB".
series_of() {
  [[ $1 =~ ([0-9]+\.[0-9]+)\.[0-9]+ ]] && printf '%s' "${BASH_REMATCH[1]}"
}

# open_workshop_for FOLDER: only the series that made a physical backup can prepare it. After an upgrade a replica may
# still have the old image.
open_workshop_for() {
  local image needed present
  needed=$(series_of "$(jq -r .server.version "$1/manifest.json")")
  open_workshop
  present=$(series_of "$(tool mariadbd --version 2>/dev/null)")
  [[ $present != "$needed" ]] || return 0
  image=$(jq -r '.server.image // ""' "$1/manifest.json")
  if [[ $ROLE == replica && -n $image ]] && podman image exists "$image"; then
    IMAGE=$image open_workshop
    [[ $(series_of "$(tool mariadbd --version 2>/dev/null)") != "$needed" ]] || return 0
  fi
  die "MariaDB $needed made this backup, and this host has $present. Use --logical, or a stack of version $needed."
}

# mbstream stops reading while it writes each chunk of 10 MiB. With room for one in the pipe, zstd goes on meanwhile.
# 1031 is F_SETPIPE_SZ. Without Perl or the right to grow a pipe, unpacking is only slower.
widen_pipe() {
  perl -e 'fcntl(STDOUT, 1031, 16 << 20)' 2>/dev/null || true
}

# physical_stream FOLDER: an older backup can hold a dot folder, at which mbstream gives up. Its manifest shows that.
physical_stream() {
  if grep -qsF '"#mysql50#.' "$1/manifest.json"; then
    zstd -dc "$1/physical.mbstream.zst" | drop_dot_folders
  else
    zstd -dc "$1/physical.mbstream.zst"
  fi
}

# unpack_physical FOLDER: into $WORK/server/data.
unpack_physical() {
  local data=$WORK/server/data
  stage "unpacking the physical backup"
  install -d -m 700 -o "${OWNER%:*}" -g "${OWNER#*:}" "$data"
  # Not --parallel: a thread that cannot create a file ends without an error status, and the others go on.
  { widen_pipe && physical_stream "$1"; } | "${ENTER_AS_OWNER[@]}" mbstream -x -C "$data"
  # These lead to the real server's files of tables with a DATA DIRECTORY. The backup's own copies lie beside them.
  find "$data" -name '*.isl' -delete
  quietly "${ENTER_AS_OWNER[@]}" mariadb-backup --no-defaults --prepare --use-memory=256M --target-dir="$data"
}

# room_to_unpack FOLDER: the data, a redo log and a temporary tablespace.
room_to_unpack() {
  need_room $(($(jq .dataBytes "$1/manifest.json") + 128 * 1024 * 1024)) "the restored data"
}
