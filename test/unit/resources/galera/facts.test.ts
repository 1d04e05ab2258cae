import { decide } from "../../../../components/resources/galera/decide";
import { parsePosition, observeNode } from "../../../../components/resources/galera/facts";
import { answer, EMPTY_NODE, STOPPED_NODE, SYNCED_NODE } from "../../../support/answers";
import { target, UUID } from "./support";

const observe = (facts) => observeNode({ run: async (_, call) => answer(call, facts) }, target(1));

test.each([
  ["Synced", SYNCED_NODE, {}],
  ["Donor", SYNCED_NODE, { wsrep_local_state: 2 }],
  ["Joining", SYNCED_NODE, { wsrep_local_state: 3 }],
  ["Joining", SYNCED_NODE, { wsrep_ready: "OFF" }],
  ["Non-primary", SYNCED_NODE, { wsrep_cluster_status: "non-Primary" }],
  ["Voted out", SYNCED_NODE, { wsrep_cluster_status: "Disconnected", wsrep_local_state_comment: "Inconsistent" }],
  ["Unknown", STOPPED_NODE, { unit: "running", login: "crowded" }],
  ["Frozen", STOPPED_NODE, { unit: "running", login: "silent" }],
  ["Starting", STOPPED_NODE, { unit: "start" }],
  ["Stopped", STOPPED_NODE, { unit: "auto-restart" }],
  ["Unmounted", EMPTY_NODE, { hasVolume: false }],
  ["Unprepared", EMPTY_NODE, { nextConfig: "" }],
])("a node is %s", async (state, base, changes) => expect((await observe({ ...base, ...changes })).state).toBe(state));

test("a stopped node's position comes from grastate.dat", async () => {
  const grastate = `# GALERA saved state\nversion: 2.1\nuuid:    ${UUID}\nseqno:   -1\nsafe_to_bootstrap: 0`;
  expect((await observe({ ...STOPPED_NODE, grastate })).position).toEqual({ uuid: UUID, seqno: -1 });
});

test("an answer that does not say whether a node has data leads to no bootstrap", async () => {
  expect(decide([await observe(EMPTY_NODE)], true)).toEqual({ action: "bootstrap" });
  await expect(observe({ ...STOPPED_NODE, hasData: undefined })).rejects.toThrow("hasData is missing");
  await expect(observe({ ...STOPPED_NODE, hasData: "" })).rejects.toThrow("hasData is not true or false");
});

test.each(Object.keys(SYNCED_NODE))("an answer without %s is an error", (name) =>
  expect(observe({ ...SYNCED_NODE, [name]: undefined })).rejects.toThrow(`${name} is missing`),
);

test.each([`${UUID}:42`, `${UUID}:42,1-1-17`, `1-1-17,${UUID}:42`])("the recovered position %s", (text) => {
  expect(parsePosition(text)).toEqual({ uuid: UUID, seqno: 42 });
});
