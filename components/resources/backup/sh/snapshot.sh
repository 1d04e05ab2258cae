# An LVM snapshot of the data volume, at a known GTID position.
source ./common.sh

SNAPSHOT=galerakit/backup-snapshot
SNAPSHOT_FULL="the snapshot filled up, because more was written during the backup than the volume group has free.\
 Raise capacity.binlog.rate and run pulumi up, or add a disk."

# ask_session STATEMENTS: sets ANSWER to the one line that they print.
ask_session() {
  printf '%s\n' "$1" >&"$SESSION_IN"
  IFS= read -r -u "$SESSION_OUT" ANSWER || die "the server did not pause its commits. A long statement may be in the way."
}

# Sets POSITION. Commits are paused meanwhile, so the data volume alone is enough: no transaction is half way between
# InnoDB and the binary log, which lies on another volume.
take_snapshot() {
  local pause='BACKUP STAGE START; BACKUP STAGE BLOCK_COMMIT' resume='BACKUP STAGE END'
  # Parallel workers hold prepared transactions while they wait for their turn. Only this lock lets them finish, but it
  # also waits for long queries.
  [[ $(sql 'SELECT @@slave_parallel_threads') == 0 ]] || pause='FLUSH TABLES WITH READ LOCK' resume='UNLOCK TABLES'
  coproc SESSION {
    mariadb --no-defaults --socket="$SOCKET" --user=root --skip-ssl --batch --skip-column-names --unbuffered --skip-reconnect
  }
  exec {SESSION_IN}>&"${SESSION[1]}" {SESSION_OUT}<&"${SESSION[0]}"
  ask_session "SET lock_wait_timeout=300, max_statement_time=0, wait_timeout=120; $pause;
    FLUSH LOCAL ENGINE LOGS; SELECT @@gtid_binlog_pos;"
  POSITION=$ANSWER
  : >"$RECORDS/snapshot"
  # All that is free, since nothing else uses it. LVM takes no more than a full copy would need.
  lvm_tool lvcreate --snapshot --extents 100%FREE --name "${SNAPSHOT#*/}" galerakit/data >/dev/null ||
    die "no snapshot could be made. The volume group needs free extents: see galerakit size."
  ask_session "SELECT @@gtid_binlog_pos; $resume;"
  [[ $ANSWER == "$POSITION" ]] || die "the server moved from $POSITION to $ANSWER while its commits were paused."
  printf 'quit\n' >&"$SESSION_IN"
}

mount_snapshot() {
  local flags=noatime,nosuid,nodev
  [[ $(stat -f -c %T "$DATA_DIR") != xfs ]] || flags+=,nouuid
  mkdir "$WORK/snapshot"
  mount -o "$flags" "/dev/$SNAPSHOT" "$WORK/snapshot"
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
  [[ $(lvm_tool lvs --noheadings -o lv_attr "$SNAPSHOT") == *s???a* ]] || die "$SNAPSHOT_FULL"
}

drop_snapshot() {
  [[ $STORAGE == lvm && -e $RECORDS/snapshot || -e /dev/$SNAPSHOT ]] || return 0
  # mountpoint(1) cannot look at the file system of a snapshot that overflowed.
  if grep -qF " $WORK/snapshot " /proc/self/mounts; then
    wait_until 60 umount "$WORK/snapshot" 2>/dev/null || die "$WORK/snapshot is in use and cannot be unmounted."
  fi
  wait_until 60 remove_snapshot_volume || die "the snapshot $SNAPSHOT cannot be removed."
  rm -f "$RECORDS/snapshot"
}

remove_snapshot_volume() {
  lvm_tool lvremove --yes "$SNAPSHOT" &>/dev/null || ! lvm_tool lvs "$SNAPSHOT" &>/dev/null
}
