# A Galera arbitrator.
source ./guard.sh
source ./install.sh

UNIT=galerakit-garbd.service

# It is started with the cluster in view. A changed list of nodes matters only at its next start.
apply() {
  refuse_foreign_host
  command -v garbd >/dev/null || add_repository
  need_packages arbitrator nftables
  forbid_automatic_restarts
  put_file "$PROGRAM_DIR/arbitrator" 755 "$SERVICE_PROGRAM"
  id galerakit-garbd &>/dev/null || useradd --system --user-group --shell /usr/sbin/nologin galerakit-garbd
  put_file "$OWNER_FILE" 644 "$(id -u galerakit-garbd):$(id -g galerakit-garbd)"
  [[ ! -d $TLS_DIR ]] || chown -R galerakit-garbd: "$TLS_DIR"
  put_file "$CLUSTER_FILE" 644 "$CLUSTER"
  put_file "$CONFIG_DIR/garbd.cnf" 644 "$CONFIG"
  put_file "/etc/systemd/system/$UNIT" 644 "$UNIT_TEXT"
  systemctl daemon-reload
  # Differs on every run, so that the cluster's step follows.
  date +%s%N
}

remove() {
  systemctl --quiet disable --now "$UNIT"
}

stop() {
  [[ ! -e /etc/systemd/system/$UNIT ]] || systemctl stop "$UNIT"
}

start() {
  systemctl --quiet enable --now "$UNIT"
}

drift() {
  unit_drift "$UNIT"
}

repair() {
  start
}
