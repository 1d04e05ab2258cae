import { checkBackup } from "../../../components/resources/backup/check";
import { renderS3, renderSftp } from "../../../components/resources/backup/render";
import { backupPolicy } from "../../../components/spec/backup-policy";
import { stackSchema } from "../../../components/spec/schema";

const specOf = (backup = {}, replicas: object = { r1: {}, r2: {} }) =>
  stackSchema.parse({ cluster: { name: "shop", nodes: { db2: {}, db1: {} } }, replicas, backup });

function hostsOf(...args: Parameters<typeof specOf>) {
  const { galera, replica } = backupPolicy(specOf(...args));
  return [...replica.hosts, ...galera.hosts];
}

test("replicas take the backups, and nodes only if none does or the stack asks", () => {
  expect(hostsOf()).toEqual(["r1", "r2"]);
  expect(hostsOf({ replicas: ["r2"] })).toEqual(["r2"]);
  expect(hostsOf({}, {})).toEqual(["db1", "db2"]);
  expect(hostsOf({ replicas: [] })).toEqual(["db1", "db2"]);
  expect(hostsOf({ nodes: { enabled: true } })).toEqual(["r1", "r2", "db1", "db2"]);
  expect(hostsOf({ enabled: false })).toEqual([]);
});

const s3 = { bucket: "backups", accessKeyId: "id", secretAccessKey: "key" };
const sftp = { host: "vault", user: "u", hostKey: "ssh-ed25519 AAAA note", privateKey: "~/.ssh/id" };

test.each([
  [{ replicas: ["r3"] }, "backup.replicas", "r3 is not under replicas"],
  [{ enabled: false }, "backup", "nothing can be restored"],
  [{ keep: "3 hours" }, "backup.keep", "only the latest one is kept"],
  [{ offsite: { password: "p" } }, "backup.offsite", "names no place"],
  [{ offsite: { password: "p", s3, sftp } }, "backup.offsite", "both"],
  [{ offsite: { password: "p", sftp } }, "backup.offsite.sftp.privateKey", "not a private key"],
  [{ offsite: { password: "one\ntwo", s3 } }, "backup.offsite.password", "several lines"],
  [{ offsite: { password: "p", s3, keep: "1 day" } }, "backup.offsite.keep", "less than"],
])("%j has a problem", (backup, key, message) => {
  expect(checkBackup(specOf(backup))).toContainEqual(
    expect.objectContaining({ key, message: expect.stringContaining(message) }),
  );
});

test("the defaults have no problem, unless every replica is filtered", () => {
  expect(checkBackup(specOf({ offsite: { password: "p\n", s3 } }))).toEqual([]);
  expect(checkBackup(specOf({}, { r1: { filters: { databases: ["a"] } } }))[0].message).toContain(
    "no backup holds all",
  );
});

test("rclone uses the instance's role only when it has no key, and no value can add an option", () => {
  expect(renderS3({ bucket: "b" }, "/p")).toMatchObject({
    OFFSITE_PATH: "b/p",
    OFFSITE_STORAGE: expect.stringContaining("env_auth = true"),
  });
  expect(renderS3(s3, "p").OFFSITE_STORAGE).toContain("env_auth = false");
  expect(() => renderSftp({ ...sftp, user: "u\npass = x" }, "p")).toThrow("line break");
  expect(renderSftp({ ...sftp, port: 2222 }, "p").SFTP_KNOWN_HOST).toBe("[vault]:2222 ssh-ed25519 AAAA");
});
