# Mount points. A mount must never hide files, and a missing mount must never let any be written in its place.
source ../../host/packages.sh

fstab_source() {
  awk -v target="$1" '$1 !~ /^#/ && ($2 == target || $2 == target "/") { print $1 }' /etc/fstab 2>/dev/null || true
}

check_mount_point() {
  local target=$VOLUME_ROOT/$1 device=/dev/$GROUP/$1 source
  [[ ! -L $target ]] || die "$target is a link, so the volume cannot be mounted there. Move it aside."
  source=$(fstab_source "$target")
  [[ -z $source || $source == "$device" ]] ||
    die "/etc/fstab mounts $source at $target. Remove that line, or set ${KEY_PREFIX}storage to directories."
  if source=$(findmnt --noheadings --output SOURCE --mountpoint "$target"); then
    [[ $source -ef $device || $source == "/dev/mapper/$GROUP-$1" ]] ||
      die "$source is mounted at $target. Unmount it, or set ${KEY_PREFIX}storage to directories."
  elif [[ -e $target && -n $(find "$target" ! -type d -print -quit) ]]; then
    die "$target holds files that a volume would hide. Set ${KEY_PREFIX}storage to directories," \
      "or stop the server and move them aside."
  fi
}

lock_mount_point() {
  ! mountpoint -q "$1" || return 0
  mkdir -p "$1"
  chattr +i "$1" 2>/dev/null || chmod 000 "$1"
}

# mount_volumes: needs TYPE_OF. Lines name the device, because a snapshot has the same UUID and label as its origin.
mount_volumes() {
  local volume target table unit units=()
  table=$(contents /etc/fstab)
  for volume in "${VOLUMES[@]}"; do
    target=$VOLUME_ROOT/$volume
    # nofail lets the host boot, with SSH, when a disk is missing. The server's RequiresMountsFor= still holds it back.
    table=$(awk -v target="$target" \
      -v line="/dev/$GROUP/$volume $target ${TYPE_OF[$volume]} noatime,nodev,nosuid,nofail,x-systemd.device-timeout=5min 0 2" \
      '$1 !~ /^#/ && $2 == target { $0 = line; found = 1 } { print } END { if (!found) print line }' <<<"$table")
    ! mountpoint -q "$target" || continue
    lock_mount_point "$target"
    unit=${target#/}
    units+=("${unit//\//-}.mount")
  done
  CHANGED=false
  # Its other lines are not galerakit's, so drift does not watch the file as a whole.
  STEP_FILES='' put_file /etc/fstab 644 "$table"
  if $CHANGED || ((${#units[@]} > 0)); then systemctl daemon-reload; fi
  ((${#units[@]} > 0)) || return 0
  systemctl start "${units[@]}" || die "the volumes did not mount. See journalctl -u ${units[0]}."
  if selinux_enabled; then restorecon "${VOLUMES[@]/#/$VOLUME_ROOT/}"; fi
}
