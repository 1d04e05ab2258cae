// `galerakit replica`: no row is lost by a move of the endpoint, a reseed or a planned promotion.
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { shellQuote } from "../../../components/host/quote";
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import { heal, kill, labExec, partition, reboot, start } from "../../../scripts/lab";
import { MINUTES, status } from "../checks/cluster";
import { asApplication, checkFailback, checkPromotion } from "../checks/recovery";
import { replicaStatus, waitForAnswer, waitForState, withSeedKilled } from "../checks/replica";

jest.setTimeout(30 * MINUTES);

const site = labSite({ nodes: ["db1", "db2"], replicas: ["replica2"] });
const { nodes } = site;
const [node, replica] = [nodes[0], site.replicas[0]];
let stack: LabStack;
const writers: RowWriter[] = [];

const run = (action: string, ...flags: string[]) => stack.succeed("replica", action, "lab", ...flags);

async function refusal(action: string, ...flags: string[]) {
  const { exitCode, all } = await stack.cli("replica", action, "lab", ...flags);
  expect({ exitCode, all }).toMatchObject({ exitCode: 1 });
  return all;
}

async function startWriter(table: string) {
  const writer = await RowWriter.start(stack, table, { pauseMs: 100 });
  writers.push(writer);
  return writer;
}

const streamOf = (name: string) =>
  labExec(
    name,
    "cd /tmp; mariadb-backup --defaults-file=/etc/galerakit/my.cnf --backup --stream=mbstream --user=root --skip-ssl 2>/dev/null | gzip -1 | base64",
  );

const onNodes = (statement: string) => Promise.all(nodes.map((name) => sqlOn(name, statement)));

beforeAll(async () => {
  await freshHosts([...nodes, replica]);
  stack = await LabStack.open(site);
  stack.edit((config) => (config.cluster.settings = { event_scheduler: true }));
  await stack.up();
});

afterEach(() => Promise.all(writers.splice(0).map((writer) => writer.stop())));
afterAll(() => stack?.remove());

test("it follows the endpoint to another node", async () => {
  const writer = await startWriter("moved");
  const before = (await status(stack)).writer;
  await labExec(before, `${PATHS.PROGRAM_DIR}/writer release`);
  await writer.more(10);
  expect((await status(stack)).writer).not.toBe(before);
  await writer.verifyOn([replica]);
});

test("it is diverged, and stays away, once a source has turned out to lack its last transaction", async () => {
  const [, sequence] = /^1-1-(\d+)/.exec(await sqlOn(node, "SELECT @@gtid_binlog_pos"))!;
  await sqlOn(replica, `STOP SLAVE; SET GLOBAL gtid_slave_pos='1-1-${Number(sequence) + 1}'; START SLAVE`);
  expect((await waitForState(stack, replica, "diverged")).soundUntil).toBe(`1-1-${sequence}`);
  await sqlOn(node, "CREATE TABLE shop.passed_over (n INT PRIMARY KEY); CREATE TABLE shop.next (n INT PRIMARY KEY)");
  expect(await refusal("start")).toContain("it has diverged");
  await labExec(replica, `base64 -d >/var/tmp/late.gz <<'END'\n${await streamOf(node)}\nEND`);
  expect(await refusal("reseed", "--file", "/var/tmp/late.gz")).toContain("may hold rows that the cluster lacks");
  expect((await stack.cli("replica", "reseed", "lab", "--discard-old")).exitCode).toBe(2);
  // The folders stay, so the later seeds, from a node and from a file, meet them too.
  for (const name of nodes) await labExec(name, `install -d -o mysql ${PATHS.DATA_DIR}/.cache`);
  await run("reseed", "--discard-old", "--confirm", "lab");
  await waitForAnswer(replica, "SHOW TABLES FROM shop LIKE 'passed_over'", "passed_over");
  expect(await labExec(replica, `ls ${PATHS.VOLUME_ROOT}/data`)).not.toContain("replaced-");
});

test("it reconnects after the nodes have been non-primary", async () => {
  const writer = await startWriter("split");
  const query = "SHOW STATUS LIKE 'wsrep_cluster_status'";
  const [cutOff, reachable] = [nodes.slice(1), nodes[0]];
  await partition(cutOff);
  try {
    await waitForAnswer(reachable, query, "wsrep_cluster_status\tnon-Primary");
    await sqlOn(replica, "STOP SLAVE; START SLAVE");
    await waitForState(stack, replica, "connecting");
  } finally {
    await heal(cutOff);
  }
  await writer.more(5);
  await writer.verifyOn([replica]);
});

