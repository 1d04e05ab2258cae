// What must never be seen, and hosts that must never be touched.
import { hashPassword } from "../../../components/mariadb/accounts/model";
import { freshHosts, labSite, LabStack, sqlOn } from "../../../scripts/dev/harness";
import { labExec, labHost, wipe } from "../../../scripts/lab";
import { MINUTES, underWrites } from "../checks/cluster";

jest.setTimeout(10 * MINUTES);
const site = labSite({ replicas: ["replica2"] });
const [first, second, third] = site.nodes;
const hosts = [...site.nodes, ...site.replicas];
const ODD = { user: `o'd "d" $u %s \\ é`, database: "d b$%\\é_x", password: `pw-canary 'a' "b" $HOME %n \\n é` };
const REPLICATION_PASSWORD = `repl-canary'"$%\\ é`;
let stack: LabStack;

beforeAll(async () => {
  await freshHosts(hosts);
  stack = await LabStack.open(site);
});
afterAll(() => stack.remove());

test("the preflight names a wrong host key, a missing sudo and a foreign database, and changes no host", async () => {
  stack.edit(({ cluster }) => (cluster.nodes[first].ssh.hostKey = labHost(second).hostKey));
  await labExec(second, "systemctl start mariadb; mariadb -e 'CREATE DATABASE theirs'");
  await labExec(third, "echo 'deploy ALL=(ALL) PASSWD: ALL' >/etc/sudoers.d/zz");
  const { all } = await stack.tryUp();
  expect(all).toMatch(new RegExp(`${first}: it shows another host key`));
  expect(all).toMatch(new RegExp(`${second}: it has a database that galerakit did not create, /var/lib/\\w+/theirs`));
  expect(all).toMatch(new RegExp(`${third}: the user deploy needs sudo without a password`));
  for (const host of hosts.filter((name) => name !== third))
    expect(await labExec(host, "ls /etc /var/lib /srv")).not.toMatch(/galerakit/);
  stack.edit(({ cluster }) => delete cluster.nodes[first].ssh.hostKey);
  await wipe([second, third]);
});

test("no secret shows anywhere, even in a run with failed steps", async () => {
  stack.edit(({ cluster }) => {
    cluster.settings = { general_log: "ON" };
    cluster.databases[ODD.database] = {};
  });
  await stack.setSecret("cluster.users.odd.password", ODD.password);
  await stack.setSecret("secrets.replicationPassword", REPLICATION_PASSWORD);
  stack.edit(({ cluster }) => {
    cluster.users[ODD.user] = { ...cluster.users.odd, grants: { "shop.missing": ["SELECT"] } };
    delete cluster.users.odd;
  });
  const watch =
    "for _ in $(seq 3000); do cat /proc/[0-9]*/cmdline 2>/dev/null; sleep 0.2; done | tr '\\0' '\\n' | awk '!seen[$0]++ { print; fflush() }' >/tmp/commands";
  for (const host of hosts)
    await labExec(host, `cat >/tmp/watch <<'END'\n${watch}\nEND\nsystemd-run --quiet --unit watch bash /tmp/watch`);

  // A host's step fails first, and then the cluster's.
  const useImage = (image: string) => stack.edit(({ replicas }) => (replicas[site.replicas[0]].image = image));
  useImage("localhost/missing:1");
  const failedHost = await stack.tryUp("--diff");
  expect(failedHost.all).toMatch(/Process exited with status/);
  useImage("localhost/mariadb:11.8");
  const failed = await stack.tryUp("--diff");
  expect(failed.all).toMatch(/shop\.missing' doesn't exist/);
  stack.edit(({ cluster }) => (cluster.users[ODD.user].grants = { [`${ODD.database}.*`]: ["ALL"] }));
  const texts = [
    failedHost.all,
    failed.all,
    (await stack.pulumi(["preview", "--diff"])).all,
    await stack.up("--diff"),
    (await stack.pulumi(["stack", "export"])).all,
  ];
  for (const text of texts) expect(text).not.toContain(hashPassword(ODD.password));

  const logs =
    "systemctl stop watch; cat /tmp/commands; journalctl --no-pager --all; find /var/log /srv/galerakit/log -type f -not -name '*.journal' -exec cat {} +";
  const onHosts = await Promise.all(hosts.map((host) => labExec(host, logs)));
  expect(onHosts[0]).toMatch(/--wsrep-new-cluster/);
  for (const text of [...texts, ...onHosts])
    expect(text.match(/.{0,80}(canary|PRIVATE KEY-----).{0,40}/)?.[0]).toBeUndefined();
  for (const host of hosts) {
    expect(
      await labExec(
        host,
        "find /etc /var/lib/galerakit /usr/libexec/galerakit -type f -perm -o=r -exec grep -lE 'canary|BEGIN.*PRIVATE KEY|passwordHash' {} + | grep galerakit || true",
      ),
    ).toBe("");
  }
});

test("odd names and passwords work", async () => {
  const connection = await stack.connect(undefined, ODD);
  await connection.query("CREATE TABLE t (n INT PRIMARY KEY)");
  expect((await connection.query("SELECT DATABASE() AS name"))[0]).toEqual([{ name: ODD.database }]);
  connection.destroy();
  expect(await stack.cli("drift", "lab")).toMatchObject({ exitCode: 0 });
});

test("nobody logs in anonymously, as root from afar, or without TLS", async () => {
  expect(
    await sqlOn(
      first,
      "SELECT user, host FROM mysql.user WHERE user = '' OR (user IN ('root', 'mysql') AND host != 'localhost')",
    ),
  ).toBe("");
  await expect(stack.connect(undefined, { ssl: undefined })).rejects.toThrow(/insecure transport|Access denied/);
});

test("no row crosses the network in clear text, in replication or in a state transfer", async () => {
  const witnesses = [first, second];
  for (const host of witnesses)
    await labExec(
      host,
      "systemd-run --quiet --unit capture tcpdump -Z root -U -i eth0 -w /tmp/capture not port 22; until [ -s /tmp/capture ]; do sleep 0.2; done",
    );
  await underWrites(stack, "captured", async (rows) => {
    await rows.more(100);
    await wipe(third);
    await stack.up();
  });
  await labExec(first, `echo control-in-clear | socat -u - UDP:${labHost(second).address}:9; sleep 2`);

  const count = async (filter: string, pattern: string) => {
    const script = `tcpdump -r /tmp/capture -w - '${filter}' 2>/dev/null | LC_ALL=C grep -acP '${pattern}' || true`;
    return (await Promise.all(witnesses.map((host) => labExec(host, script)))).reduce(
      (sum, text) => sum + Number(text),
      0,
    );
  };
  expect(await count("udp", "control-in-clear")).toBeGreaterThan(0);
  expect(await count("ip", "marker-row")).toBe(0);
  // A state transfer is compressed, which would hide the marker too: its stream must be TLS and not zstd.
  expect(await count("port 4444", "\\x16\\x03\\x03")).toBeGreaterThan(0);
  expect(await count("port 4444", "\\x28\\xb5\\x2f\\xfd")).toBe(0);
  expect(await count("port 4567", "\\x17\\x03\\x03")).toBeGreaterThan(0);
  expect(await count("port 30306", "\\x17\\x03\\x03")).toBeGreaterThan(0);
});
