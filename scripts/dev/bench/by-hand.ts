// The baseline: a Galera cluster from bare commands over SSH, with no TLS, firewall, endpoint or checks.
import { labExec, labHost } from "../../lab";

export async function clusterByHand(nodes: string[]): Promise<void> {
  const config = (node: string) => `[mariadbd]
bind_address = 0.0.0.0
binlog_format = ROW
wsrep_on = ON
wsrep_provider = /usr/lib/galera/libgalera_smm.so
wsrep_cluster_address = gcomm://${nodes.map((name) => labHost(name).address).join(",")}
wsrep_node_address = ${labHost(node).address}
wsrep_sst_method = mariabackup
wsrep_sst_auth = mysql:`;
  await Promise.all(
    nodes.map((node) => labExec(node, `echo '${config(node)}' >/etc/mysql/mariadb.conf.d/90-galera.cnf`)),
  );
  for (const node of nodes)
    await startByHand(node, node === nodes[0] ? "galera_new_cluster" : "systemctl start mariadb");
}

export async function rollByHand(nodes: string[]): Promise<void> {
  for (const node of nodes) await startByHand(node, "systemctl restart mariadb");
}

function startByHand(node: string, command: string): Promise<string> {
  const isSynced = `mariadb -Ne 'SHOW STATUS LIKE "wsrep_local_state_comment"' | grep -q Synced`;
  return labExec(node, `${command}; for _ in $(seq 600); do ${isSynced} && exit; sleep 0.1; done; exit 1`);
}
