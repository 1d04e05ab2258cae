# A user's own step. Its three parts arrive as values, so that previews show their changes. Each runs in a
# subshell, where neither `exit` nor a variable of the user's reaches the records that host/step.sh keeps.
source ../../host/lib.sh

apply() {
  (eval "$APPLY")
}

remove() {
  (eval "$REMOVE")
}

# Status 1 is how grep, test and diff answer a question.
drift() {
  local status=0
  (eval "$DRIFT") || status=$?
  ((status <= 1)) || echo "its drift script failed with status $status"
}
