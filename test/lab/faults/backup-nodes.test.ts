// A stack without a replica: the nodes take turns, and a cluster of three is restored from one's backup.
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";
import { latestBackup, leftovers, PROGRAM, restore, rowsOn, rowsUpTo, scratchRows } from "../checks/backup";

jest.setTimeout(900_000);

const site = labSite({ replicas: [] });
const { nodes } = site;
let stack: LabStack;

beforeAll(async () => {
  await freshHosts(nodes);
  stack = await LabStack.open(site);
  await stack.up();
}, 900_000);

afterAll(() => stack?.remove());

test("of all nodes that cron starts, one that is not the writer takes the backup, and it is exact", async () => {
  const writer = await RowWriter.start(stack, "t");
  try {
    // As under cron, all begin in the same minute.
    const start = Math.ceil(Date.now() / 10_000) * 10 + 3;
    await Promise.all(
      nodes.map((node) =>
        labExec(node, `while ((EPOCHSECONDS < ${start})); do sleep 0.2; done; ${PROGRAM} run scheduled`),
      ),
    );
    await writer.more(5);
  } finally {
    await writer.stop();
  }
  expect(writer.failures).toBe(0);
  const manifests = (await Promise.all(nodes.map(latestBackup))).filter(Boolean);
  expect(manifests).toHaveLength(1);
  const [{ host, gtid }] = manifests;
  const status = JSON.parse(await stack.succeed("status", "lab", "--json"));
  expect(nodes.filter((node) => node !== host)).toContain(status.writer);

  const expected = await rowsUpTo(status.writer, "t", gtid);
  expect(expected.length).toBeLessThan(writer.acknowledged.length);
  for (const form of [[], ["--logical"]]) {
    expect(await scratchRows(await restore(stack, "--backup", "latest", ...form), "shop.t")).toEqual(expected);
  }
  await restore(stack, "--discard");
  expect(await leftovers(host)).toEqual([]);
});

test.each([[[]], [["--logical"]]])(
  "all nodes are restored to before a mistake, and agree on the GTIDs after it %j",
  async (form) => {
    const expected = await rowsOn(nodes[0], "shop.t");
    const mistake = await sqlOn(nodes[0], "TRUNCATE shop.t; SELECT @@gtid_binlog_pos");
    await restore(stack, "--cluster", "--before", mistake, "--confirm", "lab", ...form);
    const writer = await RowWriter.start(stack, `after_${form.length}`);
    await writer.more(3);
    await writer.verifyOn(nodes);
    const positions = await Promise.all(nodes.map((node) => sqlOn(node, "SELECT @@gtid_binlog_pos")));
    expect(new Set(positions).size).toBe(1);
    expect(Number(positions[0].split("-")[2])).toBeGreaterThan(Number(mistake.split("-")[2]) + 1e8);
    for (const node of nodes) expect(await rowsOn(node, "shop.t")).toEqual(expected);
    await stack.succeed("status", "lab");
    await stack.up("--expect-no-changes");
  },
);

test("a table with a DATA DIRECTORY is restored from the backup's copy, and its live file is left alone", async () => {
  const folder = "/srv/galerakit/data/elsewhere";
  for (const node of nodes) await labExec(node, `install -d -o mysql -g mysql ${folder}`);
  const create = (name: string) =>
    `CREATE TABLE shop.${name} (n INT PRIMARY KEY) DATA DIRECTORY '${folder}'; INSERT INTO shop.${name} VALUES (1)`;
  await sqlOn(nodes[0], create("far"));
  await stack.succeed("backup", "run", "lab");
  await sqlOn(nodes[0], `${create("later")}; INSERT INTO shop.far VALUES (2)`);
  expect(await scratchRows(await restore(stack, "--backup", "latest"), "shop.far")).toEqual([1]);
  const scratch = await restore(stack, "--logical");
  expect([await scratchRows(scratch, "shop.far"), await scratchRows(scratch, "shop.later")]).toEqual([[1, 2], [1]]);
  await restore(stack, "--discard");
  for (const node of nodes) expect(await rowsOn(node, "shop.far")).toEqual([1, 2]);
});

test("the writer takes the backup when no other node does", async () => {
  const { writer } = JSON.parse(await stack.succeed("status", "lab", "--json"));
  await sqlOn(writer, "DROP TABLE IF EXISTS galerakit.backup_turn");
  const before = await latestBackup(writer);
  await labExec(writer, `${PROGRAM} run scheduled`);
  expect((await latestBackup(writer)).id).not.toBe(before?.id);
});
