# An LVM snapshot of the data volume, at a known GTID position.
source ./common.sh

SNAPSHOT=galerakit/backup-snapshot
SNAPSHOT_FULL="the snapshot filled up, because more was written during the backup than the volume group has free.\
 Raise capacity.binlog.rate and run pulumi up, or add a disk."

# ask_session INPUT_FD OUTPUT_FD STATEMENTS: the one line that they print.
ask_session() {
  local answer
  printf '%s\n' "$3" >&"$1"
  if ! IFS= read -r -u "$2" answer; then die "the server did not pause its commits. A long statement may be in the way."; fi
  printf '%s' "$answer"
}

# Prints the snapshot's position. Commits are paused meanwhile, so the data volume alone is enough: no transaction is half
# way between InnoDB and the binary log, which lies on another volume.
take_snapshot() {
  local pause='BACKUP STAGE START; BACKUP STAGE BLOCK_COMMIT' resume='BACKUP STAGE END' session input output position after
  # Parallel workers hold prepared transactions while they wait for their turn. Only this lock lets them finish, but it
  # also waits for long queries.
  [[ $(sql 'SELECT @@slave_parallel_threads') == 0 ]] || pause='FLUSH TABLES WITH READ LOCK' resume='UNLOCK TABLES'
  coproc session {
    mariadb --no-defaults --socket="$SOCKET" --user=root --skip-ssl --batch --skip-column-names --unbuffered --skip-reconnect
  }
  # Copies, because bash closes a coprocess's own descriptors in subshells.
  exec {input}>&"${session[1]}" {output}<&"${session[0]}"
  position=$(ask_session "$input" "$output" "SET lock_wait_timeout=300, max_statement_time=0, wait_timeout=120; $pause;
    FLUSH LOCAL ENGINE LOGS; SELECT @@gtid_binlog_pos;")
  : >"$RECORDS/snapshot"
  # All that is free, since nothing else uses it. LVM takes no more than a full copy would need.
  if ! lvm_tool lvcreate --snapshot --extents 100%FREE --name "${SNAPSHOT#*/}" galerakit/data >/dev/null; then
    die "no snapshot could be made. The volume group needs free extents: see galerakit size."
  fi
  after=$(ask_session "$input" "$output" "SELECT @@gtid_binlog_pos; $resume;")
  if [[ $after != "$position" ]]; then die "the server moved from $position to $after while its commits were paused."; fi
  printf 'quit\n' >&"$input"
  printf '%s' "$position"
}

# mount_snapshot FOLDER
mount_snapshot() {
  local flags=noatime,nosuid,nodev
  [[ $(stat -f -c %T "$DATA_DIR") != xfs ]] || flags+=,nouuid
  mkdir "$1"
  mount -o "$flags" "/dev/$SNAPSHOT" "$1"
}

# In a session of its own, out of reach of whatever ends the job: LVM that is killed half way leaves the data volume
# suspended, and the server frozen with it.
lvm_tool() {
  LVM_SUPPRESS_FD_WARNINGS=1 setsid --wait "$@" 9>&-
}

snapshot_overflowed() {
  [[ -e $RECORDS/snapshot && $(lvm_tool lvs --noheadings -o lv_attr "$SNAPSHOT" 2>/dev/null) == *[sS]???[IS]* ]]
}

# After the last read: what came from a snapshot that overflowed cannot be trusted.
check_snapshot() {
  if [[ $(lvm_tool lvs --noheadings -o lv_attr "$SNAPSHOT") != *s???a* ]]; then die "$SNAPSHOT_FULL"; fi
}

# drop_snapshot FOLDER: where it may be mounted.
drop_snapshot() {
  [[ $STORAGE == lvm && -e $RECORDS/snapshot || -e /dev/$SNAPSHOT ]] || return 0
  # mountpoint(1) cannot look at the file system of a snapshot that overflowed.
  if grep -qF " $1 " /proc/self/mounts && ! wait_until 60 umount "$1" 2>/dev/null; then
    die "$1 is in use and cannot be unmounted."
  fi
  if ! wait_until 60 remove_snapshot_volume; then die "the snapshot $SNAPSHOT cannot be removed."; fi
  rm -f "$RECORDS/snapshot"
}

remove_snapshot_volume() {
  lvm_tool lvremove --yes "$SNAPSHOT" &>/dev/null || ! lvm_tool lvs "$SNAPSHOT" &>/dev/null
}
