// `galerakit status` tells what a client would find, and the command that comes next.
import { writeFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { issueCertificate, makeAuthority } from "../../../components/resources/tls/issue";
import { labSite, sqlOn } from "../../../scripts/dev/harness";
import { kill, labExec, start } from "../../../scripts/lab";
import {
  expectShortPause,
  holdSession,
  MINUTES,
  status,
  takeAllConnections,
  underWrites,
  useStack,
  waitForProblem,
  waitForStatus,
  waitUntilHealthy,
} from "../checks/cluster";

jest.setTimeout(10 * MINUTES);
const site = { ...labSite(), replicas: [] };
const { nodes } = site;
const stack = useStack(site);

/** Runs `check` while the stack file has this edit. */
async function withEdit(change, check) {
  const before = await execa("cat", [stack().file], { stripFinalNewline: false });
  stack().edit(change);
  try {
    await check();
  } finally {
    writeFileSync(stack().file, before.stdout);
  }
}

/** Runs `check` while a client's statement waits. */
async function whileWaiting(statement, check, end) {
  const connection = await stack().connect();
  const waiting = connection.query(statement).catch(() => undefined);
  try {
    await check();
  } finally {
    await end();
    await waiting;
    connection.destroy();
  }
}

/** Runs the command with which a problem ends. */
const follow = (problem) => stack().succeed(...problem.match(/`galerakit ([^`]+)`\.$/)[1].split(" "));

test("a schema change that blocks all writes", async () => {
  const { writer } = await status(stack());
  await sqlOn(
    writer,
    "CREATE TABLE shop.slow (n INT PRIMARY KEY); INSERT INTO shop.slow SELECT seq FROM shop.seq_1_to_40",
  );
  const slowly = "LENGTH(SHA2(REPEAT(CHAR(65 + n % 26), 16000000), 512))";
  const columns = [1, 2, 3].map((n) => `ADD c${n} INT AS (${slowly}) STORED`);
  await whileWaiting(
    `/* password: hunter2 */ ALTER TABLE slow ${columns.join()}`,
    async () => {
      const { problems, writes } = await waitForStatus(stack(), (now) => !now.healthy, 20);
      expect(writes).toBe("failing");
      expect(problems).toContainEqual(
        expect.stringMatching(/a schema change blocks all writes.*app@.*ALTER TABLE slow/),
      );
      expect(problems.join()).not.toContain("hunter2");
    },
    async () => {},
  );
  const { nodes: after } = await waitUntilHealthy(stack());
  expect(after.map(({ clusterSize }) => clusterSize)).toEqual([3, 3, 3]);
  for (const node of nodes) expect(await labExec(node, "journalctl -u galerakit-node-watch")).not.toContain("Leaving");
});

test.each([
  ["a row", "BEGIN; UPDATE piled SET n = 2", /1 session waits, for up to \d+ s, for rows that are locked by session/],
  ["a table", "LOCK TABLES piled READ", /The lock on shop.piled is held by session/],
  ["the server", "FLUSH TABLES WITH READ LOCK", /The lock on the whole server is held by session/],
])("a pile-up behind a lock on %s names its holder", async (_, statement, words) => {
  const { writer } = await status(stack());
  await sqlOn(writer, "CREATE OR REPLACE TABLE shop.piled (n INT PRIMARY KEY); INSERT INTO shop.piled VALUES (1)");
  const holder = await holdSession(writer, statement);
  const check = async () => {
    const problem = await waitForProblem(stack(), words, 20);
    expect(problem).toMatch(
      new RegExp(`session ${holder.id} .*on ${writer}: \`sudo mariadb -e 'KILL ${holder.id}'\`\\.$`),
    );
    expect((await status(stack())).writer).toBe(writer);
  };
  await whileWaiting("UPDATE piled SET n = 3", check, holder.end);
  await waitUntilHealthy(stack());
});

