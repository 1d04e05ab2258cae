# Keeps out the nodes that a recovery went ahead without. Such a node may hold transactions that the cluster never had.
# If it joined, Galera would overwrite them, or take its sequence numbers for the cluster's own. A node that missed a
# promotion is kept out too, because it would join writable.
source ../../host/lib.sh

# A line "address uuid:seqno" for each, with the position from which the cluster went on without it.
EXCLUSIONS=$CONFIG_DIR/excluded

apply_exclusions() {
  local address rules=''
  while read -r address _; do
    [[ -z $address ]] || rules+="add rule ip galerakit_excluded input ip saddr $address tcp dport { 4444, 4567, 4568 } drop
add rule ip galerakit_excluded output ip daddr $address tcp dport { 4444, 4567, 4568 } drop
"
  done <<<"$(contents "$EXCLUSIONS")"
  # Without a record there is nothing to add, and nothing was ever added.
  [[ -e $EXCLUSIONS ]] || return 0
  nft -f - <<END
add table ip galerakit_excluded
add chain ip galerakit_excluded input { type filter hook input priority -10; }
add chain ip galerakit_excluded output { type filter hook output priority -10; }
flush table ip galerakit_excluded
$rules
END
}

set_exclusions() {
  put_file "$EXCLUSIONS" 644 "$EXCLUDED"
  apply_exclusions
}
