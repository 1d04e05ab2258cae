# Replaces the host's Ed25519 key.
source ../../host/lib.sh

# Does nothing. That it ran shows which key the host has.
log_in() {
  :
}

install_key() {
  local file=/etc/ssh/ssh_host_ed25519_key unit
  # sshd skips a private key whose public file does not match, but does without that file.
  rm -f "$file.pub"
  put_file "$file" 600 "$PRIVATE_KEY"
  put_file "$file.pub" 644 "$PUBLIC_KEY"
  if command -v restorecon >/dev/null; then restorecon "$file" "$file.pub"; fi
  for unit in ssh.service sshd.service; do
    if systemctl is-active --quiet "$unit"; then
      systemctl reload "$unit"
      break
    fi
  done
}
