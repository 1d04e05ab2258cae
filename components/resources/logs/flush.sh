# flush-logs rotated|retry SOCKET: makes the server reopen its text logs.
source ../../host/lib.sh

# A server that is recovering or receiving a state transfer has no socket yet, and goes on writing to the rotated
# file. The new one stays empty, so no later rotation would come back to it: this file makes the hourly run do so.
PENDING=/run/galerakit-flush-logs.pending
SOCKET=$2

[[ $1 != rotated ]] || : >"$PENDING"
[[ -e $PENDING && -S $SOCKET ]] || exit 0

# LOCAL keeps the statement out of the binary log and off the other nodes. Without wsrep_on, a node outside the
# primary component accepts it too. A failure is only reported, or logrotate would stop before deleting old files.
if sql 'SET SESSION wsrep_on=OFF; SET SESSION lock_wait_timeout=60; FLUSH LOCAL ERROR LOGS, SLOW LOGS, GENERAL LOGS'; then
  rm -f "$PENDING"
else
  echo "MariaDB did not reopen its logs. The next hourly check asks it again." >&2
fi
