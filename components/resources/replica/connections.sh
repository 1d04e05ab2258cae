# What the server's replication connections say of a replica's health, for the scripts that a host runs alone. It follows
# assess.ts, and test/unit/resources/replica/health-rules.test.ts holds both languages to one table.
# shellcheck disable=SC2016 # awk's variables
source ../../host/lib.sh

# each_connection AWK_RULES [AWK OPTION...]: runs the rules on each connection, whose columns they read with get(NAME).
each_connection() {
  sql 'SHOW ALL SLAVES STATUS' --column-names | awk -F '\t' "${@:2}" '
    function get(name) { return $column[name] }
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }'"$1"
}

# Prints "number<TAB>error<TAB>name" for each connection that stopped receiving by itself. STOP SLAVE stops both threads.
broken_connections() {
  each_connection '
    get("Slave_IO_Running") == "No" && get("Slave_SQL_Running") == "Yes" && get("Last_IO_Errno") + 0 != 0 {
      print get("Last_IO_Errno") "\t" get("Last_IO_Error") "\t" get("Connection_name")
    }' 2>/dev/null
}

# connection_problems MAX_LAG_SECONDS: a sentence for each connection that is too far behind for a backup, or not running.
connection_problems() {
  each_connection '
    {
      name = get("Connection_name") == "" ? "replication" : "the connection " get("Connection_name")
      error = get("Last_SQL_Errno") + 0 ? get("Last_SQL_Errno") : get("Last_IO_Errno")
      lag = get("Seconds_Behind_Master") - get("SQL_Delay")
      if (get("Slave_IO_Running") != "Yes" || get("Slave_SQL_Running") != "Yes")
        print name " is not running" (error + 0 ? " (error " error ")." : ".")
      else if (lag > limit) print name " is " lag " s behind, and backup.maxLag is " limit " s."
    }
    END { if (NR < 2) print "this replica follows no server." }' -v limit="$1"
}
