# Puts an image and its configuration where the next start finds them. The running server is not touched.
source ./common.sh

with_image() {
  sed "s|^Image=.*|Image=$1|"
}

pull() {
  [[ $1 != localhost/* ]] || die "there is no image $1 on this host. Put it there with podman load."
  podman pull --quiet "$1" || die "could not pull $1. Check the name and this host's way to the registry."
}

# stage_server IMAGE QUADLET_TEXT OPTION_FILE_TEXT
stage_server() {
  local name=$1 id report owner series
  id=$(podman image inspect --format '{{.Id}}' "$name" 2>/dev/null) || id=$(pull "$name")

  if [[ $id != "$(contents "$STAGED_DIR/image-id")" || ${3%$'\n'} != "$(contents "$STAGED_DIR/my.cnf")" ]]; then
    # shellcheck disable=SC2016 # expanded in the container
    report=$(printf '%s\n' "$3" | in_image "$id" '
      cat >/tmp/my.cnf
      mariadbd --defaults-file=/tmp/my.cnf --datadir=/tmp --skip-log-bin --help --verbose >/dev/null
      echo "found $(id -u):$(id -g) $(mariadbd --no-defaults --version)"' 2>&1) ||
      die "$name refuses the new configuration, so the replica was left as it is:"$'\n'"$(grep -v '\[Note\]' <<<"$report")"
    [[ $report =~ found\ ([0-9]+:[0-9]+)\ .*Ver\ ([0-9]+\.[0-9]+)\. ]] || die "$name is not a MariaDB image: $report"
    owner=${BASH_REMATCH[1]} series=${BASH_REMATCH[2]}
    refuse_downgrade "$(contents "$SERIES_FILE")" "$series"

    # The ID goes first and comes back last, so that an interrupted run is repeated.
    rm -f "$STAGED_DIR/image-id"
    put_file "$STAGED_DIR/owner" 600 "$owner"
    put_file "$STAGED_DIR/series" 600 "$series"
  fi
  put_file "$STAGED_DIR/my.cnf" 600 "$3"
  put_file "$STAGED_DIR/image" 600 "$name"
  # By ID, because a later pull moves the name: a reboot must not upgrade the server, and a rollback needs the old image.
  put_file "$STAGED_DIR/quadlet" 600 "$(with_image "sha256:$id" <<<"$2")"
  put_file "$STAGED_DIR/image-id" 600 "$id"
}

# Takes the newest image of that name. One under localhost/ was put on the host by hand, and has no registry.
stage_image() {
  [[ $NEW_IMAGE == localhost/* ]] || pull "$NEW_IMAGE" >/dev/null
  stage_server "$NEW_IMAGE" "$(<"$STAGED_DIR/quadlet")" "$(<"$STAGED_DIR/my.cnf")"
}
