# Installs the one-writer health check on a node.
source ../../host/packages.sh

UNITS=(galerakit-writer.service galerakit-writer-check.service)

has_role() {
  local reply
  reply=$(socat -T2 -t2 - "TCP4:127.0.0.1:$CHECK_PORT" <<<$'GET / HTTP/1.0\r\n\r' 2>/dev/null) &&
    [[ $reply =~ (writer|standby)$ ]]
}

apply() {
  need_packages socat
  put_file "$PROGRAM_DIR/writer" 755 "$WRITER"
  put_file "$PROGRAM_DIR/writer.env" 644 "$(printf '%s=%q\n' ADDRESS "$ADDRESS" CHECK_PORT "$CHECK_PORT" NOTICE_SECONDS "$NOTICE_SECONDS")"
  put_file "/etc/systemd/system/${UNITS[0]}" 644 "$ELECTOR_UNIT"
  put_file "/etc/systemd/system/${UNITS[1]}" 644 "$CHECK_UNIT"
  systemctl enable --quiet "${UNITS[@]}"
  # The role outlives a restart of these, so the writer stays the writer.
  systemctl restart "${UNITS[@]}"
  wait_until 60 has_role ||
    die "the health check on port $CHECK_PORT does not find this node in the cluster. See: journalctl -u 'galerakit-writer*'"
}

remove() {
  [[ -e /etc/systemd/system/${UNITS[0]} ]] || return 0
  systemctl disable --quiet --now "${UNITS[@]}"
  # The floating endpoint installs a program of the same name, and may have done so already.
  if [[ $(contents "$PROGRAM_DIR/writer") == "${WRITER%$'\n'}" ]]; then rm -f "$PROGRAM_DIR/writer"; fi
  rm -rf "${UNITS[@]/#//etc/systemd/system/}" "$PROGRAM_DIR/writer.env" /run/galerakit-writer
  systemctl daemon-reload
}

drift() {
  local unit
  for unit in "${UNITS[@]}"; do unit_drift "$unit"; done
}
