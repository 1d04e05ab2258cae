// Remote commands against real OpenSSH servers. One `up` runs every case.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { waitFor } from "../../components/core/wait";
import { createProject, setUpTimeout } from "./engine/project";
import { freePort, makeKey, startSshd } from "./engine/sshd";

const folder = mkdtempSync(path.join(tmpdir(), "galerakit-sshd-"));
const temporary = path.join(folder, "tmp");
let project, server, bastion, agent, key, output;

beforeAll(async () => {
  project = await createProject();
  mkdirSync(temporary);
  const [hostKey, bastionKey, stranger] = ["host", "bastion", "stranger"].map((name) => makeKey(folder, name));
  const [ecdsa, rsa] = ["ecdsa", "rsa"].map((type) => makeKey(folder, type, { type }));
  const locked = makeKey(folder, "locked", { passphrase: "open sesame" });
  key = makeKey(folder, "user");
  server = await startSshd(folder, [ecdsa, hostKey, rsa], [key]);
  bastion = await startSshd(folder, [bastionKey], [locked]);

  const agentSocketPath = path.join(folder, "agent");
  agent = execa("ssh-agent", ["-D", "-a", agentSocketPath], { reject: false });
  await waitFor("ssh-agent", () => existsSync(agentSocketPath), { timeoutSeconds: 30 });
  await execa("ssh-add", [key.file], { env: { SSH_AUTH_SOCK: agentSocketPath } });

  const login = { ...server.connection, privateKey: key.privateKey };
  const proxy = {
    ...bastion.connection,
    privateKey: locked.privateKey,
    privateKeyPassword: "open sesame",
    hostKey: bastionKey.publicKey,
  };
  const closed = await freePort();
  const connecting = (changes) => ({ create: "echo in", connection: { ...login, ...changes } });
  const running = (create, more = {}) => ({ create, connection: login, ...more });
  const cases = {
    streams: running("cat; echo; echo warning >&2", { stdin: "one\ntwo 'ü'\n" }),
    home: running('echo "$HOME"'),
    accepted: running('echo "$ACCEPTED"', { environment: { ACCEPTED: "a b\nc" } }),
    refused: running("true", { environment: { REFUSED: "x" } }),
    status255: running(`echo ran >>${folder}/runs; exit 255`, { connection: { ...login, dialErrorLimit: 3 } }),
    dropped: running("kill -9 $PPID"),
    namedFiles: running(`grep -rl 'PRIVATE KEY' ${temporary} 2>/dev/null | wc -l`),
    ed25519: connecting({ hostKey: hostKey.publicKey }),
    ecdsa: connecting({ hostKey: ecdsa.publicKey }),
    agent: connecting({ privateKey: undefined, agentSocketPath }),
    proxied: connecting({ hostKey: hostKey.publicKey, proxy }),
    rsa: connecting({ hostKey: rsa.publicKey }),
    mismatch: connecting({ hostKey: stranger.publicKey }),
    fingerprint: connecting({ hostKey: "SHA256:abc" }),
    keyBeforeAgent: connecting({ privateKey: stranger.privateKey, agentSocketPath }),
    deadAgent: connecting({ agentSocketPath: path.join(folder, "absent") }),
    notAKey: connecting({ privateKey: "text" }),
    noPassphrase: connecting({ privateKey: locked.privateKey }),
    wrongPassphrase: connecting({ privateKey: locked.privateKey, privateKeyPassword: "guess" }),
    closed: connecting({ port: closed, dialErrorLimit: 2 }),
    proxyMismatch: connecting({ proxy: { ...proxy, hostKey: hostKey.publicKey } }),
    mismatchBehindProxy: connecting({ proxy, hostKey: bastionKey.publicKey }),
    closedBehindProxy: connecting({ proxy, port: closed }),
  };
  project.program(
    `for (const [name, args] of Object.entries(${JSON.stringify(cases)})) new remote.Command(name, args);`,
  );
  output = (await project.up({ TMPDIR: temporary })).all;
}, setUpTimeout);

afterAll(async () => {
  agent?.kill();
  await Promise.all([server?.stop(), bastion?.stop(), agent]);
  project?.remove();
  rmSync(folder, { recursive: true, force: true });
});

const errorOf = (name) => output.split(`command:remote:Command (${name}):\n`)[1]?.split("\n\n")[0];

test.each(["ed25519", "ecdsa", "agent", "proxied"])("%s logs in", (name) => {
  expect(errorOf(name)).toBeUndefined();
  expect(project.resource(name).outputs).toMatchObject({ stdout: "in", stderr: "" });
});

test("logins read none of the user's start-up files, whose output would mix with the commands'", () => {
  expect(project.resource("home").outputs.stdout).toBe(folder);
});

test("stdin, stdout, stderr and accepted variables arrive unchanged, less one final newline", () => {
  expect(project.resource("streams").outputs).toMatchObject({ stdout: "one\ntwo 'ü'\n", stderr: "warning" });
  expect(project.resource("accepted").outputs.stdout).toBe("a b\nc");
});

test.each([
  ["refused", 'could not set environment variable "REFUSED"'],
  ["status255", "Process exited with status 255: running"],
  ["dropped", "remote command exited without exit status or exit signal"],
  ["rsa", "no common algorithm for host key"],
  ["mismatch", "error: after 0 failed attempts: ssh: handshake failed: ssh: host key mismatch"],
  ["fingerprint", "failed to parse host key"],
  ["keyBeforeAgent", "unable to authenticate"],
  ["deadAgent", "connect: no such file or directory"],
  ["notAKey", "ssh: no key found"],
  ["noPassphrase", "this private key is passphrase protected"],
  ["wrongPassphrase", "decryption password incorrect"],
  ["closed", /after 2 failed attempts: dial tcp 127.0.0.1:\d+: connect: connection refused/],
  ["proxyMismatch", "proxy: after 0 failed attempts: ssh: handshake failed: ssh: host key mismatch"],
  ["mismatchBehindProxy", "host key mismatch"],
  ["closedBehindProxy", 'ssh: rejected: connect failed ("Connection refused")'],
])("%s fails with %s", (name, message) => {
  expect(errorOf(name)).toMatch(message);
  expect(project.resource(name)).toBeUndefined();
});

test("a command that exits with ssh's own code 255 is not run again", () => {
  expect(readFileSync(path.join(folder, "runs"), "utf8")).toBe("ran\n");
});

test("no private key is in the output, the state or a named file", () => {
  expect(output + project.stateText()).not.toContain(key.privateKey.split("\n")[2]);
  expect(readdirSync(temporary).filter((name) => name.startsWith("galerakit"))).toEqual([]);
  if (process.platform === "linux") expect(project.resource("namedFiles").outputs.stdout).toBe("0");
});
