export interface Voter {
  name: string;
  role: "node" | "replica";
}

export interface Vote<Host> {
  /** The hosts that have the value of most nodes. In a tie the earlier node wins. */
  agreeing: Host[];
  dissenting: Host[];
  /** Whether more than half of the nodes have that value. */
  majority: boolean;
}

/** A replica has no vote, because it only repeats what the writer had. */
export function vote<Host extends Voter>(hosts: Host[], valueOf: (host: Host) => string | undefined): Vote<Host> {
  const values = hosts.filter(({ role }) => role === "node").map(valueOf);
  const counts = values.map((value) => values.filter((other) => other === value).length);
  const most = Math.max(0, ...counts);
  const winner = values[counts.indexOf(most)];
  return {
    agreeing: hosts.filter((host) => valueOf(host) === winner),
    dissenting: hosts.filter((host) => valueOf(host) !== winner),
    majority: 2 * most > values.length,
  };
}