test("a purged position says so, and a reseed under writes mends it, even after one that was killed", async () => {
  const writer = await startWriter("purged");
  await run("stop");
  await writer.more(5);
  await onNodes("FLUSH LOCAL BINARY LOGS");
  const purged = async () => {
    const logs = await onNodes(
      "SET GLOBAL slave_connections_needed_for_purge=0; PURGE BINARY LOGS BEFORE NOW() + INTERVAL 1 DAY; SHOW BINARY LOGS",
    );
    return logs.every((list) => !list.includes("\n"));
  };
  await waitFor("the purge", purged, { timeoutSeconds: 60, intervalMs: 1000 });
  expect(await refusal("start")).toMatch(/has purged the binary logs .* `galerakit replica reseed/);
  await waitForState(stack, replica, "purged");

  expect(await withSeedKilled(replica, () => refusal("reseed"))).toContain("damaged or incomplete");
  expect(await sqlOn(replica, "SELECT COUNT(*) > 0 FROM shop.purged")).toBe("1");

  const [lastLog] = (await sqlOn(replica, "SHOW MASTER STATUS")).split("\t");
  await run("reseed");
  await writer.more(5);
  await writer.verifyOn([replica]);
  const [firstLog] = (await sqlOn(replica, "SHOW BINARY LOGS")).split("\t");
  expect(firstLog > lastLog).toBe(true);
});

test("it is seeded from a backup file, and a damaged one changes nothing", async () => {
  const writer = await startWriter("from_file");
  const stream = await streamOf(node);
  await labExec(
    replica,
    `base64 -d >/var/tmp/whole.gz <<'END'\n${stream}\nEND\ngzip -dc /var/tmp/whole.gz | head -c 20000000 >/var/tmp/cut || true`,
  );
  expect(await refusal("reseed", "--file", "/var/tmp/cut")).toContain("incomplete");
  expect((await replicaStatus(stack, replica)).state).toBe("replicating");
  await run("reseed", "--file", "/var/tmp/whole.gz");
  await writer.verifyOn([replica]);
});

test("a promotion is taken back while an account that read_only does not stop keeps writing", async () => {
  const writer = await startWriter("taken_back");
  const loop =
    "for n in $(seq 20000); do echo \"INSERT INTO shop.taken_back VALUES (-$n, ''); DO SLEEP(0.05);\"; done | mariadb";
  await labExec(node, `systemd-run --quiet --expand-environment=no --unit=root-writer bash -c ${shellQuote(loop)}`);
  const said = await refusal("promote").finally(() => labExec(node, "systemctl stop root-writer"));
  expect(said).toMatch(/READ_ONLY ADMIN is still writing[^]*The cluster is as it was before/);
  await writer.more(5);
  await writer.verifyOn([replica]);
  expect(await replicaStatus(stack, replica)).toMatchObject({ state: "replicating", healthy: true });
});

test("a planned promotion under writes loses no row, and outlasts pulumi up and a reboot", async () => {
  await asApplication(stack, undefined, "CREATE TABLE ticks (n INT PRIMARY KEY AUTO_INCREMENT, server INT UNSIGNED)");
  const tick = "ON SCHEDULE EVERY 1 SECOND";
  await asApplication(
    stack,
    undefined,
    `CREATE EVENT tick ${tick} DO INSERT INTO ticks (server) VALUES (@@global.server_id)`,
  );
  await asApplication(stack, undefined, `CREATE EVENT unwanted ${tick} DISABLE DO DELETE FROM ticks`);
  const writer = await startWriter("promoted");
  await waitForAnswer(replica, "SELECT EXISTS (SELECT 1 FROM shop.promoted), COUNT(*) > 0 FROM shop.ticks", "1\t1");
  const ownTicks = "SELECT COUNT(*) > 0 FROM shop.ticks WHERE server = @@server_id";
  expect(await sqlOn(replica, ownTicks)).toBe("0");

  await checkPromotion(stack, writer);
  await waitForAnswer(replica, ownTicks, "1");
  expect(await sqlOn(replica, "SELECT name, definer FROM mysql.event WHERE status = 'ENABLED'")).toBe("tick\tapp@%");

  stack.edit((config) => (config.replicas[replica].revision = 1));
  await stack.up();
  await reboot(replica);
  expect(await waitForState(stack, replica, "promoted")).toMatchObject({ healthy: true, connections: [] });
  await asApplication(stack, replica, "INSERT INTO promoted VALUES (-2, 'after the reboot')");
  expect(await refusal("reseed")).toContain("it has been promoted");
  expect(await refusal("unfence")).toContain("takes writes");
});

test("a failback brings the promoted replica's rows into a cluster that it follows again", async () => {
  await checkFailback(stack, "promoted");
  expect(await labExec(replica, `ls ${PATHS.VOLUME_ROOT}/data`)).toContain("replaced-");
  await asApplication(stack, undefined, "DROP EVENT tick");
});

test("a node that missed a promotion cannot rejoin by itself, and is let in read-only", async () => {
  const away = nodes[1];
  const writer = await startWriter("left_out");
  // Of two nodes, one has to say goodbye for the other to keep the quorum.
  await labExec(away, "systemctl stop galerakit-mariadb");
  await kill(away);
  await writer.more(5);
  const promotion = JSON.parse(await run("promote", "--without", away, "--json"));
  expect(promotion).toMatchObject({ loss: "none", fenced: [node], keptOut: [away] });
  await writer.verifyOn([replica]);

  await start(away);
  const gaveUp = `tail -n 60 ${PATHS.LOG_DIR}/error.log | grep -qE 'reach primary view|empty view|view [(][(]empty'`;
  await labExec(away, `timeout 90 sh -c ${shellQuote(`until ${gaveUp}; do sleep 1; done`)}`);
  expect((await status(stack)).problems).toContainEqual(expect.stringContaining(`${away} is kept out`));
  await stack.cli("drift", "lab", "--fix");
  expect(await onNodes("SELECT @@read_only + 0, COUNT(*) FROM mysql.wsrep_cluster_members")).toEqual(["1\t2", "1\t2"]);

  await run("freeze");
  await run("unfence", "--confirm", "lab");
  await run("reseed", "--confirm", "lab");
  await (await startWriter("let_in")).verifyOn([...nodes, replica]);
});

test("a delayed replica rolls forward to just before a mistake, and stays there", async () => {
  stack.edit((config) => (config.replicas[replica].delay = "1 hour"));
  await stack.up();
  await sqlOn(node, "CREATE TABLE shop.precious (n INT PRIMARY KEY); INSERT INTO shop.precious VALUES (1), (2)");
  const [gtid] = /\b1-1-\d+/.exec(await sqlOn(node, "SELECT @@gtid_binlog_pos"))!;
  await sqlOn(node, "DROP TABLE shop.precious");
  await run("stop");
  expect(await sqlOn(replica, "SHOW TABLES FROM shop LIKE 'precious'")).toBe("");
  await run("start", "--until", gtid);
  await reboot(replica);
  await waitForState(stack, replica, "paused");
  expect(await sqlOn(replica, "SELECT COUNT(*) FROM shop.precious")).toBe("2");
  expect(await refusal("start", "--until", "1-1-1")).toContain("past 1-1-1");
  expect(await refusal("promote")).toContain("--as-is");
  await run("start");
  expect(await replicaStatus(stack, replica)).toMatchObject({ healthy: true, connections: [{ delaySeconds: 3600 }] });
});

test("a failure on the way to a point is skipped without passing that point, and restores then ask", async () => {
  stack.edit((config) => (config.replicas[replica].parallel = { threads: 4 }));
  await stack.up();
  await run("stop");
  await sqlOn(node, "CREATE TABLE shop.bounded (n INT PRIMARY KEY)");
  const position = async () => /\b1-1-\d+/.exec(await sqlOn(node, "SELECT @@gtid_binlog_pos"))[0];
  await run("start", "--until", await position());
  await sqlOn(replica, "SET sql_log_bin = 0; INSERT INTO shop.bounded VALUES (2)");
  await sqlOn(node, [1, 2, 3].map((n) => `INSERT INTO shop.bounded VALUES (${n})`).join(";"));
  const gtid = await position();
  await sqlOn(node, "DROP TABLE shop.bounded");
  expect(await refusal("start", "--until", gtid)).toContain("Duplicate entry");
  expect(await refusal("skip")).toContain("`start --until` again");
  await run("stop");
  expect(await refusal("skip")).toContain("`start --until` again");
  expect(await refusal("start", "--until", gtid)).toContain("Duplicate entry");
  await run("skip");
  expect(await refusal("skip")).toContain("no transaction is failing");
  await run("start", "--until", gtid);
  expect(await sqlOn(replica, "SELECT GROUP_CONCAT(n), @@slave_parallel_threads FROM shop.bounded")).toBe("1,2,3\t4");

  await stack.succeed("backup", "run", "lab", "--force");
  expect(await stack.cli("restore", "lab", "--cluster", "--backup", "latest", "--confirm", "lab")).toMatchObject({
    exitCode: 2,
    all: expect.stringMatching(new RegExp(`had skipped transactions.*--from ${replica}`)),
  });
  await run("start");
  await run("reseed");
});

test("with the cluster gone, a delayed replica is promoted with all that it can apply, and keeps the rest", async () => {
  const writer = await startWriter("orphaned");
  await writer.more(20);
  await writer.stop();
  const clash = "INSERT INTO shop.promoted (n, note) VALUES (999999, '')";
  await sqlOn(replica, `SET sql_log_bin = 0; ${clash}`);
  await sqlOn(node, `${clash}; CREATE TABLE shop.behind (n INT PRIMARY KEY)`);
  const [gtid] = /\b1-1-\d+/.exec(await sqlOn(node, "SELECT @@gtid_binlog_pos"))!;
  await waitFor("the relay log", async () => (await sqlOn(replica, "SHOW SLAVE STATUS")).includes(gtid), {
    timeoutSeconds: 120,
  });
  await kill(nodes);
  expect(await refusal("promote")).toContain("may still take writes");
  expect(await refusal("start")).toContain("a start would discard");
  const promotion = await run("promote", "--without", nodes.join(","), "--accept-loss", "--json");
  expect(JSON.parse(promotion)).toMatchObject({ loss: "some", notFenced: nodes });
  await writer.verifyOn([replica]);
  const kept = await labExec(replica, `mariadb-binlog ${PATHS.BINLOG_DIR}/../replaced-*/relay*`);
  expect(kept).toContain("CREATE TABLE shop.behind");
});
