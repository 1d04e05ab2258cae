// The endpoint goes where writes work, and no node holds the others up.
import { setTimeout as sleep } from "node:timers/promises";
import { waitFor } from "../../../components/core/wait";
import { labSite, sqlOn } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";
import {
  expectShortPause,
  holdSession,
  MINUTES,
  moveEndpoint,
  serverPids,
  status,
  takeAllConnections,
  underWrites,
  useStack,
  waitForProblem,
  waitForStatus,
} from "../checks/cluster";

jest.setTimeout(10 * MINUTES);
const site = { ...labSite(), replicas: [] };
const { nodes, endpoint } = site;
/** After this long, a node that did no work would be taken out. */
const STALL_SECONDS = 4;

// File systems of their own, so that they can be filled.
const mountVolumes = (node) =>
  labExec(node, "for v in data binlog; do mount --mkdir -t tmpfs -o size=4g,mode=755 tmpfs /srv/galerakit/$v; done");
const stack = useStack(site, async () => void (await Promise.all(nodes.map(mountVolumes))));

// Shrunk first, so that filling it takes little memory.
const fill = (node, volume) =>
  labExec(
    node,
    `cd /srv/galerakit/${volume}; mount -o remount,size=$(($(df --output=used . | tail -n 1) + 10000))k .; cat /dev/zero >filler 2>/dev/null || true`,
  );
const free = (node, volume) => labExec(node, `cd /srv/galerakit/${volume}; rm filler; mount -o remount,size=4g .`);

async function roles() {
  const { writer } = await status(stack());
  return { writer, standbys: nodes.filter((name) => name !== writer) };
}

/** Records each node's addresses as they come and go. The function that it gives tells the events in order. */
async function watchAddress() {
  const monitor = "systemd-run --quiet --collect --unit=address bash -c 'exec ip -ts -o monitor address >/run/address'";
  await Promise.all(nodes.map((node) => labExec(node, monitor)));
  return async () => {
    const logs = await Promise.all(nodes.map((node) => labExec(node, "systemctl stop address; cat /run/address")));
    const events = logs.flatMap((log, index) =>
      log
        .split("\n")
        .filter((line) => line.includes(`inet ${endpoint}/`))
        .map((line) => ({ time: line.split(" ")[0], node: nodes[index], takes: !line.includes("Deleted") })),
    );
    return events.sort((a, b) => (a.time < b.time ? -1 : 1));
  };
}

test("a full connection limit does not move the endpoint", async () => {
  await underWrites(stack(), "crowded", async () => {
    const events = await watchAddress();
    const connections = await takeAllConnections(stack());
    // The server keeps one more for an administrator, which a client that is still logging in can hold as well.
    const { writer } = await roles();
    const root = await holdSession(writer, "DO 0");
    try {
      await sleep(12_000);
      expect(await events()).toEqual([]);
      expect(await waitForProblem(stack(), /connections are in use/)).toContain(`${writer}: all of its 151`);
    } finally {
      for (const connection of connections) connection.destroy();
      await root.end();
    }
  });
});

test("a writer that loses the endpoint unplanned drops its clients' sessions, and no others", async () => {
  await underWrites(stack(), "former", async () => {
    const { writer } = await roles();
    const [stray, direct] = [await stack().connect(), await stack().connect(writer)];
    await stray.query("BEGIN");
    await stray.query("INSERT INTO former VALUES (-1, 'never committed')");
    await labExec(writer, "systemctl restart galerakit-endpoint");
    await waitForStatus(stack(), (now) => now.writer && now.writer !== writer);
    const left = () => sqlOn(writer, "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'app'");
    await waitFor("the sessions to end", async () => (await left()) === "1", { timeoutSeconds: 10 });
    await direct.query("SELECT 1");
    for (const connection of [stray, direct]) connection.destroy();
  }).then(expectShortPause);
});

test("a locked standby never gets the endpoint", async () => {
  await underWrites(stack(), "locked", async (rows) => {
    for (let round = 0; round < 4; round++) {
      const { writer, standbys } = await roles();
      const [locked, synced] = round % 2 ? standbys.reverse() : standbys;
      const events = await watchAddress();
      const lock = await holdSession(locked, "FLUSH TABLES WITH READ LOCK");
      try {
        await sleep(4000);
        await moveEndpoint(writer);
        await sleep(2000);
        expect((await events()).filter(({ takes }) => takes).map(({ node }) => node)).toEqual([synced]);
        await rows.more(5);
        if (round === 0) expect(await waitForProblem(stack(), /is locked/)).toContain(`KILL ${lock.id}'`);
      } finally {
        await lock.end();
      }
      await waitForStatus(stack(), (now) => now.healthy);
    }
  }).then(expectShortPause);
});

