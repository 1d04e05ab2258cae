# A host's certificate, key and CAs.
source ../../host/facts.sh

# Copies of what the server has loaded. The files in TLS_DIR are ahead of them after a reload that failed.
LOADED_DIR=$STATE_DIR/tls

unit_runs() {
  [[ $(systemctl is-active "$1" 2>/dev/null) =~ ^(active|activating|reloading)$ ]]
}

server_runs() {
  unit_runs galerakit-mariadb.service || unit_runs galerakit-replica.service
}

member_runs() {
  server_runs || unit_runs galerakit-garbd.service
}

observe() {
  flag_fact running member_runs
  fact certificate "$(contents "$LOADED_DIR/cert.pem")"
  fact bundle "$(contents "$LOADED_DIR/ca.pem")"
  if [[ -s $TLS_DIR/key.pem ]] && cmp -s {"$LOADED_DIR","$TLS_DIR"}/cert.pem && cmp -s {"$LOADED_DIR","$TLS_DIR"}/ca.pem; then
    fact order "$(contents "$LOADED_DIR/order")"
  else
    no_fact order
  fi
}

write_files() {
  local owner drafts=$TLS_DIR/.new
  owner=$(contents "$OWNER_FILE")
  rm -rf "$drafts"
  put_file "$drafts/ca.pem" 644 "$BUNDLE" "${owner:-0:0}"
  put_file "$drafts/cert.pem" 644 "$CERTIFICATE" "${owner:-0:0}"
  put_file "$drafts/key.pem" 600 "$KEY" "${owner:-0:0}"
  # A server cannot start with one generation's key and another's certificate, so all three move in one go.
  mv -f "$drafts"/{ca,cert,key}.pem "$TLS_DIR/"
  rmdir "$drafts"
  sync "$TLS_DIR"
}

# Whether the server answers, or has stopped and will read the files when it starts.
server_settled() {
  sql 'DO 0' 2>/dev/null || ! server_runs
}

reload() {
  # garbd reads its files only when it starts. It leaves gracefully, so the nodes keep their quorum.
  if unit_runs galerakit-garbd.service; then systemctl restart galerakit-garbd.service; fi
  server_runs || return 0
  wait_until 120 server_settled ||
    die "the server is still starting, so it cannot load its new certificate. Run pulumi up again when it is up."
  server_runs || return 0
  # This reloads Galera's context too. Open connections stay, and a replica reads the files whenever it connects.
  sql 'SET SESSION wsrep_on = OFF; FLUSH LOCAL SSL' ||
    die "the server did not load its new certificate and still uses the old one. See $LOG_DIR/error.log."
}

install_certificate() {
  write_files
  reload
  put_file "$LOADED_DIR/ca.pem" 644 "$BUNDLE"
  put_file "$LOADED_DIR/cert.pem" 644 "$CERTIFICATE"
  put_file "$LOADED_DIR/order" 644 "$ORDER"
}
