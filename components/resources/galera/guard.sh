# Keeps galerakit off a host whose data belongs to something else. Reads only. Values: CLUSTER.
source ../../host/lib.sh

refuse_foreign_host() {
  local file owner entry
  for file in "$CLUSTER_FILE" "$VOLUME_CLUSTER_FILE"; do
    owner=$(contents "$file")
    [[ -z $owner || $owner == "$CLUSTER" ]] ||
      die "this host belongs to the cluster $owner, not $CLUSTER. Check its address. A cluster's name cannot change: nodes with different names refuse each other."
  done
  [[ ! -e $CLUSTER_FILE && ! -e $VOLUME_CLUSTER_FILE ]] || return 0
  [[ ! -d $DATA_DIR/mysql ]] || die "$DATA_DIR holds a database that galerakit did not create. Move it away first."
  # The packages start a server of their own, which is harmless as long as nobody has put a database in it.
  local folders=(/var/lib/mysql /var/lib/mariadb)
  for entry in $(pgrep -x 'mariadbd|mysqld' 2>/dev/null || true); do folders+=("/proc/$entry/cwd"); done
  for file in "${folders[@]}"; do
    for entry in "$file"/*/; do
      [[ -d $entry && ! $entry =~ /(mysql|sys|performance_schema|lost\+found)/$ ]] || continue
      [[ $entry != */test/ ]] || compgen -G "$entry*.frm" >/dev/null || continue
      die "it has a database that galerakit did not create, $(realpath "$entry"). Use an empty host, and follow this server with a replica to bring its data over."
    done
  done
}
