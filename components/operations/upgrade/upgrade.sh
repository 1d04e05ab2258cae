# Upgrades MariaDB's packages on one host.
source ../../host/facts.sh
source ../../resources/galera/common.sh
source ../../resources/galera/install.sh

# Prints the installed and the available version of the host's main package.
versions() {
  local name
  load_system
  # Their packages refuse such a change only once the server has been stopped for it.
  if [[ $OS_PACKAGE_MANAGER == dnf && $PACKAGES == server ]]; then
    [[ $(server_series) == "$SERIES" ]] || die "on $OS_TITLE the series cannot change in place. Restore a backup into a new stack."
    [[ $PACKAGE_SOURCE == distribution ]] || ! rpm -q --quiet mariadb-server || die "on $OS_TITLE cluster.packages.source cannot change. Put it back."
  fi
  # The repository of another series is only looked at here. Left in place, it would feed the system's own updates.
  SAVED=$(mktemp)
  tar -C / -cf "$SAVED" --ignore-failed-read etc/apt/sources.list.d/galerakit-mariadb.list etc/yum.repos.d/galerakit.repo etc/dnf/modules.d/mariadb.module 2>/dev/null
  trap 'rm -f /etc/apt/sources.list.d/galerakit-mariadb.list /etc/yum.repos.d/galerakit.repo; tar -C / -xf "$SAVED"; rm "$SAVED"' EXIT
  add_repository
  name=$(package_names "$PACKAGES" | head -n 1)
  if [[ $OS_PACKAGE_MANAGER == dnf ]]; then
    fact installed "$(rpm -q --queryformat '%{VERSION}-%{RELEASE}' "$name")"
    fact available "$(dnf -q -y repoquery --latest-limit=1 --queryformat '%{version}-%{release}' "$name")"
  else
    with_package_lock apt_get update
    fact installed "$(dpkg-query -W -f='${Version}' "$name")"
    fact available "$(apt-cache policy "$name" | sed -n 's/^ *Candidate: //p')"
  fi
  flag_fact unfinished test -e "$STATE_DIR/upgrading"
}

install_newest() {
  local names
  load_system
  mapfile -t names < <(package_names "$PACKAGES" | grep -iE 'mariadb|galera')
  if [[ $OS_PACKAGE_MANAGER == dnf ]]; then
    with_package_lock dnf -q -y "$@" upgrade "${names[@]}" >&2
  else
    DEBIAN_FRONTEND=noninteractive dpkg --configure -a >&2 || true
    with_package_lock apt_get "$@" install "${names[@]}"
  fi
}

# Done on all nodes before the first one stops, so that a broken repository costs no node.
download() {
  add_repository
  [[ $OS_PACKAGE_MANAGER == dnf ]] || with_package_lock apt_get update
  if [[ $OS_PACKAGE_MANAGER == dnf ]]; then install_newest --downloadonly; else install_newest --download-only; fi
}

upgrade_node() {
  touch "$STATE_DIR/upgrading"
  systemctl --quiet stop "$UNIT"
  install_newest
}

# With the node in sync again. Nothing of it is replicated or logged: each node upgrades its own system tables.
upgrade_tables() {
  mariadb-upgrade --no-defaults --socket="$SOCKET" --user=root --skip-ssl --skip-write-binlog --force --upgrade-system-tables --silent >&2
  rm -f "$STATE_DIR/upgrading"
}

upgrade_arbitrator() {
  download
  install_newest
  systemctl restart galerakit-garbd.service
}
