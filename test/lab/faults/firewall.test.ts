// The firewall's script against real firewalld. One container serves; the other dials it. The cases build on each other.
import { policyValues } from "../../../components/resources/firewall/policy";
import { firewallStep } from "../../../components/resources/firewall/scripts";
import { freshHosts, labSite } from "../../../scripts/dev/harness";
import { labExec, labHost, reboot } from "../../../scripts/lab";
import { dial } from "../checks/firewall";
import { runOn } from "../checks/host";

jest.setTimeout(300_000);

const [SERVER, CLIENT] = labSite({ spares: ["spare1", "spare2"] }).spares;
const server = labHost(SERVER).address;
const client = labHost(CLIENT).address;
const STRANGER = "10.77.0.99";
const FLOATING = "10.77.0.98";

const on = (script) => labExec(SERVER, script);
const run = (action, rules, policy = "galerakit") =>
  runOn(SERVER, { script: firewallStep.file, action, values: policyValues(policy, rules) });
const reach = (port, address = server) => dial(CLIENT, address, port);
const listen = (...ports) =>
  on(ports.map((port) => `systemd-run -q socat TCP-LISTEN:${port},fork,reuseaddr 'SYSTEM:echo ${port}'`).join("\n"));
const forward = (port, from, more = {}) => ({ port, toPort: 3306, from, ...more });
// A rule that is not permanent is gone after a reload.
const markRuntime = () => on("firewall-cmd -q --add-port=7777/tcp");
const wasReloaded = async () => !(await on("firewall-cmd --list-ports")).includes("7777");

describe.each(["debian12", "debian13"])("on %s", (image) => {
  beforeAll(async () => {
    await freshHosts([SERVER, CLIENT], { image });
    await listen(3306, 8080);
    await on(`ip address add ${FLOATING}/24 dev eth0; systemd-run -q /usr/sbin/sshd -D -p 2222`);
  });

  test("rules that would take SSH's port, or fight another firewall, are refused", async () => {
    await expect(run("apply", { forward: [forward(2222, [client])] })).rejects.toThrow("SSH listens on 2222/tcp");
    await on("mkdir -p /etc/ufw; echo ENABLED=yes >/etc/ufw/ufw.conf");
    await expect(run("apply", {})).rejects.toThrow("another firewall (ufw)");
    await on("rm -r /etc/ufw; ! systemctl -q is-active firewalld");
  });

  test("starting firewalld keeps SSH on any port, and other services, open", async () => {
    await run("apply", { restrict: [{ port: 3306, from: [STRANGER] }], vrrpFrom: [client] });
    await listen(9100);
    expect(await reach(8080)).toBe("8080");
    expect(await labExec(CLIENT, `ssh-keyscan -p 2222 -t ed25519 ${server} 2>/dev/null`)).toContain("ssh-ed25519");
    expect(await reach(3306)).toBe("refused");
    expect(await reach(9100)).toBe("refused");
  });

  test("a restricted port stays shut where a zone opens it or trusts the source", async () => {
    await on("firewall-cmd -q --add-port=3306/tcp");
    expect(await reach(3306)).toBe("refused");
    await on(`firewall-cmd -q --zone=trusted --add-source=${client}`);
    expect([await reach(3306), await reach(9100)]).toEqual(["refused", "9100"]);
    await on(`firewall-cmd -q --remove-port=3306/tcp; firewall-cmd -q --zone=trusted --remove-source=${client}`);
  });

  test("rules change without a reload, with overlapping sources", async () => {
    await markRuntime();
    const rules = {
      restrict: [{ port: 3306, from: ["10.77.0.5/24", `${client}/32`, "10.0.0.0/8"] }],
      allow: [{ port: 9100, from: ["0.0.0.0/0"] }],
      forward: [forward(30306, [client], { destination: FLOATING })],
    };
    await run("apply", rules);
    await run("apply", rules);
    expect([await reach(3306), await reach(9100)]).toEqual(["3306", "9100"]);
    expect([await reach(30306, FLOATING), await reach(30306)]).toEqual(["3306", "refused"]);

    await run("apply", {
      restrict: [{ port: 3306, from: [] }],
      forward: [forward(30306, [client]), forward(30307, [STRANGER])],
    });
    expect([await reach(3306), await reach(9100)]).toEqual(["refused", "refused"]);
    expect([await reach(30306), await reach(30307)]).toEqual(["3306", "refused"]);
    expect(await wasReloaded()).toBe(false);
  });

  test("what was opened by hand in the policy is closed again, without a reload", async () => {
    await on(`for option in port=3306/tcp service=mysql protocol=tcp source-port=1024-65535/tcp; do
      firewall-cmd -q --policy galerakit --add-$option; done`);
    expect(await reach(3306)).toBe("3306");
    await run("apply", { restrict: [{ port: 3306, from: [] }], forward: [forward(30306, [client])] });
    expect([await reach(3306), await reach(30306)]).toEqual(["refused", "3306"]);
    expect(await wasReloaded()).toBe(false);
  });

  test("stand-alone rules share a host, and their reload cuts no connection", async () => {
    await on("systemd-run -q socat TCP-LISTEN:9200,reuseaddr EXEC:cat; firewall-cmd -q --add-port=9200/tcp");
    const talk = labExec(
      CLIENT,
      `exec 3<>/dev/tcp/${server}/9200; touch /run/talking
      while [[ -e /run/talking ]]; do echo ping >&3; read -r -t 20 _ <&3; sleep 0.1; done; echo whole`,
    );
    await labExec(CLIENT, "for _ in {1..100}; do [[ ! -e /run/talking ]] || break; sleep 0.1; done");
    await Promise.all(
      [40001, 40002].map((port) => run("apply", { forward: [forward(port, [client])] }, `galerakit-000${port}`)),
    );
    await labExec(CLIENT, "rm /run/talking");
    expect(await talk).toBe("whole");
    expect(await wasReloaded()).toBe(true);
    await run("remove", {}, "galerakit-00040001");
    expect([await reach(40001), await reach(40002), await reach(30306)]).toEqual(["refused", "3306", "3306"]);
  });

  test("a broken configuration is not reloaded, and the old rules stay", async () => {
    await on("echo '<zone' >/etc/firewalld/zones/broken.xml");
    await expect(run("apply", { allow: [{ port: 9100, from: [client] }] })).rejects.toThrow("INVALID_ZONE");
    await on("rm /etc/firewalld/zones/broken.xml");
    expect([await reach(9100), await reach(30306)]).toEqual(["refused", "3306"]);
  });

  test("the rules outlast a reboot, and removal withdraws them", async () => {
    await reboot(SERVER);
    await listen(3306);
    await on("systemctl is-system-running --wait || true; firewall-cmd --state");
    expect([await reach(3306), await reach(30306), await reach(40001)]).toEqual(["refused", "3306", "refused"]);
    await run("remove", {});
    expect([await reach(30306), await reach(40002)]).toEqual(["refused", "3306"]);
  });

  test("a reload does not lock out a login that only a runtime rule admits", async () => {
    await on(`rm /etc/firewalld/policies/galerakit-host.xml; firewall-cmd -q --permanent --remove-service=ssh
      firewall-cmd -q --reload; firewall-cmd -q --add-service=ssh`);
    await run("apply", {});
    expect(await on("ls /etc/firewalld/policies")).not.toContain("caller");
    expect(await reach(22)).toBe("refused");
  });
});
