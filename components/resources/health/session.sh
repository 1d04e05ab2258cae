# One root session that stays open, so that clients who take every connection cannot shut the watch out.
source ../../host/lib.sh

ANSWER_SECONDS=5
SESSION_ID=''

open_session() {
  # Without a terminal, the client ends at its first error unless it is forced to go on.
  coproc CLIENT {
    exec mariadb --no-defaults --socket="$SOCKET" --user=root --skip-ssl --batch --skip-column-names --binary-mode \
      --unbuffered --force --skip-reconnect --skip-print-query-on-error --default-character-set=utf8mb4 \
      --init-command="SET sql_mode='STRICT_ALL_TABLES', autocommit=1, wsrep_sync_wait=0, wait_timeout=600,
        max_statement_time=3, lock_wait_timeout=1, innodb_lock_wait_timeout=1" 2>&1
  }
  # bash closes a coprocess's own descriptors when it ends, even if its last words are unread.
  exec {SESSION_IN}>&"${CLIENT[1]}" {SESSION_OUT}<&"${CLIENT[0]}" || return 1
  SESSION_ID=$CLIENT_PID AWAITED=false
}

close_session() {
  exec {SESSION_IN}>&- {SESSION_OUT}<&-
  kill "$SESSION_ID" 2>/dev/null || true
  wait "$SESSION_ID" 2>/dev/null || true
  SESSION_ID=''
}

# read_answer SECONDS: reads up to the end mark. An answer that is late stays awaited, because the session's seat may not be had again.
read_answer() {
  local line status
  ANSWER='' ASK_ERROR='' AWAITED=true
  while true; do
    status=0
    IFS= read -r -t "$1" -u "$SESSION_OUT" line || status=$?
    if ((status > 128)); then
      ASK_ERROR=late
      return 1
    elif ((status != 0)) || [[ $line =~ ^ERROR\ (20[0-9][0-9]|1927)\  ]]; then
      : "${ASK_ERROR:=closed}"
      close_session
      return 1
    fi
    case $line in
      protocol_version$'\t'*) break ;;
      'ERROR '*) ASK_ERROR=$line ;;
      *) ANSWER+=${ANSWER:+$'\n'}$line ;;
    esac
  done
  AWAITED=false
}

# ask STATEMENTS: sets ANSWER to their rows. If it fails, ASK_ERROR is the server's error, `late` or `closed`.
ask() {
  ASK_ERROR=closed
  [[ -n $SESSION_ID ]] || { [[ -S $SOCKET ]] && open_session; } || return 1
  ! $AWAITED || read_answer 0.2 || return 1
  # The end mark is a SHOW, which a node answers even outside the primary component.
  printf '%s\n' "${1%;};" "SHOW VARIABLES LIKE 'protocol_version';" 1>&"$SESSION_IN" 2>/dev/null || true
  read_answer "$ANSWER_SECONDS" && [[ -z $ASK_ERROR ]]
}
