// The settings that a stack may not hold, whatever their value.

/** The roles that run a server. spec/roles.ts, a later layer, builds the table of all roles on these. */
export const SERVER_ROLES = ["galera", "replica"] as const;
export type ServerRole = (typeof SERVER_ROLES)[number];

export interface Refusal {
  names: RegExp;
  /** Without one, it holds for both roles. */
  role?: ServerRole;
  reason: string;
  /** The stack key to use instead. `replicas.*` stands for the replica in question. */
  instead?: string;
}

/** The first row that matches counts. */
export const REFUSALS: Refusal[] = [
  { names: /^binlog_format$/, role: "galera", reason: "Galera needs ROW, which galerakit sets" },
  { names: /^binlog_format$/, reason: "galerakit sets ROW, as on the nodes" },
  { names: /^wsrep_forced_binlog_format$/, reason: "Galera needs ROW, which galerakit sets" },
  { names: /^innodb_autoinc_lock_mode$/, role: "galera", reason: "Galera needs 2, which galerakit sets" },
  {
    names: /^(binlog_expire_logs_seconds|expire_logs_days|max_binlog_total_size)$/,
    reason: "the binary logs' retention also sizes their volume",
    instead: "capacity.binlog.retention",
  },
  { names: /^max_binlog_size$/, reason: "it also sizes a volume", instead: "capacity.binlog.maxFileSize" },
  { names: /^innodb_log_file_size$/, reason: "it also sizes a volume", instead: "capacity.redoLogSize" },
  { names: /^server_id$/, role: "galera", reason: "galerakit sets it", instead: "cluster.serverId" },
  { names: /^server_id$/, reason: "galerakit sets it", instead: "replicas.*.serverId" },
  { names: /^(wsrep_)?gtid_domain_id$/, role: "galera", reason: "galerakit sets it", instead: "cluster.gtidDomainId" },
  { names: /^gtid_domain_id$/, reason: "galerakit sets it", instead: "replicas.*.gtidDomainId" },
  { names: /^wsrep_/, role: "replica", reason: "a replica does not run Galera" },
  { names: /^wsrep_cluster_name$/, reason: "galerakit sets it", instead: "cluster.name" },
  { names: /^wsrep_(cluster_address|node_.*|allowlist)$/, reason: "galerakit sets it", instead: "cluster.nodes" },
  {
    names: /^wsrep_(new_cluster|recover|start_position)$/,
    reason: "in a file it acts at every start, and can split the cluster. `galerakit recover` starts a stopped one",
  },
  {
    names: /^wsrep_(on|provider|gtid_mode|sst_(method|auth|receive_address))$/,
    reason: "galerakit sets it, and replicas and state transfers depend on its value",
  },
  {
    names: /^(bind_address|port|skip_networking)$/,
    reason: "servers listen on port 3306, and the firewall decides who reaches it",
    instead: "cluster.clients",
  },
  { names: /^require_secure_transport$/, reason: "galerakit sets it", instead: "tls.requireForClients" },
  { names: /^ssl(_(ca|capath|cert|key|crl|crlpath))?$/, reason: "galerakit makes the certificates", instead: "tls" },
  {
    names: /^(skip_grant_tables|init_file)$/,
    reason: "it bypasses the accounts that the stack declares",
    instead: "cluster.users",
  },
  { names: /^unix_socket$/, reason: "galerakit logs in by socket authentication" },
  {
    names: /^(log_bin|log_slave_updates)$/,
    reason: "galerakit keeps a full binary log on every server, for replicas and backups",
  },
  { names: /^binlog_(do|ignore)_db$/, role: "galera", reason: "the other nodes would miss changes, and diverge" },
  { names: /^binlog_(do|ignore)_db$/, reason: "backups need a full binary log", instead: "replicas.*.filters" },
  {
    names: /^replicate_((wild_)?(do|ignore)_(db|table)|rewrite_db)$/,
    role: "galera",
    reason: "on a node it also filters the cluster's own changes, so the nodes would diverge",
    instead: "replicas.*.filters",
  },
  { names: /^replicate_(wild_)?(do|ignore)_(db|table)$/, reason: "galerakit sets it", instead: "replicas.*.filters" },
  {
    names: /^slave_parallel_(threads|mode)$/,
    role: "replica",
    reason: "galerakit sets it",
    instead: "replicas.*.parallel",
  },
  {
    names: /^(skip_slave_start|master_retry_count)$/,
    role: "replica",
    reason: "galerakit keeps a replica trying to connect",
    instead: "replicas.*.connectRetry",
  },
  { names: /^event_scheduler$/, role: "replica", reason: "the cluster's events would run twice" },
  { names: /^read_only$/, reason: "nodes are writable and replicas are not, until `galerakit replica promote`" },
  {
    names: /^(log_error|log_basename|(general|slow_query)_log_file|console)$/,
    reason: "galerakit names and rotates the logs",
    instead: "logs",
  },
  {
    names:
      /^(datadir|basedir|chroot|socket|pid_file|user|plugin_dir|log_bin_index|relay_log(_index|_info_file)?|master_info_file|log_(tc|ddl_recovery)|aria_log_dir_path|innodb_((data|log_group)_home_dir|undo_directory)|wsrep_data_home_dir)$/,
    reason: "galerakit lays out the server's files on the volumes that it sizes and backs up",
  },
  {
    names: /^(help|verbose|version|bootstrap|tc_heuristic_recover|flashback|getopt_prefix_matching)$/,
    reason: "it is meant for a single run by hand, not for a server in service",
  },
];

export function refusalOf(identity: string, role: ServerRole): Refusal | undefined {
  return REFUSALS.find((refusal) => (refusal.role ?? role) === role && refusal.names.test(identity));
}
