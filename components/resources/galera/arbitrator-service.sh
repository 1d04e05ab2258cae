# Runs before garbd starts: it relays between members, so it must keep an excluded node out as well.
source ./exclusions.sh

apply_exclusions
