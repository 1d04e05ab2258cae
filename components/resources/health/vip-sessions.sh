# Ends the sessions that came through the floating address, once this node no longer serves it. Their clients can never
# close them, so they would keep their locks and their connections' seats.
source ./session.sh

HAD_ADDRESS=false

# end_sessions CONDITION: on rows of the process list.
end_sessions() {
  ask "SELECT CONCAT('KILL CONNECTION ', id, ';') FROM information_schema.processlist WHERE $1" || return 1
  [[ -n $ANSWER ]] || return 0
  printf 'Closing %s sessions that came through the endpoint\n' "$(wc -l <<<"$ANSWER")"
  ask "$ANSWER" || true
}

# Reads VERDICT.
close_stray_sessions() {
  local endpoint peer peers=''
  [[ -e $CONFIG_DIR/endpoint ]] || return 0
  read -r endpoint _ <"$CONFIG_DIR/endpoint"
  if [[ -n $(ip -o -4 address show to "$endpoint/32") ]]; then
    HAD_ADDRESS=true
    # A full node is about to lose the address. While it still has it, its clients hear that their sessions have ended.
    [[ $VERDICT == full ]] || return 0
  elif $HAD_ADDRESS; then
    # A replica's session is forwarded, so it does not show the address. Its next one here would wait for it to end.
    if end_sessions "command = 'Binlog Dump' AND user = 'galerakit_replica'"; then HAD_ADDRESS=false; fi
  fi
  while read -r _ _ _ peer; do peers+=",'$peer'"; done < <(ss -4Htn state established src "$endpoint:3306")
  [[ -n $peers ]] || return 0
  # With name lookups on, the server shows a client's name in place of its address, and only the port tells.
  end_sessions "host IN (${peers#,})
    OR NOT @@skip_name_resolve AND LOCATE(CONCAT(':', SUBSTRING_INDEX(host, ':', -1), ''''), \"$peers\")" || true
}
