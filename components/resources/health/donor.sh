# Keeps a state transfer whole while clients change the schema.
#
# Galera's appliers pass every backup lock, so a server pauses them for the last stage of a backup. It leaves that out
# on a donor whose own wsrep_sst_method is "mariabackup". A table that is created or altered in that stage then reaches
# the joiner without its definition, and with no error. The transfer uses the joiner's method, so the donor's can have
# another name meanwhile. The transfer's script waits ten seconds before it copies, which is time enough to set that.
source ./session.sh

# Reads STATUS.
guard_state_transfer() {
  local wanted=mariabackup
  # shellcheck disable=SC2153 # STATUS is the watch's
  [[ ${STATUS[wsrep_local_state]-} != 2 ]] || wanted=mariabackup-paused
  [[ ${STATUS[wsrep_sst_method]} == "$wanted" || ${STATUS[wsrep_sst_method]} != mariabackup* ]] ||
    ask "SET GLOBAL wsrep_sst_method = '$wanted'" || true
}
