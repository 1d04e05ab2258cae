# One host's volumes. The values come from resources/storage/layout.ts. There is no remove: volumes outlive their stack.
source ./directories.sh
source ./lvm.sh

# Changes nothing, and fails wherever apply would refuse.
check() {
  local volume
  if [[ $MODE == directories ]]; then
    check_directories
    return
  fi
  for volume in "${VOLUMES[@]}"; do check_mount_point "$volume"; done
  check_lvm
}

apply() {
  local volume
  # A run whose connection was cut can still be at work.
  exec 9>/run/lock/galerakit-volumes
  flock --timeout 900 9 || die "another run is still changing the volumes. Try again when it has ended."
  [[ $MODE == directories ]] || need_packages lvm
  check
  if [[ $MODE == directories ]]; then
    make_directories
    return
  fi
  pause_backups
  take_in_disks
  activate_volumes
  for volume in "${VOLUMES[@]}"; do size_volume "$volume"; done
  mount_volumes
  for volume in "${VOLUMES[@]}"; do grow_filesystem "$volume"; done
}

drift() {
  local volume target
  for volume in "${VOLUMES[@]}"; do
    target=$VOLUME_ROOT/$volume
    if [[ $MODE == directories ]]; then
      [[ -d $target ]] || echo "$target is missing"
    else
      mountpoint -q "$target" || echo "$target is not mounted"
      [[ $(fstab_source "$target") == "/dev/$GROUP/$volume" ]] || echo "/etc/fstab does not mount the volume $volume"
    fi
  done
}
