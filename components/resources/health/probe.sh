# Tries a node as a client would: a login over TCP with an account of no special rights, and a write that commits.
source ../../host/lib.sh

PROBE_FILE=$CONFIG_DIR/probe.cnf

probe_password() {
  [[ ! -e $PROBE_FILE ]] || sed -n 's/^password=//p' "$PROBE_FILE"
}

store_login() {
  put_file "$PROBE_FILE" 600 "[client]"$'\n'"user=$PROBE_USER"$'\n'"password=$PASSWORD"
}

probe() {
  local said status=0 security=(--skip-ssl)
  # A fenced cluster gets no new account.
  if [[ ! -e $PROBE_FILE || -e $FENCE_FILE && -z $(sql "SELECT 1 FROM mysql.global_priv WHERE user = '$PROBE_USER'") ]]; then
    fact outcome untried
    return 0
  fi
  if [[ -z $ADDRESS ]]; then
    ADDRESS=$OWN_ADDRESS
    if systemctl --quiet is-active galerakit-endpoint.service; then read -r ADDRESS _ <"$CONFIG_DIR/endpoint"; fi
  fi
  if grep -q '^ssl_ca *=' "$SERVER_CONFIG"; then
    security=(--ssl --skip-ssl-verify-server-cert)
    ! $VERIFY || security=(--ssl-ca="$TLS_DIR/ca.pem" --ssl-verify-server-cert)
  fi
  said=$(timeout "$LIMIT_SECONDS" mariadb --defaults-file="$PROBE_FILE" --protocol=tcp --host="$ADDRESS" "${security[@]}" \
    --batch --skip-column-names --unbuffered --skip-reconnect --skip-print-query-on-error \
    <<<"SHOW SESSION STATUS LIKE 'Ssl_version'; $STATEMENTS" 2>&1) || status=$?
  if ((status == 124)); then
    fact outcome late
  elif ((status != 0)); then
    fact outcome refused
    fact error "$(grep -m 1 '^ERROR' <<<"$said" || printf '%s' "$said")"
  elif [[ ${security[0]} != --skip-ssl && $said != *$'Ssl_version\tTLS'* ]]; then
    fact outcome refused
    fact error 'the server offers no TLS'
  else
    fact outcome passed
  fi
  [[ $said != *Ssl_version* ]] || fact loggedIn true
}
