#!/bin/bash
# Starts a scratch Galera node on the loopback address and prints what it knows of its own settings, in sections that
# each begin with "@@ name". ROOT is where the server's packages were unpacked, if they are not installed.
set -euo pipefail
root=${ROOT:-}
export LD_LIBRARY_PATH=$root/usr/lib/x86_64-linux-gnu
work=$(mktemp -d)
pid=
trap '[[ -z $pid ]] || { kill -KILL "$pid"; wait "$pid" || true; } 2>/dev/null; rm -rf "$work"' EXIT

base=(--no-defaults "--user=$(id -un)" "--basedir=$root/usr" "--datadir=$work/data")
plugins=("--plugin-dir=$root/usr/lib/mysql/plugin")
server() { exec "$root/usr/sbin/mariadbd" "${base[@]}" "${plugins[@]}" "$@"; }
sql() { "$root/usr/bin/mariadb" --no-defaults "--socket=$work/socket" --batch --raw --skip-column-names "$@"; }

start() {
  server "--socket=$work/socket" --bind-address=127.0.0.1 --port=13306 "$@" 2>"$work/log" &
  pid=$!
  for _ in {1..120}; do
    if sql -e 'DO 0' 2>/dev/null; then return; fi
    sleep 0.5
  done
  cat "$work/log" >&2
  exit 1
}

stop() {
  kill -KILL "$pid"
  wait "$pid" 2>/dev/null || true
  pid=
}

variables() {
  sql -e "SELECT JSON_OBJECT('name', LOWER(variable_name), 'type', variable_type, 'scope', variable_scope,
    'min', numeric_min_value, 'max', numeric_max_value, 'step', numeric_block_size, 'values', enum_value_list,
    'readOnly', read_only, 'value', global_value)
    FROM information_schema.system_variables"
}

"$root/usr/bin/mariadb-install-db" "${base[@]}" --skip-test-db --auth-root-authentication-method=normal >&2

echo "1;$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')" >"$work/keys"
# The plugins that the server's package ships and that have settings of their own.
for plugin in file_key_management password_reuse_check query_response_time server_audit simple_password_check sql_errlog; do
  echo "@@ plugin-help $plugin"
  (server "--plugin-load-add=$plugin" --help --verbose 2>/dev/null) || true
  start "--plugin-load-add=$plugin" "--loose-file-key-management-filename=$work/keys" 2>/dev/null
  echo "@@ plugin-variables $plugin"
  variables
  stop
done

echo "@@ help"
(server --help --verbose 2>/dev/null)
start --log-bin=binlog --binlog-format=ROW --wsrep-on --wsrep-provider="$root/usr/lib/galera/libgalera_smm.so" \
  --wsrep-cluster-address=gcomm:// --wsrep-node-address=127.0.0.1:14567 \
  "--wsrep-provider-options=gmcast.listen_addr=tcp://127.0.0.1:14567"
echo "@@ version"
sql -e 'SELECT VERSION()'
echo "@@ variables"
variables
echo "@@ character-sets"
sql -e 'SELECT character_set_name FROM information_schema.character_sets'
echo "@@ collations"
sql -e 'SELECT full_collation_name FROM information_schema.collation_character_set_applicability'

# Which variables come back to the value that they had at the start when they are set to DEFAULT. Those of wsrep that
# would end this node's membership are left alone.
echo "@@ resets"
sql -e "SELECT LOWER(variable_name) FROM information_schema.system_variables
  WHERE read_only = 'NO' AND variable_scope <> 'SESSION ONLY' AND global_value_origin <> 'COMMAND-LINE'
  AND variable_name NOT RLIKE '^wsrep_(cluster|node|provider|start|on$)' ORDER BY 1" | while read -r name; do
  value="(SELECT global_value FROM information_schema.system_variables WHERE variable_name = '$name')"
  echo "SELECT $value INTO @before; SET GLOBAL $name = DEFAULT; SET @errors = @@error_count;"
  echo "SELECT '$name' FROM DUAL WHERE @errors = 0 AND @before <=> $value;"
done | sql --force 2>/dev/null
