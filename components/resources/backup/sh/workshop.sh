# Where a job runs MariaDB's tools and a temporary server. On a node those are the host's own. On a replica they are
# the image's: one container without a network is started for the job, and each tool enters it with nsenter, which
# spares a start of Podman for each and a copy of every stream.
source ./common.sh

ENTER=()

# open_workshop [FOLDER...]: the job's own folder is writable there, and those given are read-only.
open_workshop() {
  OWNER=$(<"$OWNER_FILE")
  install -d -m 700 -o "${OWNER%:*}" -g "${OWNER#*:}" "$WORK/server" "$WORK/server/tmp"
  if [[ $ROLE == replica ]]; then
    local folder mounts=(--volume "$WORK:$WORK")
    for folder; do mounts+=(--volume "$folder:$folder:ro"); done
    IMAGE=${IMAGE:-$(<"$CONFIG_DIR/image")}
    : >"$RECORDS/$JOB.container"
    # Relabelling a folder for this container would lock the replica's out of it.
    podman run --detach --replace --name "galerakit-$JOB" --network none --pull never --image-volume ignore \
      --security-opt label=disable --log-driver none --no-healthcheck --pidfile "$WORK/container.pid" "${mounts[@]}" \
      --tz local --entrypoint sleep "$IMAGE" infinity >/dev/null 9>&-
  fi
  enter_workshop
}

enter_workshop() {
  OWNER=$(<"$OWNER_FILE")
  if [[ $ROLE == replica ]]; then
    ENTER=(nsenter --target "$(<"$WORK/container.pid")" --mount --net --ipc --uts --pid)
    ENTER_AS_OWNER=("${ENTER[@]}" --setuid "${OWNER%:*}" --setgid "${OWNER#*:}")
  else
    ENTER_AS_OWNER=(setpriv --reuid "${OWNER%:*}" --regid "${OWNER#*:}" --clear-groups)
  fi
}

close_workshop() {
  kill_server
  [[ -e $RECORDS/$JOB.container ]] || return 0
  podman rm --force --time 0 --ignore "galerakit-$JOB" >/dev/null 9>&-
  rm "$RECORDS/$JOB.container"
}

# tool PROGRAM ARGUMENT...
tool() {
  "${ENTER[@]}" "$@"
}

# quietly COMMAND...: for tools that chatter on stderr. Only the end is shown, and only if they fail.
quietly() {
  "$@" 2>"$RECORDS/$JOB.tool" && return
  grep -i -m 3 -E 'error|fatal' "$RECORDS/$JOB.tool" >&2 || tail -n 3 "$RECORDS/$JOB.tool" >&2
  return 1
}

# temporary_sql STATEMENTS [CLIENT OPTION...]
temporary_sql() {
  SOCKET=$WORK/server/socket sql "$@"
}

# temporary_client [OPTION...]: runs a dump or decoded binary logs from its standard input.
temporary_client() {
  tool mariadb --no-defaults --socket="$WORK/server/socket" --user=root --skip-ssl --default-character-set=utf8mb4 \
    --max-allowed-packet=1G --binary-mode --skip-print-query-on-error "$@"
}

# start_server DATA_FOLDER OPTION_FILE [OPTION...]: with no network, replication, events or binary log. Without symbolic
# links it ignores a table's DATA DIRECTORY, where the real server's file lies.
start_server() {
  local pid folder=$WORK/server
  install -m 644 "$2" "$WORK/server.cnf"
  rm -f "$1"/{master*.info,multi-master.info,relay-log*.info}
  : >"$RECORDS/$JOB.server"
  # When memory runs out, the kernel is to pick this server and not the real one.
  systemd-run --quiet --collect --unit "galerakit-$JOB-server" --nice 10 -p KillSignal=SIGKILL -p OOMScoreAdjust=800 \
    -p PrivateNetwork=yes -p LimitNOFILE=65536 -E PATH="$PATH" \
    "${ENTER_AS_OWNER[@]}" mariadbd --defaults-file="$WORK/server.cnf" --datadir="$1" --socket="$folder/socket" \
    --pid-file="$folder/pid" --log-error="$folder/error.log" --tmpdir="$folder/tmp" --skip-networking --skip-ssl \
    --skip-slave-start --skip-log-bin --event-scheduler=OFF --max-allowed-packet=1G --net-write-timeout=86400 \
    --innodb-buffer-pool-size=256M --innodb-buffer-pool-load-at-startup=0 --innodb-buffer-pool-dump-at-shutdown=0 \
    --innodb-flush-log-at-trx-commit=0 --innodb-doublewrite=0 --skip-symbolic-links \
    --system-versioning-alter-history=KEEP "${@:3}"
  pid=$(systemctl show --value -p MainPID "galerakit-$JOB-server")
  # Crash recovery takes as long as it takes. The socket appears when it is over.
  while [[ ! -S $folder/socket && -d /proc/$pid ]]; do sleep 0.1; done
  temporary_sql 'DO 1' --connect-timeout=600 2>/dev/null ||
    die "the temporary server did not start: $(grep -s -m 3 -F '[ERROR]' "$folder/error.log")"
}

# stop_server: leaves a data directory that needs no recovery.
stop_server() {
  local pid
  pid=$(systemctl show --value -p MainPID "galerakit-$JOB-server")
  temporary_sql SHUTDOWN
  while [[ -d /proc/$pid ]]; do sleep 0.1; done
  [[ $(tail -n 3 "$WORK/server/error.log") == *'Shutdown complete'* ]] || die "the temporary server did not shut down cleanly."
  kill_server
}

kill_server() {
  [[ -e $RECORDS/$JOB.server ]] || return 0
  systemctl stop "galerakit-$JOB-server" 2>/dev/null || ! systemctl is-active --quiet "galerakit-$JOB-server"
  rm "$RECORDS/$JOB.server"
}
