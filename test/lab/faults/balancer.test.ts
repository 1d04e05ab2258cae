// What AWS stacks need of their hosts, with HAProxy in place of the load balancer: one writer through every change,
// SSH through a bastion as a sudo user, the swap of a first host key, and certificates that change under writes.
// The cases build on each other.
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import execa from "execa";
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { shellQuote } from "../../../components/host/quote";
import { withSsh } from "../../../components/host/ssh";
import { run as enrol } from "../../../components/resources/aws/enrol";
import { newHostKey } from "../../../components/resources/aws/launch";
import { makeAuthority } from "../../../components/resources/tls/issue";
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import {
  heal,
  kill,
  LAB_KEY_FILE,
  LAB_USER,
  labExec,
  labHost,
  labSshArguments,
  partition,
  start,
  wipe,
} from "../../../scripts/lab";
import { status } from "../checks/cluster";

jest.setTimeout(600_000);

const { nodes, spares } = labSite();
const [BALANCER] = spares;
const addressOf = (name) => labHost(name).address;
const WRITER = `${PATHS.PROGRAM_DIR}/writer`;

const haproxy = () => `
defaults
  mode tcp
  timeout connect 2s
  timeout client 1h
  timeout server 1h
listen writer
  bind :3306
  option httpchk GET /
  default-server check port 9200 inter 1s rise 2 fall 2 on-marked-down shutdown-sessions
${nodes.map((name) => `  server ${name} ${addressOf(name)}:3306`).join("\n")}
`;

// The nodes do not answer at one instant, so only the same two passing twice in a row count as two writers.
const sampler = () => `
passing() { curl -sZ --parallel-immediate -m 0.5 -w '%{url.host} %{http_code}\\n' ${nodes.map((name) => `-o /dev/null http://${addressOf(name)}:9200/`).join(" ")} | awk '$2 == 200 { print $1 }' | sort | xargs; }
for _ in $(seq 6000); do
  now=$(passing)
  [[ $now != *' '* || $now == "$(passing)" ]] && echo "$now" >>/run/samples
  sleep 0.3
