// Nodes, arbitrators and accounts come and go, under writes.
import { shellQuote } from "../../../components/host/quote";
import { freshHosts, hostEntry, labSite, LabStack, nodeEntry, sqlOn } from "../../../scripts/dev/harness";
import { kill, labExec, start } from "../../../scripts/lab";
import { restore, rowsOn } from "../checks/backup";
import { MINUTES, serverPids, status, underWrites } from "../checks/cluster";

jest.setTimeout(10 * MINUTES);
const site = labSite({ replicas: ["replica2"], spares: ["db4", "db5"] });
const { nodes, spares } = site;
let stack: LabStack;

const clusterSize = async () => (await status(stack)).nodes.find(({ state }) => state === "Synced").clusterSize;
const addNodes = (names: string[]) =>
  stack.edit(({ cluster }) => names.forEach((name) => (cluster.nodes[name] = nodeEntry(name))));
const removeNodes = (names: string[]) =>
  stack.edit(({ cluster }) => names.forEach((name) => delete cluster.nodes[name]));

beforeAll(async () => {
  await freshHosts([...nodes, ...site.replicas, ...spares]);
  stack = await LabStack.open(site);
  await stack.up();
});
afterAll(() => stack.remove());

test("3 → 5 → 3 nodes, with no restart of those that stay", async () => {
  const pids = await serverPids(nodes);
  await underWrites(stack, "grown", async () => {
    addNodes(spares);
    await stack.up();
    expect(await clusterSize()).toBe(5);
  });
  await underWrites(stack, "shrunk", async () => {
    removeNodes([...spares, nodes[2]]);
    expect((await stack.tryUp()).all).toMatch(/more than half of the 5 voters/);
    addNodes([nodes[2]]);
    // They leave before the others forget them, or each would take the endpoint's address for itself.
    expect(await stack.up()).toMatch(new RegExp(`${spares[1]}: leaving the cluster[^]*-firewall updat`));
    expect(await clusterSize()).toBe(3);
  });
  expect(await serverPids(nodes)).toEqual(pids);
  expect(await labExec(spares[0], "pgrep -x mariadbd || ls /srv/galerakit/data/mysql/shop")).toMatch(/grown\.ibd/);
});

test("passwords rotate, and removed grants and users go while databases stay", async () => {
  const oldPassword = "first 'one' $HOME %s \\n é";
  await stack.setSecret("cluster.users.report.password", oldPassword);
  stack.edit(({ cluster }) => {
    cluster.databases.old_data = {};
    cluster.users.report.grants = { "shop.*": ["SELECT", "INSERT"], "old_data.*": ["ALL"] };
  });
  await stack.up();
  const report = (password: string) => stack.connect(undefined, { user: "report", password });
  (await report(oldPassword)).destroy();

  await underWrites(stack, "rotated", async () => {
    await stack.setSecret("cluster.users.report.password", "second");
    await stack.setSecret("secrets.replicationPassword", `new "replica" 'pw' $x \\ é`);
    stack.edit(({ cluster }) => {
      delete cluster.databases.old_data;
      cluster.users.report.grants = { "shop.*": ["SELECT"] };
    });
    await stack.up();
    // A replica keeps its connection through a change of password, so only a new one proves anything.
    const { writer } = await status(stack);
    const ids = await sqlOn(writer, "SELECT id FROM information_schema.processlist WHERE user = 'galerakit_replica'");
    for (const id of ids.split("\n").filter(Boolean)) await sqlOn(writer, `KILL ${id}`);
  });
  await expect(report(oldPassword)).rejects.toThrow(/Access denied/);
  const connection = await report("second");
  await expect(connection.query("INSERT INTO rotated VALUES (0, '')")).rejects.toThrow(/denied/);
  connection.destroy();

  await sqlOn(nodes[0], "CREATE USER by_hand");
  stack.edit(({ cluster }) => delete cluster.users.report);
  await stack.up();
  expect(await sqlOn(nodes[0], "SELECT GROUP_CONCAT(user) FROM mysql.user WHERE user IN ('report', 'by_hand')")).toBe(
    "by_hand",
  );
  expect(await sqlOn(nodes[0], "SHOW DATABASES")).toContain("old_data");
});

test("a node that is renamed in the stack file keeps running", () =>
  underWrites(stack, "renamed", async () => {
    for (const [from, to] of [
      [nodes[1], "other"],
      ["other", nodes[1]],
    ]) {
      stack.edit(({ cluster }) => {
        cluster.nodes[to] = cluster.nodes[from];
        delete cluster.nodes[from];
      });
      await stack.up();
      expect(await status(stack)).toMatchObject({ problems: [] });
    }
  }));

test("a host that is gone for good is forgotten, and an arbitrator takes its vote", () =>
  underWrites(stack, "forgotten", async (rows) => {
    await kill(nodes[2]);
    await rows.more(20);
    removeNodes([nodes[2]]);
    await freshHosts([spares[0]]);
    stack.edit(({ cluster }) => (cluster.arbitrators = { [spares[0]]: hostEntry(spares[0]) }));
    expect(await stack.cli("forget", "lab", nodes[2])).toMatchObject({ exitCode: 0 });
    await stack.up();
    expect(await clusterSize()).toBe(3);
  }));

test("two nodes and an arbitrator lose one", () =>
  underWrites(stack, "arbitrated", async (rows) => {
    const { writer } = await status(stack);
    await kill(writer);
    await rows.more(20);
    expect(await clusterSize()).toBe(2);
    await start(writer);
  }));

test("a restore that cannot reach the arbitrator leaves that cluster writable", async () => {
  await stack.succeed("backup", "run", "lab");
  await kill(spares[0]);
  const outcome = await stack.cli("restore", "lab", "--cluster", "--confirm", "lab");
  await start(spares[0]);
  expect(outcome).toMatchObject({ exitCode: 1, all: expect.stringMatching(`${spares[0]}[^]*No data was changed`) });
  await underWrites(stack, "unrestored", async () => undefined);
});

test("that cluster is restored, on nodes with no room for its old data, and the arbitrator votes again", async () => {
  const left = nodes.slice(0, 2);
  const rows = await rowsOn(left[0], "shop.arbitrated");
  const mistake = await sqlOn(left[0], "TRUNCATE shop.arbitrated; SELECT @@gtid_binlog_pos");
  await sqlOn(site.replicas[0], `DO MASTER_GTID_WAIT('${mistake}', 60)`);
  // The containers share one disk, so their free space is reported as none.
  const noRoom = `#!/bin/sh\n[ "$3" = '%a * %S' ] && echo 0 || exec /usr/bin/stat "$@"`;
  for (const node of left) await labExec(node, `echo ${shellQuote(noRoom)} | install /dev/stdin /usr/local/bin/stat`);
  for (const node of left) await labExec(node, "fallocate -l 300M /srv/galerakit/data/mysql/ballast");

  const flags = ["--cluster", "--before", mistake, "--confirm", "lab"];
  expect((await stack.cli("restore", "lab", ...flags)).all).toContain("No node has room");
  expect((await restore(stack, ...flags, "--discard-old")).aside).toEqual({});
  for (const host of [...left, ...site.replicas]) expect(await rowsOn(host, "shop.arbitrated")).toEqual(rows);
  expect(await clusterSize()).toBe(3);
});