test("a full connection limit", async () => {
  const connections = await takeAllConnections(stack());
  try {
    const { exitCode, stdout } = await stack().cli("status", "lab");
    expect(exitCode).toBe(1);
    expect(stdout).toMatch(/151 of 151[^]*all of its 151 connections are in use[^]*a login failed \(ERROR 1040/);
  } finally {
    for (const connection of connections) connection.destroy();
  }
  await waitUntilHealthy(stack());
});

test("an expired certificate", async () => {
  const { writer } = await status(stack());
  const longAgo = new Date("2020-01-01");
  const request = { commonName: writer, names: [writer], lifetimeSeconds: 86400 };
  const { certificate } = await issueCertificate(await makeAuthority("lab", longAgo), request, longAgo);
  await labExec(writer, `cd /etc/galerakit/tls; cp -p cert.pem /run; echo '${certificate}' >cert.pem`);
  try {
    expect(await waitForProblem(stack(), /expired on 2020-01-02/, 1)).toMatch(new RegExp(`^${writer}: .*pulumi up`));
  } finally {
    await labExec(writer, "cp -p /run/cert.pem /etc/galerakit/tls");
  }
});

test("a member that the stack file lacks", () =>
  withEdit(
    ({ cluster }) => delete cluster.nodes[nodes[2]],
    () =>
      waitForProblem(stack(), new RegExp(`^${nodes[2]} .* is a member of the cluster, but the stack file lacks it`), 1),
  ));

test("a wrong SSH key is unknown, and no outage", async () => {
  const key = path.join(stack().directory, "other-key");
  await execa("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", key]);
  await withEdit(
    ({ ssh }) => (ssh.privateKeyFile = key),
    async () => {
      const { exitCode, stdout } = await stack().cli("status", "lab");
      expect(stdout).toMatch(/^The health of the cluster lab is unknown\. Its writer is unknown\./);
      expect([exitCode, stdout.match(/^(problem|unknown):/gm)]).toEqual([1, nodes.map(() => "unknown:")]);
    },
  );
});

test("a frozen writer", () =>
  underWrites(stack(), "frozen", async (rows) => {
    const { writer } = await status(stack());
    await labExec(writer, "kill -STOP $(cat /run/mysqld/mysqld.pid)");
    try {
      await rows.more(20);
      const now = await status(stack());
      expect(now.nodes.find(({ name }) => name === writer).state).toBe("Frozen");
      expect(now.problems).toEqual([
        expect.stringMatching(/is frozen.*`sudo systemctl kill --signal=KILL galerakit-mariadb`\.$/),
      ]);
    } finally {
      await labExec(writer, "systemctl kill --signal=KILL galerakit-mariadb");
    }
  }).then(expectShortPause));

test("a node that was voted out is named by status, drift and recover, and one command brings it back", () =>
  underWrites(stack(), "voted", async () => {
    const { writer } = await status(stack());
    const standby = nodes.find((name) => name !== writer);
    await sqlOn(writer, "CREATE TABLE shop.differs (n INT PRIMARY KEY)");
    await sqlOn(standby, "SET wsrep_on=OFF, sql_log_bin=0; INSERT INTO shop.differs VALUES (1)");
    await sqlOn(writer, "INSERT INTO shop.differs VALUES (1)");
    const problem = await waitForProblem(stack(), new RegExp(`^${standby} was voted out`), 20);
    const command = `galerakit recover lab --discard ${standby}`;
    for (const args of [
      ["drift", "lab"],
      ["drift", "lab", "--fix"],
      ["recover", "lab"],
    ])
      expect(await stack().cli(...args)).toMatchObject({ exitCode: 1, all: expect.stringContaining(command) });
    await follow(problem);
  }).then(expectShortPause));

test("after all nodes have rebooted, it names recover", () =>
  underWrites(stack(), "rebooted", async () => {
    await kill(nodes);
    await start(nodes);
    const { problems } = await status(stack());
    expect(problems).toEqual([expect.stringMatching(/^The cluster is down.*`galerakit recover lab`\.$/)]);
    await follow(problems[0]);
  }));
