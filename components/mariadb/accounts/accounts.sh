# Each node keeps the wanted accounts, so that a restore or a drift repair can apply them without the stack's secrets.
source ../../host/lib.sh

store() {
  put_file "$CONFIG_DIR/accounts.json" 600 "$ACCOUNTS"
}

observe() {
  fact wanted "$(<"$CONFIG_DIR/accounts.json")"
  sql "SET wsrep_sync_wait = 1; $STATEMENTS"
}

# An error can quote the statement, and with it a password's hash.
change() {
  sql "$STATEMENTS" 2>&1 | sed -E 's/\*[0-9A-F]{40}/[secret]/g' >&2
}
