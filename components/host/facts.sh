# For scripts that report facts. Each fact gets a line, even "no" and "none", so that a missing one is an error.
source ./lib.sh

# flag_fact NAME COMMAND...: true if the command succeeds and false if it exits with 1. Any other exit is no answer.
flag_fact() {
  local status=0
  "${@:2}" || status=$?
  ((status <= 1)) || die "$2 failed with status $status, so the fact $1 is unknown."
  if ((status == 0)); then fact "$1" true; else fact "$1" false; fi
}

# output_fact NAME COMMAND...: what the command prints. Unlike `fact NAME "$(COMMAND)"`, it fails if the command does.
output_fact() {
  local text
  text=$("${@:2}")
  fact "$1" "$text"
}

# no_fact NAME: says that there is no such thing.
no_fact() {
  printf '%s\t\\N\n' "$1"
}

# file_fact NAME FILE: the file's text, or that there is no such file.
file_fact() {
  local text
  if [[ -e $2 ]]; then
    text=$(<"$2")
    fact "$1" "$text"
  else
    no_fact "$1"
  fi
}
