// Changes and faults on a running cluster, each under writes.
import execa from "execa";
import { waitFor } from "../../../components/core/wait";
import { freshHosts, labSite, LabStack, processTree, sqlOn } from "../../../scripts/dev/harness";
import { heal, kill, labExec, partition, start, wipe } from "../../../scripts/lab";
import {
  checkFatalValue,
  checkRollingChange,
  checkWriterKilled,
  MINUTES,
  serverPids,
  setSetting,
  status,
  underWrites,
  valuesOf,
  waitUntilHealthy,
} from "../checks/cluster";
import { expectRecoveryFrom, killAtDifferentPositions } from "../checks/recovery";

jest.setTimeout(10 * MINUTES);
const site = labSite({ replicas: ["replica2"] });
const { nodes } = site;
const [first, second, third] = nodes;
let stack: LabStack;

/** Starts `pulumi up`, and returns as soon as it has printed `line`. */
async function startUpUntil(line: RegExp, options: execa.Options = {}) {
  const up = stack.pulumi(["up", "--yes", "--skip-preview"], options);
  let output = "";
  up.all.on("data", (chunk) => (output += chunk));
  await waitFor(`pulumi to print ${line}`, () => line.test(output) || up.exitCode !== null, {
    timeoutSeconds: 300,
    intervalMs: 50,
  });
  expect(output).toMatch(line);
  // Wrapped, because returning the process itself would wait for its end.
  return { up };
}

/** Kills `pulumi up` and all its children as soon as it prints `line`, and does what a user does next. */
async function killUpAt(line: RegExp) {
  const { up } = await startUpUntil(line, { detached: true });
  await execa("kill", ["-KILL", ...processTree(up.pid).map(String)], { reject: false });
  await up;
  await stack.pulumi(["cancel", "--yes"]);
}

beforeAll(async () => {
  await freshHosts([...nodes, ...site.replicas]);
  stack = await LabStack.open(site);
});
afterAll(() => stack.remove());

test("a `pulumi up` that is killed mid-bootstrap finishes on the next run, with one cluster", async () => {
  await killUpAt(/starting the cluster/);
  await killUpAt(/: joining/);
  await stack.up();
  await underWrites(stack, "bootstrapped", async () => {
    expect((await status(stack)).nodes.map((node) => node.clusterSize)).toEqual([3, 3, 3]);
  });
});

test("a dynamic setting applies with no restart, and goes back when it is removed", async () => {
  const pids = await serverPids(nodes);
  const writer = await underWrites(stack, "dynamic", async () => {
    setSetting(stack, "max_connections", 321);
    await stack.up();
    expect(await valuesOf(nodes, "max_connections")).toEqual(["321", "321", "321"]);
    setSetting(stack, "max_connections", undefined);
    await stack.up();
  });
  expect(await valuesOf(nodes, "max_connections")).toEqual(["151", "151", "151"]);
  expect(await serverPids(nodes)).toEqual(pids);
  expect(writer.failures).toBe(0);
});

test("a rolling change", () => checkRollingChange(stack));

test("a value that passes the preview but stops the server", () => checkFatalValue(stack));

test("the writer is killed", () => checkWriterKilled(stack));

test("the writer is partitioned", () =>
  underWrites(stack, "partitioned", async (rows) => {
    const { writer } = await status(stack);
    await partition(writer);
    await rows.more(20);
    const isolated = async () =>
      (await status(stack)).nodes.find(({ name }) => name === writer).state === "Non-primary";
    await waitFor("the old writer to notice", isolated, { timeoutSeconds: 60 });
    expect((await stack.cli("recover", "lab")).all).toMatch(/A primary component is alive/);
    await heal(writer);
  }));

test("a `pulumi up` that is killed mid-roll finishes on the next run", async () => {
  await underWrites(stack, "killed_roll", async () => {
    setSetting(stack, "back_log", 124);
    await killUpAt(/restarting for[^]*\n.*restarting for/);
    await stack.up();
  });
  expect(await valuesOf(nodes, "back_log")).toEqual(["124", "124", "124"]);
});

test("all nodes are killed at different positions", () =>
  underWrites(stack, "all_killed", async (rows) => {
    await killAtDifferentPositions(stack, rows);
    await start([first, third]);

    expect((await stack.cli("recover", "lab")).all).toMatch(new RegExp(`add --without ${second}`));
    await start(second);
    for (const value of [undefined, 200]) {
      setSetting(stack, "max_connections", value);
      const { failed, all } = await stack.tryUp();
      expect([failed, all]).toEqual([true, expect.stringMatching(/galerakit recover/)]);
    }
    for (const { state } of (await status(stack)).nodes)
      expect(["Stopped", "Starting", "Non-primary"]).toContain(state);

    await expectRecoveryFrom(stack, second);
    await stack.up();
  }));

test("all nodes lose power at once, and the GTIDs go on where they were", () =>
  underWrites(stack, "power_cut", async () => {
    await kill(nodes);
    await start(nodes);
    expect(await stack.cli("recover", "lab")).toMatchObject({ exitCode: 0 });
  }));

test("the first node is wiped, and joins by a state transfer", async () => {
  await underWrites(stack, "wiped", async (rows) => {
    await wipe(first);
    await rows.more(20);
    await stack.up();
  });
  expect(await labExec(first, "cat /srv/galerakit/log/mysql/error.log")).toMatch(/mariabackup SST completed on joiner/);
  expect(await sqlOn(first, "SELECT COUNT(*) FROM shop.bootstrapped")).toBe(
    await sqlOn(second, "SELECT COUNT(*) FROM shop.bootstrapped"),
  );
});

