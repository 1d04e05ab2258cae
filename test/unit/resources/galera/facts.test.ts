import { parseNodeFacts, parsePosition } from "../../../../components/resources/galera/facts";
import { target, UUID } from "./support";

const parse = (facts) =>
  parseNodeFacts(
    target(1),
    Object.entries(facts)
      .map((pair) => pair.join("\t"))
      .join("\n"),
  );
const primary = { unit: "running", wsrep_cluster_status: "Primary", wsrep_ready: "ON" };

test.each([
  [{ ...primary, wsrep_local_state: 4 }, "Synced"],
  [{ ...primary, wsrep_local_state: 2 }, "Donor"],
  [{ ...primary, wsrep_local_state: 3 }, "Joining"],
  [{ ...primary, wsrep_local_state: 4, wsrep_ready: "OFF" }, "Joining"],
  [{ unit: "running", wsrep_cluster_status: "non-Primary" }, "Non-primary"],
  [{ unit: "start", nextConfig: "x" }, "Starting"],
  [{ unit: "auto-restart", nextConfig: "x", hasVolume: true }, "Stopped"],
  [{ unit: "dead", nextConfig: "x" }, "Unmounted"],
  [{ unit: "dead" }, "Unprepared"],
])("%j is %s", (facts, state) => expect(parse(facts).state).toBe(state));

test("a stopped node's position comes from grastate.dat", () => {
  const grastate = `# GALERA saved state\\nversion: 2.1\\nuuid:    ${UUID}\\nseqno:   -1\\nsafe_to_bootstrap: 0`;
  expect(parse({ unit: "dead", grastate }).position).toEqual({ uuid: UUID, seqno: -1 });
});

test.each([`${UUID}:42`, `${UUID}:42,1-1-17`, `1-1-17,${UUID}:42`])("the recovered position %s", (text) => {
  expect(parsePosition(text)).toEqual({ uuid: UUID, seqno: 42 });
});
