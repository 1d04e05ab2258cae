# One firewalld policy. The values come from resources/firewall/policy.ts.
source ../../host/packages.sh
source ./access.sh

is_running() {
  systemctl --quiet is-active firewalld
}

# Changes nothing, and fails wherever apply would refuse.
check() {
  local port other=''
  find_caller
  find_listeners
  for port in "${SSH_PORTS[@]}"; do
    [[ " ${CLAIMED_PORTS[*]} " != *" $port "* ]] ||
      die "SSH listens on $port, which these firewall rules would take away from it. Move one of the two."
  done
  ! is_running || return 0
  # Starting firewalld would flush their rules, or leave two firewalls that must both agree.
  if grep -qsx 'ENABLED=yes' /etc/ufw/ufw.conf; then other=ufw; fi
  if systemctl --quiet is-active nftables iptables netfilter-persistent; then other='nftables or iptables service'; fi
  [[ -z $other ]] || die "this host has another firewall ($other). Move its rules to firewalld and turn it off."
}

# Debian starts firewalld as it installs it, before the rules are there.
install_firewalld() {
  # Debian 12's package needs /etc/protocols without saying so.
  ! command -v firewall-cmd >/dev/null || [[ ! -e /etc/protocols ]] || return 0
  systemctl --quiet mask --runtime firewalld
  need_packages firewall
}

policy_text() {
  policy_file -1000 "$RULES_XML"
}

# Tries the policy in a copy of the configuration. firewalld falls back to its defaults if any file is broken.
VALIDATED=false
validate_policy() {
  local copy report status=0
  ! $VALIDATED || return 0
  VALIDATED=true
  copy=$(mktemp -d)
  cp -a /etc/firewalld/. "$copy"
  mkdir -p "$copy/policies"
  policy_text >"$copy/policies/$POLICY.xml"
  report=$(firewall-offline-cmd --system-config "$copy" --check-config 2>&1) || status=$?
  rm -rf "$copy"
  ((status == 0)) || die "firewalld refuses a file in /etc/firewalld, so the rules were left as they are: ${report//$copy//etc/firewalld}"
}

write_policy() {
  local text
  text=$(policy_text)
  if [[ $(contents "$POLICY_DIR/$POLICY.xml") != "$text" ]]; then validate_policy; fi
  put_file "$POLICY_DIR/$POLICY.xml" 644 "$text"
}

# Sets TO_ADD, TO_REMOVE and TO_CLOSE to the options that turn the running rules into RULES. Fails if the policy is
# not loaded.
compare_rules() {
  local report running='' rule kind value values
  report=$(firewall-cmd --info-policy "$POLICY" 2>/dev/null) || return 1
  TO_ADD=() TO_REMOVE=() TO_CLOSE=()
  while read -r kind value; do
    case $kind in
      rule) running+="rule $value"$'\n' ;;
      # RULES are all rich rules. These come from --add-port and its like, and admit every source.
      services: | ports: | protocols: | source-ports:)
        read -ra values <<<"$value"
        TO_CLOSE+=("${values[@]/#/--remove-${kind%s:}=}")
        ;;
    esac
  done <<<"$report"
  while read -r rule; do
    [[ -z $rule || $'\n'$running$'\n' == *$'\n'"$rule"$'\n'* ]] || TO_ADD+=("--add-rich-rule=$rule")
  done <<<"$RULES"
  while read -r rule; do
    [[ -z $rule || $RULES == *$'\n'"$rule"$'\n'* ]] || TO_REMOVE+=("--remove-rich-rule=$rule")
  done <<<"$running"
}

is_current() {
  compare_rules && ((${#TO_ADD[@]} + ${#TO_REMOVE[@]} + ${#TO_CLOSE[@]} == 0))
}

# A reload drops new connections and keepalived's adverts while it lasts, so a loaded policy is edited in place.
edit_running_rules() {
  local option
  compare_rules || return 1
  ((${#TO_ADD[@]} + ${#TO_REMOVE[@]} + ${#TO_CLOSE[@]} > 0)) || return 0
  ((${#TO_ADD[@]} == 0)) || firewall-cmd --quiet --policy "$POLICY" "${TO_ADD[@]}" || return 1
  ((${#TO_REMOVE[@]} == 0)) || firewall-cmd --quiet --policy "$POLICY" "${TO_REMOVE[@]}" || return 1
  # firewall-cmd takes only one kind of option in a call.
  for option in "${TO_CLOSE[@]}"; do firewall-cmd --quiet --policy "$POLICY" "$option" || return 1; done
  is_current
}

take_lock() {
  exec 8>/run/lock/galerakit-firewall
  flock --timeout 900 8 || die "another run is still changing the firewall. Try again when it has ended."
}

apply() {
  take_lock
  check
  if is_running; then
    write_policy
    systemctl --quiet --no-reload enable firewalld
    ! edit_running_rules || return 0
    validate_policy
    reload_keeping_ssh
  else
    keep_services_open
    install_firewalld
    write_policy
    validate_policy
    [[ ! -L /run/systemd/system/firewalld.service ]] || systemctl --quiet unmask --runtime firewalld
    [[ ! -L /etc/systemd/system/firewalld.service ]] || systemctl --quiet unmask firewalld
    systemctl --quiet enable --now firewalld || die "firewalld did not start. See journalctl -u firewalld."
  fi
  wait_until 30 is_current || die "firewalld did not take the rules of the policy $POLICY. See journalctl -u firewalld."
}

# firewalld goes on running, and so does galerakit-host, which keeps SSH open.
remove() {
  take_lock
  rm -f "$POLICY_DIR/$POLICY.xml"{,.old}
  RULES=''
  if is_running && compare_rules && ((${#TO_REMOVE[@]} > 0)); then
    firewall-cmd --quiet --policy "$POLICY" "${TO_REMOVE[@]}"
  fi
}

drift() {
  if ! is_running; then
    echo 'firewalld is not running'
  elif ! is_current; then
    echo "the running rules of the firewalld policy $POLICY differ"
  fi
}
