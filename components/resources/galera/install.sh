# Installing MariaDB's packages on a node or an arbitrator.
source ../../host/packages.sh

# Values: SERIES, PACKAGE_SOURCE, MIRROR, SIGNING_KEY.
add_repository() {
  load_system
  if [[ $PACKAGE_SOURCE == distribution ]]; then
    # Red Hat's default stream is older than any series that galerakit supports.
    [[ $OS_PACKAGE_MANAGER != dnf ]] || with_package_lock dnf -q -y module enable "mariadb:$SERIES" >&2
  elif [[ $OS_PACKAGE_MANAGER == dnf ]]; then
    put_file /etc/yum.repos.d/galerakit.repo 644 "[galerakit-mariadb]
name=MariaDB $SERIES
baseurl=$MIRROR/yum/$SERIES/rhel/9/\$basearch
gpgkey=$SIGNING_KEY
gpgcheck=1
module_hotfixes=1"
  else
    local key=/etc/apt/keyrings/galerakit-mariadb.asc text
    need_packages curl
    text=$(curl -fsS -L "$SIGNING_KEY") ||
      die "could not fetch the repository's signing key. Check cluster.packages.signingKey."
    put_file "$key" 644 "$text"
    # shellcheck disable=SC1091 # the host's own file
    text=$(. /etc/os-release && printf '%s' "$ID $VERSION_CODENAME")
    put_file /etc/apt/sources.list.d/galerakit-mariadb.list 644 "deb [signed-by=$key] $MIRROR/repo/$SERIES/$text main"
  fi
}
