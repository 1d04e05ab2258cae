// No edit locks clients out, and none has to wait for a node that is down.
import { readFileSync, writeFileSync } from "node:fs";
import { waitFor } from "../../../components/core/wait";
import { labSite, sqlOn } from "../../../scripts/dev/harness";
import { kill, labExec, start } from "../../../scripts/lab";
import { expectShortPause, MINUTES, serverPids, setSetting, status, underWrites, useStack } from "../checks/cluster";

jest.setTimeout(10 * MINUTES);
const site = { ...labSite(), replicas: [] };
const { nodes } = site;
const stack = useStack(site);

/** Gives the way to put the stack file back as it is now. */
function remember() {
  const text = readFileSync(stack().file, "utf8");
  return () => writeFileSync(stack().file, text);
}

const LOCKOUTS = {
  rsa_cipher: { restarts: 1, settings: { tls_version: "TLSv1.2", ssl_cipher: "ECDHE-RSA-AES256-GCM-SHA384" } },
  bogus_cipher: { restarts: 1, settings: { ssl_cipher: "bogus" } },
  init_connect: { restarts: 0, settings: { init_connect: "SET @a = no_such_function()" } },
  write_set_size: { restarts: 1, settings: { wsrep_provider_options: "repl.max_ws_size=100" } },
  queue_limit: { restarts: 1, settings: { wsrep_provider_options: "gcs.recv_q_hard_limit=1" } },
};

test.each(Object.entries(LOCKOUTS))("the edit %s stops at the first node, which gets its file back", (name, edit) =>
  underWrites(stack(), name, async () => {
    const [before, undo] = [await serverPids(nodes), remember()];
    for (const [setting, value] of Object.entries(edit.settings)) setSetting(stack(), setting, value);
    const { failed, all } = await stack().tryUp();
    expect([failed, all]).toEqual([true, expect.stringMatching(/runs with its last good settings again/)]);
    for (const node of nodes) {
      const connection = await stack().connect(node);
      await connection.query(`INSERT INTO ${name} VALUES (?, REPEAT('x', 100))`, [-1 - nodes.indexOf(node)]);
      connection.destroy();
    }
    const after = await serverPids(nodes);
    expect(after.filter((pid, index) => pid !== before[index])).toHaveLength(edit.restarts);
    undo();
    await stack().up();
    expect(await serverPids(nodes)).toEqual(after);
  }).then(expectShortPause),
);

const admits = async (node, address) =>
  (await labExec(node, "firewall-cmd --info-policy galerakit")).includes(`address="${address}"`);
const users = (node) =>
  sqlOn(node, "SELECT GROUP_CONCAT(user ORDER BY user) FROM mysql.user WHERE user IN ('app', 'late')");

test("accounts and firewall rules change while a node is down, and reach it when it returns", () =>
  underWrites(stack(), "away", async () => {
    const undo = remember();
    const { writer: away } = await status(stack());
    const others = nodes.filter((name) => name !== away);
    await kill(away);
    stack().edit(({ cluster }) => {
      cluster.users.late = { grants: { "shop.*": ["SELECT"] } };
      cluster.clients.push("10.77.0.35");
    });
    expect(await stack().up()).toContain(`${away} is not in the cluster`);
    for (const node of others)
      expect([await users(node), await admits(node, "10.77.0.35")]).toEqual(["app,late", true]);

    const keep = remember();
    setSetting(stack(), "back_log", 99);
    expect((await stack().tryUp()).all).toContain(`new settings while ${away} is down`);
    keep();
    stack().edit(({ cluster }) => (cluster.virtualRouterId = 77));
    expect((await stack().tryUp()).all).toContain(`The endpoint cannot change while ${away} is down`);
    keep();
    await stack().up();

    // What an account with rights on galerakit's database might put there is not run.
    const forged = "TO_BASE64('touch /run/forged')";
    await sqlOn(
      others[0],
      `INSERT INTO galerakit.deferred SELECT node, 'forged', serial, signature, ${forged} FROM galerakit.deferred LIMIT 1`,
    );
    await start(away);
    await waitFor("the rules", () => admits(away, "10.77.0.35").catch(() => false), {
      timeoutSeconds: 90,
      intervalMs: 2000,
    });
    expect(await users(away)).toBe("app,late");
    expect(await labExec(away, "cat /etc/galerakit/accounts.json; ls /run")).toMatch(/"late"(?![^]*forged)/);
    expect(await stack().cli("drift", "lab")).toMatchObject({ exitCode: 0 });
    expect((await status(stack())).warnings).toEqual([expect.stringContaining(`${away} was down during`)]);

    // To Pulumi, this node's rules have then never changed.
    undo();
    await stack().up();
    for (const node of nodes) expect([await users(node), await admits(node, "10.77.0.35")]).toEqual(["app", false]);
    expect((await status(stack())).warnings).toEqual([]);
    await stack().up("--expect-no-changes");
  }).then(expectShortPause));
