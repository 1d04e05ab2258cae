# A user's own step. Its three parts arrive as values, so that previews show their changes. Each runs in a subshell,
# where neither `exit` nor a variable of the user's reaches the records that host/step.sh keeps.
source ../../host/lib.sh

# sql_quote TEXT: a string literal for run_sql.
sql_quote() {
  local text=${1//\\/\\\\}
  printf "'%s'" "${text//\'/\'\'}"
}

# run_sql STATEMENTS. An error is cut before its first quotation, which could be a part of a secret.
run_sql() {
  { sql "$1" 2>&1 >&3 | sed -n "1{s/['\"\`].*/.../;p}" >&2; } 3>&1
}

# run_part TEXT: names the command that fails, as it was written, and so without the values of its variables.
run_part() (
  STEP_COMMAND='its start'
  trap '(($? == 0)) || printf "%s\n" "$HOST_NAME: the step ${STEP#custom-} failed at: $STEP_COMMAND" >&2' EXIT
  # The trap above counts as the eval.
  trap '[[ $BASH_COMMAND == eval\ * ]] || STEP_COMMAND=$BASH_COMMAND' DEBUG
  eval "$1"
)

apply() {
  run_part "$APPLY"
}

remove() {
  run_part "$REMOVE"
}

# Status 1 is how grep, test and diff answer a question.
drift() {
  local status=0
  (eval "$DRIFT") || status=$?
  ((status <= 1)) || echo "its drift script failed with status $status, so correct that script"
}
