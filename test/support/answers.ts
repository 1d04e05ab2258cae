// What host scripts print, for tests that script their hosts. Each answer is whole, as its descriptor demands.

/** Lines as `fact` prints them. `null` is `no_fact`, a list is a line for each item, and `undefined` is no line. */
export function printed(facts) {
  const escaped = (value) => String(value).replaceAll("\\", "\\\\").replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  return Object.entries(facts)
    .flatMap(([name, values]) =>
      (values === undefined ? [] : [values].flat()).map(
        (value) => `${name}\t${value === null ? "\\N" : escaped(value)}`,
      ),
    )
    .join("\n");
}

/** Reads facts, or a text, as the call's descriptor does. */
export const answer = (call, output) => call.read?.(typeof output === "string" ? output : printed(output ?? {}));

export const UUID = "5f1c2a9e-0b7d-11f1-8a3c-4e2f6d9b1c70";

/** `observe` on a node that `pulumi up` has prepared, and that has never run. */
export const EMPTY_NODE = {
  ...{ unit: "dead", login: "failed", hasData: false, hasVolume: true, isNew: false, fenced: false, writer: false },
  ...{ refusesLocalWrites: false, missedUp: false, config: "", nextConfig: "[mariadbd]", goodConfig: "" },
  ...{ grastate: "", exclusions: "", full: "", tooFullToJoin: "", takenOut: "", verdict: " 0" },
};

export const STOPPED_NODE = {
  ...EMPTY_NODE,
  ...{ hasData: true, config: "[mariadbd]", goodConfig: "[mariadbd]", grastate: `uuid: ${UUID}\nseqno: -1` },
};

export const SYNCED_NODE = {
  ...STOPPED_NODE,
  ...{ unit: "running", login: "answered", version: "11.8.9-MariaDB", gtid_binlog_pos: "1-1-42" },
  ...{ max_connections: 151, Threads_connected: 1, wsrep_mode: "", wsrep_connected: "ON", wsrep_ready: "ON" },
  ...{ wsrep_cluster_status: "Primary", wsrep_cluster_size: 3, wsrep_local_recv_queue: 0 },
  ...{
    wsrep_local_state: 4,
    wsrep_local_state_comment: "Synced",
    wsrep_local_state_uuid: UUID,
    wsrep_last_committed: 42,
  },
};
