# Volumes as plain directories, for a host with no spare disk.
source ./disks.sh
source ./mounts.sh

# Directories can lie on several file systems, so each of those is checked for the volumes on it.
check_directories() {
  local volume target plan place used available mount
  local -A planned filled free
  for volume in "${VOLUMES[@]}"; do
    target=$VOLUME_ROOT/$volume plan=PLAN_$volume used=0
    [[ ! -e /dev/$GROUP/$volume && $(fstab_source "$target") != "/dev/$GROUP/$volume" ]] ||
      die "$target is the LVM volume $GROUP/$volume, and a directory would hide its data. Set ${KEY_PREFIX}storage to lvm."
    [[ -z $(fstab_source "$target") ]] || mountpoint -q "$target" ||
      die "$target is in /etc/fstab but not mounted. Mount it."
    place=$target
    while [[ ! -e $place ]]; do place=$(dirname "$place"); done
    read -r available mount < <(df --block-size=1 --output=avail,target "$place" | tail -n 1)
    # du fails when a running server deletes a file under it, but still prints the total.
    [[ ! -d $target ]] || read -r used _ < <(du -sx --block-size=1 "$target/" 2>/dev/null)
    free[$mount]=$available
    planned[$mount]=$((${planned[$mount]:-0} + ${!plan}))
    filled[$mount]=$((${filled[$mount]:-0} + (used < ${!plan} ? used : ${!plan})))
  done
  for mount in "${!free[@]}"; do
    ((${free[$mount]} + ${filled[$mount]} >= ${planned[$mount]})) ||
      die "$mount has room for $(gib $((${free[$mount]} + ${filled[$mount]}))) of volumes, but the plan needs" \
        "$(gib "${planned[$mount]}" up). Make room there, or lower the assumptions in capacity."
  done
}

make_directories() {
  local targets=("${VOLUMES[@]/#/$VOLUME_ROOT/}")
  mkdir -p "${targets[@]}"
  # They are still locked if they once were mount points.
  chattr -i "${targets[@]}" 2>/dev/null || true
}
