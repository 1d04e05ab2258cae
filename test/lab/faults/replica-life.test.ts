// A replica of a MariaDB 10.11 cluster, from an interrupted first seed through an upgrade to its removal.
import execa from "execa";
import { PATHS } from "../../../components/host/paths";
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import { labExec, labSshArguments } from "../../../scripts/lab";
import { MINUTES } from "../checks/cluster";
import { checkReplicaFollows, waitForState, withSeedKilled } from "../checks/replica";

jest.setTimeout(30 * MINUTES);

const whole = labSite({ replicas: ["replica2"] });
const site = { ...whole, nodes: whole.nodes.slice(0, 1) };
const [node, replica] = [site.nodes[0], site.replicas[0]];
const [OLD, NEW] = ["localhost/mariadb:10.11", "localhost/mariadb:11.8"];
const DATA = PATHS.DATA_DIR;
let stack: LabStack;

const useImage = (image: string) => stack.edit((config) => (config.replicas[replica].image = image));

/** The node's own programs as an image. Its server runs as another user than that of the lab's image. */
async function importOldImage() {
  await labExec(
    node,
    `programs=$(which bash cat id mariadbd mariadb mariadb-backup mbstream mariadb-check mariadb-upgrade)
    libraries=$(ldd $programs | grep -o ' /[^ ]*\\|/lib64/[^ ]*' | sort -u)
    tar -chf /var/tmp/image.tar --hard-dereference $programs $libraries /usr/share/mysql /etc/passwd /etc/group /bin/sh \\
      --no-recursion /tmp 2>/dev/null`,
  );
  const sender = execa("ssh", [...(await labSshArguments(node)), "cat /var/tmp/image.tar"], { buffer: false });
  const path = "ENV PATH=/usr/sbin:/usr/bin";
  await execa("ssh", [...(await labSshArguments(replica)), `sudo podman import --change '${path}' - ${OLD}`], {
    input: sender.stdout!,
  });
}

beforeAll(async () => {
  await Promise.all([freshHosts([node], { image: "debian12" }), freshHosts([replica])]);
  await importOldImage();
  stack = await LabStack.open(site);
  useImage(OLD);
});

afterAll(async () => {
  stack?.remove();
  await freshHosts([node], { image: "debian13" });
});

test("a first seed that is killed leaves nothing that could start, and the next run finishes it", async () => {
  expect((await withSeedKilled(replica, () => stack.tryUp())).all).toContain("damaged or incomplete");
  expect(await labExec(replica, `ls -A ${DATA}`)).toBe("");
  await stack.up();
  await checkReplicaFollows(stack, replica);
  expect(await sqlOn(replica, "SELECT @@version")).toMatch(/^10\.11\./);
});

test("a newer image upgrades it under writes, and an older one is then refused", async () => {
  const writer = await RowWriter.start(stack, "upgraded", { pauseMs: 200 });
  useImage(NEW);
  await stack.up().finally(() => writer.stop());
  await writer.verifyOn([replica]);
  expect(await labExec(replica, `cat ${DATA}/mariadb_upgrade_info`)).toMatch(/^11\.8\./);
  expect(await sqlOn(replica, "SELECT @@gtid_binlog_pos")).toMatch(/^1-1-\d+$/);

  useImage(OLD);
  expect((await stack.tryUp()).all).toContain("cannot downgrade");
  useImage(NEW);
  await waitForState(stack, replica, "replicating");
});

test("the newer image is seeded from the older cluster", async () => {
  expect(await stack.cli("replica", "reseed", "lab")).toMatchObject({
    all: expect.stringContaining("has been reseeded"),
  });
  await checkReplicaFollows(stack, replica, "reseeded");
});

test("it does not start on an empty directory", async () => {
  await labExec(replica, `systemctl stop galerakit-replica; mv ${DATA} ${DATA}.away; mkdir ${DATA}`);
  await expect(labExec(replica, "systemctl start galerakit-replica")).rejects.toThrow();
  expect(await labExec(replica, `systemctl stop galerakit-replica; ls -A ${DATA}`)).toBe("");
  await labExec(replica, `mv -T ${DATA}.away ${DATA}`);
});

test("drift finds and repairs an edited file and a stopped unit", async () => {
  await labExec(replica, "echo 'read_only = OFF' >>/etc/galerakit/my.cnf");
  const { found, remaining } = JSON.parse((await stack.cli("drift", "lab", "--fix", "--json")).stdout);
  expect(found.map(({ difference }) => difference)).toEqual(
    expect.arrayContaining(["/etc/galerakit/my.cnf was edited", "galerakit-replica.service is not running"]),
  );
  expect(remaining).toEqual([]);
  expect(await waitForState(stack, replica, "replicating")).toMatchObject({ healthy: true });
});

test("removing it keeps its data, which it goes on from when it is added again", async () => {
  await sqlOn(replica, "SET sql_log_bin=0; CREATE DATABASE only_here");
  let replicas;
  stack.edit((config) => {
    replicas = config.replicas;
    delete config.replicas;
  });
  await stack.up();
  expect(await labExec(replica, "podman ps --quiet; find /etc/containers/systemd -type f")).toBe("");
  stack.edit((config) => (config.replicas = replicas));
  await stack.up();
  await checkReplicaFollows(stack, replica, "returned");
  expect(await sqlOn(replica, "SHOW DATABASES LIKE 'only_here'")).toBe("only_here");
});
