# Keeps a host as reachable as it was when firewalld is started or reloaded.
source ../../host/lib.sh

POLICY_DIR=/etc/firewalld/policies

# policy_file PRIORITY ELEMENTS: a policy for all traffic to this host, which runs before the zones.
policy_file() {
  printf '%s\n' '<?xml version="1.0" encoding="utf-8"?>' '<!-- Written by galerakit. -->' \
    "<policy priority=\"$1\" target=\"CONTINUE\">" '  <ingress-zone name="ANY"/>' "  <egress-zone name=\"HOST\"/>$2</policy>"
}

# Sets CALLER and CALLED_PORT as this host sees them, which behind NAT is not what was dialled. sudo clears
# SSH_CONNECTION, so it is read from the processes above this one.
find_caller() {
  local pid=$$ entry key value
  CALLER='' CALLED_PORT=''
  while ((pid > 1)); do
    while IFS= read -r -d '' entry; do
      [[ $entry == SSH_CONNECTION=* ]] || continue
      read -r CALLER _ _ CALLED_PORT <<<"${entry#*=}"
      CALLER=${CALLER%\%*}
      return 0
    done <"/proc/$pid/environ"
    while read -r key value; do [[ $key != PPid: ]] || break; done <"/proc/$pid/status"
    pid=$value
  done
}

# Sets LISTENING to what other hosts can reach, each as port/protocol or as the number of an IP protocol, and
# SSH_PORTS to those of sshd.
find_listeners() {
  local report kind place process
  report=$(ss --no-header --listening --numeric --processes --tcp --udp --raw)
  LISTENING=() SSH_PORTS=(${CALLED_PORT:+"$CALLED_PORT/tcp"})
  while read -r kind _ _ _ place _ process; do
    [[ -n $kind && $place != 127.* && $place != '[::1]'* && $place != '[::ffff:127.'* ]] || continue
    if [[ $kind == tcp || $kind == udp ]]; then
      LISTENING+=("${place##*:}/$kind")
      [[ $process != *'"sshd"'* ]] || SSH_PORTS+=("${place##*:}/$kind")
    elif [[ ${place##*:} == 112 ]]; then
      LISTENING+=(112)
    fi
  done <<<"$report"
  ((${#SSH_PORTS[@]} > 0)) || die "the port of SSH could not be found, so the firewall was left as it is."
}

# firewalld's default zone admits only port 22. On a host that had no firewall, what listens now stays open.
keep_services_open() {
  local entry elements=$'\n' kept=' '
  for entry in "${SSH_PORTS[@]}" "${LISTENING[@]}"; do
    [[ " ${CLAIMED_PORTS[*]}$kept" != *" $entry "* ]] || continue
    kept+="$entry "
    if [[ $entry == */* ]]; then
      elements+="  <port port=\"${entry%/*}\" protocol=\"${entry#*/}\"/>"$'\n'
    else
      elements+="  <protocol value=\"$entry\"/>"$'\n'
    fi
  done
  # The file is the administrator's to edit from here on, so drift does not watch it.
  STEP_FILES='' put_file "$POLICY_DIR/galerakit-host.xml" 644 "$(policy_file -500 "$elements")"
  echo "$HOST_NAME: starting firewalld. These stay open, by $POLICY_DIR/galerakit-host.xml:${kept% }" >&2
}

# A reload forgets rules that were never made permanent, and one of those may be what admits this login. The
# stand-in's file is deleted again, so it lasts as long as such a rule would: until the next reload.
reload_keeping_ssh() {
  local file=$POLICY_DIR/galerakit-caller.xml family=ipv4 status=0
  [[ $CALLER != *:* ]] || family=ipv6
  [[ -z $CALLER ]] || STEP_FILES='' put_file "$file" 644 "$(policy_file -500 "
  <rule family=\"$family\"><source address=\"$CALLER\"/><port port=\"$CALLED_PORT\" protocol=\"tcp\"/><accept/></rule>
")"
  firewall-cmd --quiet --reload || status=$?
  rm -f "$file"
  ((status == 0)) || die "firewalld did not reload. See journalctl -u firewalld."
}
