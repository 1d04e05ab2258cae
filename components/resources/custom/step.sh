# A user's own step. Its three parts arrive as values, so that previews show their changes.
source ../../host/lib.sh

apply() {
  eval "$APPLY"
}

remove() {
  eval "$REMOVE"
}

drift() {
  eval "$DRIFT"
}
