# Runs the steps that `pulumi up` left on this host again, to compare or to repair.
source ../../host/facts.sh
source ../../resources/galera/common.sh

# replay STEP FUNCTION
replay() {
  local record=$STATE_DIR/records/$1
  bash -c "$(<"$record.values")"$'\n'"$2" <"$record.code"
}

find_drift() {
  local record step found line
  for record in "$STATE_DIR"/records/*.values; do
    [[ -e $record ]] || die "pulumi up has not set this host up."
    step=$(basename "$record" .values)
    found=$(replay "$step" report_drift)
    while IFS= read -r line; do [[ -z $line ]] || fact drift "$step $line"; done <<<"$found"
  done
  fact config "$(contents "$SERVER_CONFIG.good")"
  fact activeConfig "$(contents "$SERVER_CONFIG")"
  flag_fact refusesLocalWrites test -e "$REFUSAL_MARKER"
  flag_fact switchedOver test -e "$FENCE_FILE" -o -e "$PROMOTED_FILE"
  sql "SELECT 'set', CONCAT(LOWER(variable_name), '=', IFNULL(global_value, '')) FROM information_schema.system_variables
    WHERE global_value_origin = 'SQL';
    SELECT 'default', CONCAT(LOWER(variable_name), '=', IFNULL(default_value, '')) FROM information_schema.system_variables
    WHERE global_value_origin = 'SQL'" 2>/dev/null || true
}

# Runs a step again with other values, which it then keeps. A host that was reinstalled has none.
reapply() {
  # shellcheck disable=SC2153 # a value
  local file=$STATE_DIR/records/$STEP.values
  [[ ! -e $file ]] || replay "$STEP" "$NEW_VALUES"$'\n'apply_step
}

fix_drift() {
  local step
  for step in "${STEPS[@]}"; do replay "$step" repair_drift >/dev/null; done
  [[ -z $STATEMENTS ]] || sql "$STATEMENTS"
}
