# GTID arithmetic for the scripts that a host runs alone. It follows mariadb/gtid.ts and mariadb/identity.ts, and
# test/unit/mariadb/gtid-rules.test.ts holds both languages to one table.
#
# A sequence number has 64 bits and no sign. That is more than the numbers of bash, awk or jq hold, so sequence numbers
# are compared as text.

# Each Galera node writes what it does not share with the others in a GTID domain of this range.
FIRST_NODE_DOMAIN=1000000
LAST_NODE_DOMAIN=1999999

# is_node_domain DOMAIN
is_node_domain() {
  (($1 >= FIRST_NODE_DOMAIN && $1 <= LAST_NODE_DOMAIN))
}

# is_later SEQUENCE OTHER
is_later() {
  if ((${#1} == ${#2})); then [[ $1 > $2 ]]; else ((${#1} > ${#2})); fi
}

# The same two functions, for the start of an awk program.
# shellcheck disable=SC2034 # read by the scripts that include this one
GTID_FUNCTIONS='
  function is_node_domain(domain) { return domain + 0 >= '$FIRST_NODE_DOMAIN' && domain + 0 <= '$LAST_NODE_DOMAIN' }
  function is_later(sequence, other) {
    return length(sequence) == length(other) ? (sequence "") > (other "") : length(sequence) > length(other)
  }'

# gtid_in POSITION DOMAIN: the most advanced GTID of that domain, or nothing.
gtid_in() {
  local gtid found=''
  for gtid in ${1//,/ }; do
    if [[ $gtid == "$2"-* ]] && is_later "${gtid##*-}" "${found##*-}"; then found=$gtid; fi
  done
  printf '%s' "$found"
}

# sequence_in POSITION DOMAIN: 0 if the position lacks the domain.
sequence_in() {
  local gtid
  gtid=$(gtid_in "$1" "$2")
  gtid=${gtid:-0}
  printf '%s' "${gtid##*-}"
}

# has_reached POSITION GTID: whether the position includes that transaction.
has_reached() {
  ! is_later "${2##*-}" "$(sequence_in "$1" "${2%%-*}")"
}

# is_past POSITION MARK: whether the position goes beyond the mark in one of the mark's domains. Nothing is known to lie
# before an empty mark, so every position is past it.
is_past() {
  local gtid
  [[ -n $2 ]] || return 0
  for gtid in ${2//,/ }; do
    if is_later "$(sequence_in "$1" "${gtid%%-*}")" "$(sequence_in "$2" "${gtid%%-*}")"; then return 0; fi
  done
  return 1
}
