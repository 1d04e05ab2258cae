# Keeps logs that may be the only copy of some transactions, before the server or a reseed deletes them.
source ./common.sh

aside_name() {
  date -u +replaced-%Y%m%dT%H%M%SZ
}

# keep_logs binlog|relay NAME: links them into a folder of that name on their own volume, which takes no more room.
keep_logs() {
  local folder=${BINLOG_DIR%/*}/$2
  compgen -G "$BINLOG_DIR/$1*.[0-9]*" >/dev/null || return 0
  install -d -m 700 "$folder"
  ln -f -t "$folder" "$BINLOG_DIR/$1"*.[0-9]*
  fact aside "$folder"
}
