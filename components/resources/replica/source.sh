# Asks the cluster directly, with the replication account, what replication itself cannot tell a replica.
source ../../mariadb/gtid.sh
source ./common.sh
source ./connections.sh

# Fails on a replica that does not follow the cluster.
load_source() {
  [[ -s $SOURCE_FILE && -e $SEEDED_FILE && ! -e $PROMOTED_FILE ]] || return 1
  # shellcheck disable=SC1090 # written by prepare.sh
  source "$SOURCE_FILE"
  [[ -n ${SOURCE_ENDPOINT-} ]]
}

# ask_source HOST STATEMENTS: only a node of the primary component answers, once it has all that was committed so far.
ask_source() {
  printf '%s\n' "SET wsrep_sync_wait=1; SELECT COUNT(*) INTO @unused FROM galerakit.forks; $2" |
    MYSQL_PWD=$SOURCE_PASSWORD timeout 5 mariadb --no-defaults --host="$1" --port="$SOURCE_PORT" --user="$SOURCE_USER" \
      "${SOURCE_TLS[@]}" --connect-timeout=2 --batch --skip-column-names 2>/dev/null
}

# Sets LINK to the columns of the cluster's connection. Fails if the server does not answer, or has none.
declare -A LINK=()
read_link() {
  local name value
  LINK=()
  while IFS=$'\t' read -r name value; do LINK[$name]=$value; done < <(
    each_connection 'get("Connection_name") == wanted { for (title in column) print title "\t" get(title) }' \
      -v wanted="$SOURCE_CONNECTION" 2>/dev/null
  )
  ((${#LINK[@]} > 0))
}

# Prints "ID SOUND CAUSE" for each of the cluster's forks that this replica has no mark for. Fails without an answer.
unmarked_forks() {
  local known forks id rest
  known=" $(cut -d ' ' -f 1 "$DIVERGED_FILE" "$CLEAR_FILE" 2>/dev/null | tr '\n' ' ' || true)"
  forks=$(ask_source "$SOURCE_ENDPOINT" "SELECT CONCAT_WS(' ', id, sound, cause) FROM galerakit.forks") || return 1
  while read -r id rest; do
    [[ -z $id || $known == *" $id "* ]] || printf '%s %s\n' "$id" "$rest"
  done <<<"$forks"
}

# stopped_before SOUND: whether the replica lost its source before the fork, so that it can only get what replaced it.
stopped_before() {
  read_link && [[ ${LINK[Slave_IO_Running]} =~ ^(No|Connecting)$ && -n ${LINK[Gtid_IO_Pos]} ]] &&
    ! is_past "${LINK[Gtid_IO_Pos]}" "$1" && ! is_past "${LINK[Gtid_Slave_Pos]}" "$1"
}

# Marks the replica for each fork that is new to it.
note_forks() {
  local id sound cause
  load_source || return 0
  while read -r id sound cause; do
    if stopped_before "$sound"; then add_mark "$CLEAR_FILE" "$id"; else add_mark "$DIVERGED_FILE" "$id $sound $cause"; fi
  done < <(unmarked_forks)
}
