# Keeps a replica following the cluster when the endpoint's node cannot send it the binary logs that it asks for.
source ./source.sh

# survey HOST: sets OLDEST and LATEST, the positions between which that node has binary logs, and SHARED_DOMAIN.
survey() {
  local logs answer
  logs=$(ask_source "$1" 'SHOW BINARY LOGS') || return 1
  answer=$(ask_source "$1" "SELECT CONCAT_WS(';', @@wsrep_gtid_domain_id,
    IFNULL(BINLOG_GTID_POS('${logs%%$'\t'*}', 4), 'purged'), @@gtid_binlog_pos)") || return 1
  IFS=';' read -r SHARED_DOMAIN OLDEST LATEST <<<"$answer"
  [[ $OLDEST != purged ]]
}

# can_serve HOST POSITION: whether that node's logs go on from the position in the cluster's own domain.
can_serve() {
  survey "$1" || return 1
  local wanted
  wanted=$SHARED_DOMAIN-0-$(sequence_in "$2" "$SHARED_DOMAIN")
  ! is_past "$OLDEST" "$wanted" && has_reached "$LATEST" "$wanted"
}

# choose_source POSITION: sets CHOSEN to the endpoint if it can serve the position, else to a node that can.
choose_source() {
  for CHOSEN in "$SOURCE_ENDPOINT" "${LINK[Master_Host]}" "${SOURCE_NODES[@]}"; do
    if can_serve "$CHOSEN" "$1"; then return 0; fi
  done
  return 1
}

# fit_node_domains APPLIED LOGGED: the first position, moved into the surveyed node's logs in each domain that a node has
# for itself. Such a domain holds none of the cluster's rows, and a state transfer copies its number without its logs.
fit_node_domains() {
  local gtid domain mine logged fitted=()
  for gtid in ${1//,/ }; do
    if ! is_node_domain "${gtid%%-*}" || [[ -z $(gtid_in "$LATEST" "${gtid%%-*}") ]]; then fitted+=("$gtid"); fi
  done
  for gtid in ${LATEST//,/ }; do
    domain=${gtid%%-*}
    is_node_domain "$domain" || continue
    mine=$(gtid_in "$1" "$domain")
    logged=$(gtid_in "$2" "$domain")
    # It may have been moved back to suit another node, and must not apply again what it has.
    if is_past "$logged" "${mine:-$domain-0-0}" && ! is_past "$logged" "$gtid"; then mine=$logged; fi
    if is_past "$OLDEST" "${mine:-$domain-0-0}" || is_past "$mine" "$gtid"; then mine=$(gtid_in "$OLDEST" "$domain"); fi
    [[ -z $mine ]] || fitted+=("$mine")
  done
  printf '%s\n' "${fitted[@]}" | sort -n | paste -s -d ,
}

# What the replica has received: the server forgets that at a restart, and then begins at what it has applied.
received_position() {
  printf '%s' "${LINK[Gtid_IO_Pos]:-${LINK[Gtid_Slave_Pos]}}"
}

is_refused() {
  [[ ${LINK[Slave_IO_Running]} == No && ${LINK[Last_IO_Errno]} == 1236 ]]
}

is_on_detour() {
  [[ ${LINK[Master_Host]} != "$SOURCE_ENDPOINT" && " ${SOURCE_NODES[*]} " == *" ${LINK[Master_Host]} "* ]]
}

# A node refuses a replica that is ahead of it. That is harmless if it was still applying the transaction. If it has lost
# it, it will give the number to another and then accept the replica, so this looks first. It fails if it cannot tell.
# RECEIVED_SINCE is the time since which the replica is known to have had its last transaction.
judge_refusal() {
  local host=${LINK[Master_Host]} answer domain latest uptime file sound
  [[ ${LINK[Last_IO_Error]} =~ start\ from\ GTID\ (([0-9]+)-[0-9]+-[0-9]+) ]] || return 0
  local wanted=${BASH_REMATCH[1]}
  ! is_node_domain "${BASH_REMATCH[2]}" || return 0
  answer=$(ask_source "$host" "SELECT CONCAT_WS(';', @@wsrep_gtid_domain_id, @@gtid_binlog_pos, variable_value)
    FROM information_schema.global_status WHERE variable_name = 'UPTIME'; SHOW MASTER STATUS") || return 1
  { IFS=';' read -r domain latest uptime && read -r file _; } <<<"$answer"
  [[ $domain == "${wanted%%-*}" ]] || return 0
  if ((uptime + 1 < EPOCHSECONDS - ${RECEIVED_SINCE:-$EPOCHSECONDS})); then
    # A node that has started since then had no applying left to do, and began a new log where the histories part.
    latest=$(ask_source "$host" "SELECT BINLOG_GTID_POS('$file', 4)") || return 1
  fi
  if has_reached "$latest" "$wanted"; then return 0; fi
  sound=$(gtid_in "$latest" "$domain")
  add_mark "$DIVERGED_FILE" "behind:$wanted:$EPOCHSECONDS ${sound:-$domain-0-0} behind"
}

# Changing the source or the position discards the relay logs, so the chosen node must have all that is not applied.
switch_source() {
  local applied logged
  local_sql 'STOP ALL SLAVES'
  IFS=';' read -r applied logged < <(sql "SELECT CONCAT_WS(';', @@gtid_slave_pos, @@gtid_binlog_pos)")
  applied=$(fit_node_domains "$applied" "$logged")
  echo "Following $CHOSEN from $applied"
  local_sql "SET GLOBAL gtid_slave_pos='$applied'; CHANGE MASTER '$SOURCE_CONNECTION' TO MASTER_HOST='$CHOSEN';
    START ALL SLAVES" --force
}

# Mends a connection that its source has refused, and ends a detour when it can. The caller holds the replica's lock.
follow_cluster() {
  local applied
  load_source && [[ ! -e $PAUSED_FILE ]] && read_link || return 0
  [[ ${LINK[Slave_SQL_Running]} == Yes && ${LINK[Using_Gtid]} != No ]] || return 0
  if is_refused; then
    note_forks
    [[ ! -s $DIVERGED_FILE ]] && judge_refusal && [[ ! -s $DIVERGED_FILE ]] || return 0
  elif ! is_on_detour; then
    return 0
  fi
  applied=${LINK[Gtid_Slave_Pos]}
  if is_refused && can_serve "${LINK[Master_Host]}" "$(received_position)" &&
    [[ $(fit_node_domains "$(received_position)" '') == "$(received_position | tr , '\n' | sort -n | paste -s -d ,)" ]]; then
    echo "Reconnecting after: ${LINK[Last_IO_Error]}"
    local_sql "START SLAVE '$SOURCE_CONNECTION' IO_THREAD"
  elif choose_source "$applied" && { is_refused || [[ $CHOSEN != "${LINK[Master_Host]}" ]]; }; then
    switch_source
  fi
}

# Whether it is on a detour to a node that no longer serves, and no other has its logs. Such a node keeps the connection
# open and sends nothing, so the replica shows no lag.
is_stranded() {
  load_source && read_link && is_on_detour && ! choose_source "$(received_position)"
}

# For `observe`: whether it is on a detour, and which host has the logs that it needs.
report_following() {
  read_link || return 0
  if is_on_detour; then fact detour true; fi
  is_refused || is_on_detour || return 0
  if choose_source "$(received_position)"; then fact logsAt "$CHOSEN"; fi
}