done`;

let stack, rows;
const samples = async () => (await labExec(BALANCER, "cat /run/samples; echo end")).split("\n").slice(0, -1);
const until = (what, probe) => waitFor(what, probe, { timeoutSeconds: 180, intervalMs: 1000 });
const roleOf = (name) =>
  labExec(name, "curl -s -m 2 http://127.0.0.1:9200/").then(
    (text) => text.trim(),
    () => "",
  );
const allServe = () =>
  until("all nodes", async () => (await Promise.all(nodes.map(roleOf))).sort().join() === "standby,standby,writer");
const writerOtherThan = (old) =>
  until("a writer", async () => {
    const passing = (await samples()).at(-1);
    return nodes.find((name) => name !== old && addressOf(name) === passing);
  });

/** Runs a fault and gives the node that takes over, once writes flow again. */
async function failOver(what, fault) {
  const old = await writerOtherThan();
  rows.longestPauseSeconds = 0;
  await fault(old);
  const next = await writerOtherThan(old);
  // HAProxy takes two checks to follow, and until then an old writer that still runs keeps the client.
  const clients = "SELECT id FROM information_schema.processlist WHERE user = 'app'";
  await until("the client to move", () => sqlOn(next, clients));
  await rows.more();
  process.stderr.write(`${what}: writes paused for ${rows.longestPauseSeconds.toFixed(1)} s\n`);
  return { old, next };
}

/** The certificate that a node presents on a port: 3306 for clients, 4567 for the group. */
async function served(name, port) {
  const own = "-cert /etc/galerakit/tls/cert.pem -key /etc/galerakit/tls/key.pem";
  const client = `openssl s_client -connect ${addressOf(name)}:${port} ${own} ${port === 3306 ? "-starttls mysql" : ""}`;
  return new X509Certificate(await labExec(name, `${client} </dev/null 2>/dev/null || true`));
}
const allServed = () => Promise.all(nodes.flatMap((name) => [served(name, 3306), served(name, 4567)]));

beforeAll(async () => {
  await freshHosts([...nodes, BALANCER]);
  stack = await LabStack.open({ nodes, spares, replicas: [], endpoint: addressOf(BALANCER) });
  stack.edit(({ ssh, cluster }) => {
    ssh.bastion = { host: "127.0.0.1", port: labHost(BALANCER).sshPort };
    cluster.balancer = { sources: [addressOf(BALANCER)] };
    cluster.clients.push(addressOf(BALANCER));
    for (const name of nodes) cluster.nodes[name].ssh = { hostKey: labHost(name).hostKey };
  });
  await labExec(
    BALANCER,
    `printf %s ${shellQuote(haproxy())} >/run/haproxy.cfg; printf %s ${shellQuote(sampler())} >/run/sample.sh
    haproxy -c -f /run/haproxy.cfg; systemd-run -q haproxy -db -f /run/haproxy.cfg; touch /run/samples; systemd-run -q bash /run/sample.sh`,
  );
});

afterAll(async () => {
  await rows?.stop();
  stack?.remove();
  await wipe([...nodes, BALANCER]);
});

test("a cluster is built through the bastion, and a node that joins does not take the writer's role", async () => {
  let last;
  stack.edit(({ cluster }) => {
    last = cluster.nodes[nodes[2]];
    delete cluster.nodes[nodes[2]];
  });
  await stack.up();
  expect(await labExec(nodes[0], "journalctl -u ssh -o cat")).toContain(`for ${LAB_USER} from ${addressOf(BALANCER)}`);
  const writer = await writerOtherThan();
  rows = await RowWriter.start(stack, "balanced");

  stack.edit(({ cluster }) => (cluster.nodes[nodes[2]] = last));
  await stack.up();
  await allServe();
  expect(await writerOtherThan()).toBe(writer);
  expect(await sqlOn(writer, "SELECT election FROM galerakit.writer")).toBe("1");
  expect((await status(stack)).writer).toBe(writer);
});

test("a planned move hands over, and connections that strayed meanwhile are closed", async () => {
  const writer = await writerOtherThan();
  const others = nodes.filter((name) => name !== writer);
  const connectToOthers = () => Promise.all(others.map((name) => stack.connect(name)));
  const earlier = await connectToOthers();
  await rows.more(60);
  let strays;
  const { next } = await failOver("planned move", async (old) => {
    const released = labExec(old, `${WRITER} release`);
    await until("the release", async () => (await roleOf(old)) !== "writer");
    strays = await connectToOthers();
    await released;
  });
  const isOpen = (connection) =>
    connection.query("DO 1").then(
      () => true,
      () => false,
    );
  await until("the stray to be closed", async () => !(await isOpen(strays[1 - others.indexOf(next)])));
  expect(await Promise.all([...earlier, strays[others.indexOf(next)]].map(isOpen))).toEqual([true, true, true]);
  for (const connection of [...earlier, ...strays]) connection.destroy();
});

test("a killed writer is replaced, and comes back as a standby", async () => {
  const { old, next } = await failOver("kill", kill);
  await start(old);
  await allServe();
  expect(await writerOtherThan()).toBe(next);
});

test("a writer that is cut off stops passing before another starts", async () => {
  const { old, next } = await failOver("partition", partition);
  expect(await roleOf(old)).toBe("unable");
  // The balancer cannot see across the partition, but the lab's hosts share one clock.
  const became = async (name, role) =>
    parseFloat(await labExec(name, `journalctl -u galerakit-writer -o short-unix | grep 'now: ${role}' | tail -1`));
  expect(await became(old, "unable")).toBeLessThan(await became(next, "writer"));
  await heal(old);
  await allServe();
  expect(await writerOtherThan()).toBe(next);
});

test("a writer whose elector hangs is replaced, and does not pass again when it wakes", async () => {
  const signal = (name, what) => labExec(name, `systemctl kill -s ${what} galerakit-writer.service`);
  const { old, next } = await failOver("hung elector", (name) => signal(name, "STOP"));
  await signal(old, "CONT");
  await allServe();
  expect(await writerOtherThan()).toBe(next);
});

test("certificates are renewed on both ports without a failed write, and the next up changes nothing", async () => {
  const before = (await allServed()).map(({ serialNumber }) => serialNumber);
  const { failures } = rows;
  stack.edit(({ tls }) => (tls.revision = 1));
  await stack.up();
  await rows.more();
  expect((await allServed()).filter(({ serialNumber }) => before.includes(serialNumber))).toEqual([]);
  expect(rows.failures).toBe(failures);
  await stack.up("--expect-no-changes");

  const verified = `mariadb --no-defaults --ssl-ca=/etc/galerakit/tls/ca.pem --ssl-verify-server-cert -u nobody -h`;
  const login = (host) => labExec(nodes[0], `${verified} ${host} -e 'DO 1' 2>&1 || true`);
  expect(await login(addressOf(BALANCER))).toContain("Access denied");
  expect(await login("127.0.0.2")).toMatch(/TLS|SSL/);
  expect(await labExec(nodes[0], "stat -c '%U %a' /etc/galerakit/tls/key.pem")).toContain("mysql 600");
});

test("a change of CA is refused in one step, and works in three", async () => {
  const old = await labExec(nodes[0], "cat /etc/galerakit/tls/ca.pem");
  const own = await makeAuthority("own", new Date());
  const adopt = async () => {
    stack.edit(({ tls }) => (tls.authority = { certificate: own.certificate }));
    await stack.setSecret("tls.authority.key", own.key);
  };
  const signedByOwn = async () =>
    (await allServed()).map((leaf) => leaf.checkIssued(new X509Certificate(own.certificate)));
  const { failures } = rows;
  await adopt();
  expect((await stack.tryUp()).all).toContain("this change of CA would split the cluster");
  expect(await signedByOwn()).not.toContain(true);

  stack.edit(({ tls }) => Object.assign(tls, { authority: undefined, trust: [own.certificate] }));
  await stack.up();
  stack.edit(({ tls }) => (tls.trust = [old]));
  await adopt();
  await stack.up();
  stack.edit(({ tls }) => (tls.trust = []));
  await stack.up();
  expect(await signedByOwn()).not.toContain(false);
  expect(rows.failures).toBe(failures);

  // Only new connections show that the nodes accept each other, here for a whole state transfer.
  const { old: rejoiner } = await failOver("stop", (name) => labExec(name, "systemctl stop galerakit-mariadb"));
  await labExec(rejoiner, "rm /srv/galerakit/data/mysql/grastate.dat; systemctl start --no-block galerakit-mariadb");
  await allServe();
});

test("a node with a new root disk and its old volumes rejoins, as a replaced instance does", async () => {
  const { old } = await failOver("stop for replacement", (name) => labExec(name, "systemctl stop galerakit-mariadb"));
  const volumes = await labExec(old, "tar -C /srv -cS --zstd --exclude=galera.cache galerakit | base64");
  await wipe(old);
  await execa("ssh", [...(await labSshArguments(old)), "base64 -d | sudo tar -C /srv -x --zstd"], { input: volumes });
  // Another image may give the server's user another number.
  await labExec(old, "chown -R 777:777 /srv/galerakit/*/mysql");
  stack.edit(({ cluster }) =>
    Object.assign(cluster.nodes[old], { revision: 1, ssh: { hostKey: labHost(old).hostKey } }),
  );
  await stack.up();
  await allServe();
});

test("no row was lost, and two nodes never passed at once", async () => {
  await rows.verifyOn(nodes);
  const all = await samples();
  process.stderr.write(`${rows.acknowledged.length} rows, ${all.length} samples\n`);
  expect(new Set(all.filter(Boolean)).size).toBeGreaterThan(1);
  expect(all.filter((passing) => passing.includes(" "))).toEqual([]);
});

test("a first host key gives way to the lasting one", async () => {
  const { address, hostKey: bootKey } = labHost(nodes[0]);
  const { sshPort, hostKey } = labHost(BALANCER);
  const lasting = await newHostKey();
  const target = {
    ...{ name: nodes[0], address, host: address, port: 22, user: LAB_USER, hostKey: lasting.publicKey },
    privateKey: readFileSync(LAB_KEY_FILE, "utf8"),
    bastion: { host: "127.0.0.1", port: sshPort, user: LAB_USER, hostKey },
  };
  const whoami = (key) =>
    withSsh((ssh) => ssh.run({ ...target, hostKey: key }, { script: "host/lib.sh", action: "id -un", read: String }));
  const input = { target, bootKey, privateHostKey: lasting.privateKey };
  await enrol(input);
  await enrol(input);
  expect(await whoami(lasting.publicKey)).toBe("root");
  await expect(whoami(bootKey)).rejects.toThrow("another host key");
});