test("in a planned move, two nodes never have the address at once", async () => {
  await underWrites(stack(), "moves", async (rows) => {
    const events = await watchAddress();
    for (let move = 0; move < 8; move++) {
      await moveEndpoint((await roles()).writer);
      await rows.more(5);
      await sleep(4000);
    }
    expect((await events()).map(({ takes }) => (takes ? "takes" : "drops")).join()).toBe(
      Array(8).fill("drops,takes").join(),
    );
  }).then(expectShortPause);
});

test.each([
  ["a standby's binlog volume", "binlog", ({ standbys }) => standbys.slice(1)],
  ["the writer's data volume", "data", ({ writer }) => [writer]],
  ["the writer's binlog volume", "binlog", ({ writer }) => [writer]],
  ["the binlog volumes of both standbys", "binlog", ({ standbys }) => standbys],
])("writes go on when %s fills up, and it rejoins once there is room", async (title, volume, choose) => {
  await underWrites(stack(), title.replace(/\W+/g, "_"), async (rows) => {
    const victims = choose(await roles());
    await Promise.all(victims.map((node) => fill(node, volume)));
    try {
      await rows.more(150, 40);
      const { writer, writes, problems } = await waitForStatus(stack(), (now) =>
        victims.every((node) => now.nodes.find(({ name }) => name === node).state === "Full"),
      );
      expect([victims.includes(writer), writes]).toEqual([false, "ok"]);
      expect(problems).toContainEqual(expect.stringMatching(`${victims[0]} is out .* its ${volume} volume is full`));
    } finally {
      await Promise.all(victims.map((node) => free(node, volume)));
    }
  }).then(expectShortPause);
});

test("when all nodes are full, one stays in the cluster, and all come back by themselves", async () => {
  await underWrites(stack(), "all_full", async () => {
    await Promise.all(nodes.map((node) => fill(node, "binlog")));
    await sleep(25_000);
    const { nodes: seen, writes } = await status(stack());
    await Promise.all(nodes.map((node) => free(node, "binlog")));
    expect(seen.map(({ state }) => state)).toContain("Synced");
    expect(writes).toBe("failing");
  });
});

test("a standby whose appliers are stuck is taken out, and comes back", async () => {
  await underWrites(stack(), "stuck", async (rows) => {
    const [standby] = (await roles()).standbys;
    // As with a disk that hangs: the appliers stop, while the threads that talk to the other nodes go on.
    const threads = await sqlOn(
      standby,
      "SELECT tid FROM information_schema.processlist WHERE user = 'system user' AND state NOT LIKE '%abort%'",
    );
    const seize = `import ctypes, time\nfor tid in (${threads.split("\n").join()},):\n  for request in (0x4206, 0x4207): assert ctypes.CDLL(None).ptrace(request, tid, 0, 0) == 0\ntime.sleep(90)`;
    await labExec(standby, `systemd-run --quiet --collect --unit=stuck python3 -c '${seize}'`);
    try {
      // Enough to outlast every queue, and every time limit of the other nodes.
      await rows.more(400, 80);
      expect(await labExec(standby, "journalctl -u galerakit-node-watch")).toMatch(
        /Leaving the cluster: it held the other/,
      );
    } finally {
      await labExec(standby, "systemctl stop stuck || true");
    }
  }).then(expectShortPause);
});

test("a large transaction that every node has to apply takes no node out", async () => {
  const { writer } = await roles();
  const pids = await serverPids(nodes);
  // Without a key, each node reads the whole table for each row that is deleted.
  await sqlOn(writer, "CREATE TABLE shop.keyless SELECT seq AS n FROM shop.seq_1_to_9000");
  await underWrites(stack(), "busy", async (rows) => {
    await sqlOn(writer, "DELETE FROM shop.keyless ORDER BY n DESC");
    await rows.more(150, 240);
  }).then(({ longestPauseSeconds }) => expect(longestPauseSeconds).toBeGreaterThan(STALL_SECONDS));
  expect(await serverPids(nodes)).toEqual(pids);
});