test("a typo in the name, the domain, the endpoint or the version changes nothing", async () => {
  const pids = await serverPids(nodes);
  const typos = [
    ["name", "lob", /belongs to the cluster lab, not lob/],
    ["gtidDomainId", 2, /cluster.gtidDomainId cannot change/],
    ["endpoint", "10.77.0.100", /add cluster.previousEndpoint/],
    ["version", "11.4", /it has MariaDB 11.8/],
  ] as const;
  for (const [key, value, message] of typos) {
    let old;
    stack.edit(({ cluster }) => ([old, cluster[key]] = [cluster[key], value]));
    const { all } = await stack.tryUp();
    stack.edit(({ cluster }) => (cluster[key] = old));
    expect(all).toMatch(message);
    expect(all).toMatch(/No host was changed/);
  }
  expect(await serverPids(nodes)).toEqual(pids);
  await waitUntilHealthy(stack);
});

test("drift finds what was changed by hand, and --fix puts it back without a restart", async () => {
  const pids = await serverPids(nodes);
  expect(await stack.cli("drift", "lab")).toMatchObject({ exitCode: 0 });
  await labExec(
    second,
    `echo 'skip_grant_tables' >>/etc/galerakit/my.cnf; rm /etc/galerakit/keepalived.conf
    policy=$(firewall-cmd --get-policies | tr ' ' '\\n' | grep galerakit | grep -v host | head -n 1)
    firewall-cmd --policy "$policy" --add-rich-rule='rule family=ipv4 source address=10.77.0.35 port port=3306 protocol=tcp accept'
    systemctl --quiet disable galerakit-mariadb`,
  );
  await sqlOn(third, "SET GLOBAL max_connections = 77, GLOBAL long_query_time = 3; GRANT PROCESS ON *.* TO app");

  const found = await stack.cli("drift", "lab");
  expect(found.exitCode).toBe(1);
  for (const words of [
    /my\.cnf/,
    /keepalived\.conf is missing/,
    /running rules/,
    /not enabled/,
    /max_connections is 77/,
    /long_query_time is 3/,
    /REVOKE PROCESS/,
  ]) {
    expect(found.all).toMatch(words);
  }
  expect(await stack.cli("drift", "lab", "--fix")).toMatchObject({
    exitCode: 0,
    all: expect.stringMatching(/All of it is repaired/),
  });
  expect(await sqlOn(third, "SELECT @@global.long_query_time")).toBe("10.000000");
  expect(await serverPids(nodes)).toEqual(pids);
});

test("two operations on one cluster exclude each other", async () => {
  setSetting(stack, "back_log", 125);
  const { up } = await startUpUntil(/restarting for/);
  expect((await stack.cli("recover", "lab")).all).toMatch(/another operation is at work on this cluster: pulumi up/);
  expect((await up).failed).toBe(false);
});

test("a node that a recovery went without stays out while it may hold rows that the cluster lacks", async () => {
  await sqlOn(first, "CREATE TABLE shop.left_out (n INT PRIMARY KEY)");
  for (const node of [first, second]) await labExec(node, "systemctl stop galerakit-mariadb");
  await sqlOn(third, "INSERT INTO shop.left_out VALUES (1)");
  await kill(third);
  expect(await stack.cli("recover", "lab", "--without", third)).toMatchObject({ exitCode: 0 });
  for (let n = 2; n < 10; n++) await sqlOn(first, `INSERT INTO shop.left_out VALUES (${n})`);

  await start(third);
  expect((await stack.cli("drift", "lab", "--fix")).all).toMatch(/it may hold rows that the cluster lacks/);
  expect(await stack.cli("recover", "lab", "--discard", third)).toMatchObject({ exitCode: 0 });
  expect(await sqlOn(third, "SELECT GROUP_CONCAT(n) FROM shop.left_out")).toBe("2,3,4,5,6,7,8,9");
  expect(
    await labExec(third, "mariadb-binlog -v /srv/galerakit/binlog/mysql.aside-*/binlog.*[0-9] | tail -n 60"),
  ).toMatch(/`left_out`\n### SET\n### +@1=1\n/);
});

test("a cluster that is recovered after an emergency promotion takes no writes", async () => {
  await kill(nodes);
  const promotion = await stack.cli(
    "replica",
    "promote",
    "lab",
    site.replicas[0],
    "--without",
    nodes.join(),
    "--accept-loss",
  );
  expect(promotion).toMatchObject({ exitCode: 0 });
  await start(nodes);
  expect(await stack.cli("recover", "lab")).toMatchObject({ exitCode: 0 });
  expect((await valuesOf(nodes, "read_only")).join()).toMatch(/^(1,1,1|ON,ON,ON)$/);
});

test("`pulumi destroy` stops everything and erases nothing", async () => {
  const rows = await sqlOn(first, "SELECT COUNT(*) FROM shop.bootstrapped");
  expect(await stack.pulumi(["destroy", "--yes", "--skip-preview"])).toMatchObject({ exitCode: 0 });
  for (const node of nodes)
    expect(await labExec(node, "pgrep -x 'mariadbd|keepalived' || ls /etc/cron.d")).not.toMatch(/\d\d|galerakit/);
  expect((await stack.tryUp()).all).toMatch(/galerakit recover/);
  expect(await stack.cli("recover", "lab")).toMatchObject({ exitCode: 0 });
  expect(await sqlOn(first, "SELECT COUNT(*) FROM shop.bootstrapped")).toBe(rows);
});
