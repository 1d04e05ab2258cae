# Starts and stops throw-away servers on a lab host's loopback address, apart from anything that galerakit has installed there.
export PATH=$PATH:/usr/sbin
WORK=/var/tmp/galerakit-scratch
rm -rf "$WORK"
mkdir "$WORK"
chown mysql "$WORK"
ulimit -Sn "$(ulimit -Hn)"
declare -A PIDS=()
finish() {
  for name in "${!PIDS[@]}"; do halt "$name"; done
  rm -rf "$WORK"
}
trap finish EXIT

# sql NAME [CLIENT OPTION...]
sql() {
  mariadb --no-defaults --socket="$WORK/$1.sock" --skip-ssl --batch --skip-column-names \
    --default-character-set=utf8mb4 "${@:2}"
}

# launch NAME NUMBER [OPTION...]: its port is 1330<NUMBER>, its option file $WORK/NAME.cnf, its log $WORK/NAME.log.
launch() {
  local files=("--datadir=$WORK/$1" --user=mysql --innodb-log-file-size=8M)
  [[ -d $WORK/$1 ]] || mariadb-install-db --no-defaults "${files[@]}" --skip-test-db >/dev/null
  touch "$WORK/$1.cnf"
  mariadbd --defaults-file="$WORK/$1.cnf" "${files[@]}" --socket="$WORK/$1.sock" --log-error="$WORK/$1.log" \
    --bind-address=127.0.0.1 --port="1330$2" --server-id="$2" --log-bin=binlog --binlog-format=ROW "${@:3}" \
    </dev/null >/dev/null 2>&1 &
  PIDS[$1]=$!
}

# eventually COMMAND...
eventually() {
  for _ in {1..600}; do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 0.2
  done
  echo "Never true: $*" >&2
  tail -n 20 "$WORK"/*.log >&2
  return 1
}

start() {
  launch "$@"
  eventually sql "$1" -e 'DO 0'
}

halt() {
  kill -KILL "${PIDS[$1]}" 2>/dev/null || true
  wait "${PIDS[$1]}" 2>/dev/null || true
  unset "PIDS[$1]"
}

# galera NUMBER [PEER NUMBER]: the options of a node, which founds a cluster if it has no peer.
galera() {
  echo --wsrep-on --wsrep-provider=/usr/lib/galera/libgalera_smm.so --wsrep-node-name="node$1" \
    --wsrep-cluster-address="gcomm://${2:+127.0.0.1:145${2}0}" --wsrep-node-address="127.0.0.1:145${1}0" \
    --wsrep-sst-receive-address="127.0.0.1:145${1}4" \
    --wsrep-provider-options="gmcast.listen_addr=tcp://127.0.0.1:145${1}0;gcache.size=4M;pc.wait_prim_timeout=PT5S"
}
