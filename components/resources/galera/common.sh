# What the scripts of a Galera node share.
# shellcheck disable=SC2034 # read by the scripts that include this one
source ../../host/lib.sh

UNIT=galerakit-mariadb.service
# `pulumi up` writes the next option file. With the good one, the node was in sync and served a client.
NEXT_CONFIG=$SERVER_CONFIG.next
GOOD_CONFIG=$SERVER_CONFIG.good
GRASTATE=$DATA_DIR/grastate.dat
# Under /run and removed on use, so that no later start can bootstrap by accident.
BOOTSTRAP_FLAG=/run/mysqld/galerakit-bootstrap
# Marks a data directory that was made for a new cluster, until that cluster is complete.
NEW_MARKER=$DATA_DIR/.galerakit-new
# While this exists, the node refuses SQL that Galera would not replicate. It lies on the data volume, like the fence.
REFUSAL_MARKER=${DATA_DIR%/*}/refuse-local-writes

saved_state() {
  [[ ! -f $GRASTATE ]] || sed -n "s/^$1: *//p" "$GRASTATE"
}

# Whether the data directory could hold anybody's rows.
has_data() {
  local entry
  for entry in "$DATA_DIR"/*; do
    [[ -e $entry ]] || continue
    case ${entry##*/} in
      mysql | ibdata*) [[ -e $NEW_MARKER ]] || return 0 ;;
      sys | performance_schema) ;;
      # What fsck has put there may be somebody's rows.
      lost+found) [[ -z $(ls -A "$entry" 2>/dev/null) ]] || return 0 ;;
      *) [[ ! -d $entry ]] || return 0 ;;
    esac
  done
  return 1
}

# The position of a stopped node, as uuid:seqno[,gtid]. Only InnoDB's recovery knows it after a crash.
recover_position() {
  local folder line
  folder=$(mktemp -d)
  ((EUID != 0)) || chown mysql "$folder"
  mariadbd --defaults-file="$SERVER_CONFIG" --wsrep-recover --log-error="$folder/error.log" >"$folder/output.log" 2>&1 || true
  line=$(sed -n 's/.*WSREP: Recovered position: *//p' "$folder"/*.log | tail -n 1)
  [[ -n $line ]] || cat "$folder"/*.log | tee -a "$LOG_DIR/error.log" | grep -i error | head -n 8 >&2 || true
  rm -rf "$folder"
  [[ -n $line ]] || die "InnoDB's recovery gave no position. See $LOG_DIR/error.log."
  printf '%s\n' "$line"
}

server_series() {
  mariadbd --no-defaults --version | sed -En 's/.* Ver ([0-9]+\.[0-9]+)\..*/\1/p'
}
