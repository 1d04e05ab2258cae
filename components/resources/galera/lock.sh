# The lock by which operations on a cluster exclude each other.
source ../../host/lib.sh

# Holds the node's lock until standard input ends or falls silent, so an operation that is killed or cut off frees it.
hold() {
  local file=/run/lock/galerakit-cluster
  exec 9>>"$file"
  flock --nonblock 9 || die "another operation is at work on this cluster: $(<"$file")"
  printf '%s, since %(%F %T %Z)T (process %s)\n' "$PURPOSE" -1 $$ >"$file"
  echo held
  while read -r -t 120; do :; done
}
