// Faults of Galera and of asynchronous replication.
import type { Cause } from "./cause";

const thread = (name: string, rest: string) =>
  new RegExp(String.raw`^(?:Master '[^']*': )?(?:Slave|Replica) ${name}(?: for channel '[^']*')?: ${rest}`);

/** The number comes last. An earlier one may be part of a quoted statement. */
const code = (numbers: string) => String.raw`(?:error code|Error_code): (?:MY-0*)?(?<error>${numbers})\s*$`;
const TABLE = String.raw`(?:Could not execute \w+ event on table (?<table>[^;]{1,130});)?`;
const RESEED = "`galerakit replica reseed` makes it a true copy again";

export const REPLICATION_CAUSES: Cause[] = [
  {
    kind: "node-inconsistent",
    severity: "error",
    // Galera's appliers borrow the replica's wording, but read from no log.
    pattern:
      /^(WSREP: .*(Inconsistency detected|is inconsistent with group|Node consistency compromised)|Slave SQL: Could not execute \w+ event on table (?<table>[^;]{1,130});.*master log FIRST)/,
    burst: true,
    summary: "A node's rows differed from the cluster's",
    advice:
      "The node leaves the cluster, and takes a full copy at its next start. Find what wrote to it alone: a session " +
      "with wsrep_on off, a table that is not InnoDB, or one without a primary key. wsrep_mode can forbid the last two.",
    settings: ["wsrep_mode"],
  },
  {
    kind: "state-transfer-failed",
    severity: "error",
    pattern:
      /^WSREP: (.*(State transfer (to|from) .* failed|Will never receive state)|Process completed with error: wsrep_sst|SST (sending )?failed|Failed to prepare for '\w+' SST|(Receiving )?IST .*fail|async IST sender failed)/,
    burst: true,
    summary: "State transfers failed",
    advice:
      "The cause is in the donor's log, or in mariabackup.backup.log in its data directory. Check that ports 4444 and " +
      "4568 are open between nodes, that the joiner has room for the data, that both run the same series, and that " +
      "the account in wsrep_sst_auth can log in on the donor.",
    settings: ["wsrep_sst_method"],
  },
  {
    kind: "gcache-too-small",
    severity: "warning",
    pattern: /^WSREP: IST first seqno \d+ not found from cache/,
    summary: "A returning node needed a full copy",
    advice: "The donor's gcache no longer held the writes that it had missed. Raise capacity.gcache.outage.",
  },
  {
    kind: "quorum-lost",
    severity: "error",
    pattern: /^WSREP: Shifting (SYNCED|JOINED|JOINER|DONOR\/DESYNCED) -> OPEN/,
    summary: "A node lost the cluster's majority and stopped serving",
    advice:
      "Other nodes died, or the network between them failed. Run `galerakit status`, and keep an odd number of voters. " +
      "On a network that stalls, raise evs.suspect_timeout in wsrep_provider_options.",
  },
  {
    kind: "no-primary-component",
    severity: "error",
    pattern: /^WSREP: .*failed to reach primary view/,
    burst: true,
    summary: "A starting node found no running cluster",
    advice: "If other nodes run, open port 4567 between them. If all are stopped, run `galerakit recover`.",
  },
  {
    kind: "unsafe-bootstrap",
    severity: "error",
    pattern: /^WSREP: It may not be safe to bootstrap/,
    summary: "A node refused to found a cluster",
    advice: "Another node may hold newer rows. Leave grastate.dat alone: `galerakit recover` finds the newest node.",
  },
  {
    kind: "cluster-name-mismatch",
    severity: "error",
    pattern: /^WSREP: .*handshake with .*invalid group/,
    burst: true,
    summary: "A node of another cluster tried to join",
    advice: "The two differ in wsrep_cluster_name. Check that no address under cluster.nodes belongs to another stack.",
  },
  {
    kind: "transaction-too-large",
    severity: "error",
    pattern: /^WSREP: transaction size limit \(\d+\) exceeded/,
    summary: "Transactions were too large to replicate",
    advice:
      "They were rolled back. Commit in batches, raise wsrep_max_ws_size, or stream with wsrep_trx_fragment_size.",
    settings: ["wsrep_max_ws_size", "wsrep_trx_fragment_size"],
  },
  {
    kind: "replication-duplicate-row",
    severity: "error",
    pattern: thread("SQL", `${TABLE}.*${code("1062")}`),
    summary: "Replication stopped at a row that the replica already has",
    advice: `Something wrote to the replica, or it began at too early a position. Skipping hides that: ${RESEED}.`,
    settings: ["read_only"],
  },
  {
    kind: "replication-missing-row",
    severity: "error",
    pattern: thread("SQL", `${TABLE}.*${code("1032")}`),
    summary: "Replication stopped at a row that the replica lacks",
    advice: `The replica differs from its source. Skipping hides that: ${RESEED}.`,
    settings: ["read_only"],
  },
  {
    kind: "replication-packet-too-large",
    severity: "error",
    pattern: thread("I/O", "(Got a packet bigger than|Got fatal error 1236.*exceeded max_allowed_packet)"),
    summary: "Replication stopped at an event that is too large",
    advice:
      "Raise max_allowed_packet on the source and slave_max_allowed_packet on the replica. If both are 1G, the " +
      "replica's position points into the middle of an event.",
    settings: ["max_allowed_packet", "slave_max_allowed_packet"],
  },
  {
    kind: "replication-position-lost",
    severity: "error",
    pattern: thread("I/O", "Got fatal error (?<error>1236)"),
    summary: "The source's binary logs do not hold the replica's position",
    advice:
      "They expired, a state transfer dropped them, or the replica has writes of its own. " +
      `${RESEED}. If they expired, raise capacity.binlog.retention.`,
    settings: ["binlog_expire_logs_seconds"],
  },
  {
    kind: "replication-login-denied",
    severity: "error",
    pattern: thread("I/O", `.*${code("1045|1130|1227|1698")}`),
    summary: "The source denied the replica's login",
    advice:
      "The account needs REPLICATION SLAVE from the replica's address, and a password of at most 32 characters. " +
      "Check that both sides have the same one.",
  },
  {
    kind: "replication-source-unreachable",
    severity: "warning",
    pattern: thread("I/O", `.*${code("2002|2003|2005|2006|2013|2026")}`),
    summary: "The replica could not reach its source",
    advice:
      "It keeps trying, and a few of these belong to a move of the endpoint. If it lasts, check the endpoint, " +
      "cluster.replicaPort in the firewall and, for error 2026, the certificates.",
  },
  {
    kind: "replication-interrupted",
    severity: "note",
    pattern:
      /^(?:Master '[^']*': )?Error reading packet from server: .*\(server_errno=(?<error>1047|1053|1927|2006|2013)\)/,
    summary: "The replica lost its connection to the source",
    advice: "It reconnects by itself, and each move of the endpoint causes one. If there are more, check the network.",
    settings: ["slave_net_timeout"],
  },
  {
    kind: "replication-error",
    severity: "error",
    pattern: thread("(?:SQL|I/O)", `${TABLE}(?:.*${code(String.raw`\d+`)})?`),
    summary: "Replication met another error",
    advice: `\`mariadb-perror\` explains its number. If the replica differs from its source, ${RESEED}.`,
  },
];
