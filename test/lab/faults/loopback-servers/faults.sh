# Causes faults, each a known number of times, and prints the error logs that tell of them. It follows servers.sh.
logged() { grep -q "$2" "$WORK/$1.log"; }
twice() { (($(grep -c "$1" "$WORK/a.log") == 2)); }
app() { mariadb --no-defaults --skip-ssl -h127.0.0.1 -P13301 -uapp -pright "$@"; }
busy() { [[ $(sql a -e "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'app'") == "$1" ]]; }
alone() { [[ $(sql d -e "SHOW STATUS LIKE 'wsrep_cluster_status'") == *non-Primary ]]; }
hold() { while [[ -d $WORK && ! -e $WORK/go ]]; do sleep 1; done; }
ended() { ! kill -0 "${PIDS[$1]}"; }
show() {
  echo "@@ $2"
  cat "$WORK/$1.log"
  : >"$WORK/$1.log"
}
BIG='SELECT REPEAT("x", 1000) FROM seq_1_to_1000000'

# abandon [CLIENT OPTION...]: a client that dies without a goodbye.
abandon() {
  mariadb --no-defaults --skip-ssl -h127.0.0.1 -P13301 -uapp -pright shop "$@" < <(hold) > >(hold) &
  local client=$!
  eventually busy 1
  sleep 1
  kill -KILL "$client"
  eventually busy 0
}

# occupy CLIENT...: holds a connection open.
occupy() {
  rm -f "$WORK/held.log"
  { echo "SELECT 'in';" && hold; } | "$@" --unbuffered >"$WORK/held.log" &
  HOLDERS+=($!)
  eventually logged held in
}

connections() {
  start a 1 --skip-name-resolve --max-allowed-packet=1M --max-connections=10
  sql a -e "CREATE DATABASE shop; CREATE USER app IDENTIFIED BY 'right'; GRANT ALL ON shop.* TO app"
  for _ in 1 2 3; do abandon; done
  abandon --quick -e "$BIG"
  for _ in 1 2; do app shop -e 'SET wait_timeout = 1; system sleep 2; DO 0' --skip-reconnect || true; done
  app shop --quick -e "SET net_write_timeout = 1; $BIG" > >(eventually twice 'error writing') || true
  printf "DO '%2000000s'" x | app shop --skip-print-query-on-error || true
  for _ in 1 2 3 4; do app -pwrong -e 'DO 0' || true; done
  app mysql -e 'DO 0' || true
  for _ in 1 2; do head -c 5 </dev/tcp/127.0.0.1/13301; done
  eventually busy 0
  for _ in {1..10}; do occupy app; done
  # The server keeps one more connection for an administrator.
  occupy sql a
  app -e 'DO 0' || true
  touch "$WORK/go"
  wait "${HOLDERS[@]}"
  eventually busy 0
}

follow() {
  sql b -e "STOP SLAVE; CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = $1, MASTER_USER = 'copy',
    MASTER_PASSWORD = '$2', MASTER_USE_GTID = slave_pos, MASTER_CONNECT_RETRY = 600; START SLAVE"
  eventually logged b "$3"
}

replication() {
  sql a -e "CREATE USER copy IDENTIFIED BY 'right'; GRANT REPLICATION SLAVE ON *.* TO copy;
    CREATE TABLE shop.cards (number VARCHAR(20) PRIMARY KEY); INSERT INTO shop.cards VALUES ('1')"
  start b 2
  follow 13309 right 'code: 2003'
  follow 13301 wrong 'code: 1045'
  follow 13301 right 'connected to master'
  eventually sql b -e "SET sql_log_bin = 0; INSERT INTO shop.cards VALUES ('4111-secret')"
  sql a -e "INSERT INTO shop.cards VALUES ('4111-secret')"
  eventually logged b 'Error running query'
  sql b -e "SET sql_log_bin = 0; DELETE FROM shop.cards; START SLAVE"
  sql a -e "DELETE FROM shop.cards WHERE number = '1'"
  eventually logged b 'code: 1032'
  sql b -e "STOP SLAVE; RESET MASTER; SET GLOBAL gtid_slave_pos = '0-1-9999'; START SLAVE"
  eventually logged b 'code: 1236'
  halt b
}

fails() {
  launch "$@"
  eventually ended "$1"
}

starts() {
  fails b 2 --max-conections=5
  fails b 2 --innodb-buffer-pool-size=100000G
  fails b 1
  start b 2 --skip-slave-start
  kill -SEGV "${PIDS[b]}"
  eventually logged b 'got signal 11'
  halt b
}

# shellcheck disable=SC2046 # galera prints several options
cluster() {
  local copy=(--wsrep-sst-method=mariabackup --wsrep-sst-auth=mysql:)
  halt a
  start c 3 $(galera 3) "${copy[@]}" --wsrep-sst-auth=nobody:hunter2
  fails d 4 $(galera 4 3) "${copy[@]}"
  sql c -e "SET GLOBAL wsrep_sst_auth = 'mysql:'; CREATE DATABASE shop; CREATE TABLE shop.t (id INT PRIMARY KEY)"
  start d 4 $(galera 4 3) "${copy[@]}"
  sql d -e "SET wsrep_on = 0; INSERT INTO shop.t VALUES (1)"
  sql c -e "INSERT INTO shop.t VALUES (1)"
  eventually logged d 'Inconsisten'
  halt d
  start d 4 $(galera 4 3) "${copy[@]}"
  sql d -e SHUTDOWN
  eventually ended d
  start d 4 $(galera 4 3) "${copy[@]}"
  halt c
  eventually alone
  halt d
  rm -f "$WORK"/d/gvwstate.dat
  fails d 4 $(galera 4)
  fails d 4 $(galera 4 3)
}

connections >/dev/null
show a connections
replication >/dev/null
show b replication
starts >/dev/null
show b starts
cluster >/dev/null
show c donor
show d joiner
