// The off-site copy on a real S3-compatible server, which checks every request's signature: the Versity gateway.
import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { shellQuote } from "../../../components/host/quote";
import { freshHosts, labSite, LabStack, RowWriter } from "../../../scripts/dev/harness";
import { findGo } from "../../../scripts/engine/offline/build";
import { labExec, labHost, labSshArguments } from "../../../scripts/lab";
import { BACKUP_DIR, idle, PROGRAM, restore } from "../checks/backup";
import { MINUTES, status } from "../checks/cluster";

jest.setTimeout(15 * MINUTES);

const GATEWAY = "github.com/versity/versitygw/cmd/versitygw@v1.8.0";
const KEY = "an/access+key;with#odd=$igns";
const site = labSite({ nodes: ["db1"], replicas: ["replica2"], spares: ["spare1"] });
const [node, replica, vault] = [site.nodes[0], site.replicas[0], site.spares[0]];
let stack: LabStack;

const stored = (command: string) => labExec(vault, `find /srv/s3/backups/galerakit -type f | sort | xargs ${command}`);
const ownFolder = async () => (await labExec(replica, `cat ${BACKUP_DIR}/origin`)).trim();

async function startGateway() {
  const go = await findGo();
  if (!go) throw new Error("This fault test builds its S3 server with Go. Install Go 1.21 or later.");
  const GOBIN = mkdtempSync(path.join(tmpdir(), "galerakit-s3-"));
  await Promise.all([execa(go, ["install", GATEWAY], { env: { GOBIN, CGO_ENABLED: "0" } }), freshHosts([vault])]);
  const input = createReadStream(path.join(GOBIN, "versitygw"));
  await execa("ssh", [...(await labSshArguments(vault)), "sudo install /dev/stdin /usr/local/bin/versitygw"], {
    input,
  });
  rmSync(GOBIN, { recursive: true });
  await labExec(
    vault,
    `mkdir -p /srv/s3/backups /srv/metadata; systemctl stop firewalld || true
    systemd-run -q --unit s3 -E ROOT_ACCESS_KEY=lab -E ROOT_SECRET_KEY=${shellQuote(KEY)} \\
      versitygw --port ${labHost(vault).address}:7070 posix --sidecar /srv/metadata /srv/s3
    timeout 20 sh -c 'until ss -Hltn sport = 7070 | grep -q .; do sleep 0.2; done' || { journalctl -u s3; exit 1; }`,
  );
}

async function newStack() {
  await freshHosts([node, replica]);
  stack?.remove();
  stack = await LabStack.open(site);
  const s3 = { bucket: "backups", endpoint: `http://${labHost(vault).address}:7070`, accessKeyId: "lab" };
  stack.edit((config) => (config.backup = { binlogsEvery: "0 0 29 2 *", offsite: { s3 } }));
  await stack.setSecret("backup.offsite.password", "off site");
  await stack.setSecret("backup.offsite.s3.secretAccessKey", KEY);
  expect(await stack.up()).not.toContain(KEY);
}

beforeAll(async () => {
  await startGateway();
  await newStack();
});
afterAll(() => stack?.remove());

test("with all hosts wiped, a new stack gets every row from the bucket, which shows none of them", async () => {
  const writer = await RowWriter.start(stack, "in_bucket");
  try {
    await writer.more(10);
    await stack.succeed("backup", "run", "lab");
    await writer.more(10);
  } finally {
    await writer.stop();
  }
  await writer.verifyOn([replica]);
  await idle(replica);
  await labExec(replica, `${PROGRAM} between`);
  const origin = await ownFolder();
  expect(await stored("ls")).not.toMatch(/manifest|binlog|\.zst/);
  expect(await stored("head -qc 6")).toMatch(/^(RCLONE)+$/);

  await newStack();
  await restore(stack, "--cluster", "--offsite", "--from", origin, "--confirm", "lab");
  await writer.verifyOn([node, replica]);
});

test("what has expired leaves the bucket", async () => {
  const remote = (words: string) => labExec(replica, `rclone --config /etc/galerakit/rclone.conf ${words}`);
  const folder = `offsite:${await ownFolder()}/backups`;
  const before = await remote(`lsf ${folder}`);
  await remote(`touch ${folder}/20200101T000000Z/manifest.json`);
  expect(await remote(`lsf ${folder}`)).toContain("20200101T000000Z");
  await labExec(replica, `${PROGRAM} offsite`);
  expect(await remote(`lsf ${folder}`)).toBe(before);
});

test("a wrong key fails the run and shows in status, without the key", async () => {
  await stack.setSecret("backup.offsite.s3.secretAccessKey", "another-key");
  await stack.up();
  const { exitCode, all } = await stack.cli("backup", "run", "lab");
  expect({ exitCode, all }).toEqual({ exitCode: 1, all: expect.stringContaining("SignatureDoesNotMatch") });
  expect(all).not.toContain("another-key");
  expect((await status(stack)).problems).toContainEqual(expect.stringContaining("offsite"));
});
