# A connection to the server that takes statements from standard input. It ends at the first error.
source ../../host/lib.sh

# The server does not notice a lost client in the middle of a statement, so the end of the input ends that too.
forward_statements() {
  cat <&3 || true
  sql "KILL IS_USED_LOCK('$TOKEN')" >/dev/null || true
}

session() {
  exec 3<&0
  exec mariadb --no-defaults --socket="$SOCKET" --user=root --skip-ssl --batch --skip-column-names --binary-mode \
    --unbuffered --skip-reconnect --skip-print-query-on-error --connect-timeout=10 --default-character-set=utf8mb4 \
    --init-command="DO GET_LOCK('$TOKEN', 0)" < <(exec 2>/dev/null && forward_statements)
}
