// A backup from real LVM snapshots, under each fault: it fails clearly, `latest` stays good, and nothing is left over.
import { waitFor } from "../../../components/core/wait";
import { freshHosts, labSite, LabStack, sqlOn } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";
import {
  BACKUP_DIR,
  latestBackup,
  leftovers,
  PROGRAM,
  RECORDS,
  restore,
  scratchRows,
  unscheduleBackups,
} from "../checks/backup";

jest.setTimeout(1_800_000);

const site = labSite({ nodes: ["db1"], replicas: ["replica1"] });
const [node, replica] = [site.nodes[0], site.replicas[0]];
let stack: LabStack;
let good: string | undefined;

const record = async () => JSON.parse(await labExec(replica, `cat ${RECORDS}/backup.json`));

/** Shell that starts a backup in a session of its own, `$run`, and returns when it has reached a stage. */
const startUntil = (stage: string) => `
  rm -f ${RECORDS}/backup.stage
  setsid ${PROGRAM} run >/run/backup.out 2>&1 </dev/null & run=$!
  until [[ -e ${RECORDS}/backup.stage && $(<${RECORDS}/backup.stage) == '${stage}' ]]; do
    [[ -d /proc/$run ]] || { cat /run/backup.out >&2; exit 1; }
    sleep 0.1
  done`;
const OUTCOME = 'wait $run && echo "exit 0" || echo "exit $?"; cat /run/backup.out';
const runProgram = () => labExec(replica, `${PROGRAM} run >/run/backup.out 2>&1 & run=$!; ${OUTCOME}`);

async function expectLatestUnharmed() {
  const check = `cd ${BACKUP_DIR}/latest && sha256sum --quiet -c SHA256SUMS && readlink ${BACKUP_DIR}/latest`;
  expect((await labExec(replica, check)).trim()).toBe(`backups/${good}`);
}

async function expectFailure(output: string, message: string) {
  expect(output).toContain("exit 1");
  expect(output).toContain(message);
  expect(await record()).toMatchObject({ outcome: "failed", message: expect.stringContaining(message) });
  const traces = await labExec(
    replica,
    "journalctl -t galerakit-backup -p err -n 1 -o cat; cat /var/lib/prometheus/node-exporter/*.prom",
  );
  expect(traces).toContain(message);
  expect(traces).toContain('galerakit_backup_failed{cluster="lab",task="backup"} 1');
  await expectLatestUnharmed();
  expect(await leftovers(replica)).toEqual([]);
}

async function expectNewBackup(output: string) {
  expect(output).toContain("exit 0");
  const manifest = await latestBackup(replica);
  expect(manifest).toMatchObject({ method: "snapshot" });
  expect(manifest?.id).not.toBe(good);
  good = manifest?.id;
  expect(await leftovers(replica)).toEqual([]);
}

beforeAll(async () => {
  await freshHosts([node, replica]);
  stack = await LabStack.open(site);
  stack.edit(unscheduleBackups);
  await stack.up();
  await sqlOn(node, "CREATE TABLE shop.t (n INT PRIMARY KEY) SELECT seq AS n FROM shop.seq_1_to_100");
  await expectNewBackup(await runProgram());
}, 1_800_000);

afterAll(() => stack?.remove());

test("a full snapshot", async () => {
  const output = await labExec(
    replica,
    `lvcreate -qy -Zn -l $(($(vgs --noheadings -o vg_free_count galerakit) - 16)) -n filler galerakit >/dev/null
    ${startUntil("writing the physical backup")}
    # Only the shells: nsenter does not always wake up again.
    pkill -STOP -s $run -x backup
    dd if=/dev/zero of=/srv/galerakit/data/burst bs=1M count=80 oflag=direct status=none
    pkill -CONT -s $run
    ${OUTCOME}
    rm /srv/galerakit/data/burst; lvremove -qy galerakit/filler >/dev/null`,
  );
  await expectFailure(output, "the snapshot filled up");
  expect((await stack.cli("status", "lab")).all).toContain("the snapshot filled up");
});

test("a backup volume that is full, or fills during the run", async () => {
  const fill = `fallocate -l $(($(df -B1 --output=avail ${BACKUP_DIR} | tail -n 1) - 300000)) ${BACKUP_DIR}/filler`;
  const during = await labExec(replica, `${startUntil("taking the snapshot")}; ${fill}; ${OUTCOME}`);
  await expectFailure(during, `${BACKUP_DIR} is full`);
  const before = await runProgram();
  await labExec(replica, `rm ${BACKUP_DIR}/filler`);
  await expectFailure(before, "free, but a backup needs");
});

test("a stopped replica", async () => {
  await stack.succeed("replica", "stop", "lab");
  const output = await runProgram();
  await stack.succeed("replica", "start", "lab");
  await expectFailure(output, "replication is not running");
});

test("a run that is told to stop cleans up at once", async () => {
  const output = await labExec(
    replica,
    `${startUntil("starting a temporary server")}; pkill -TERM -s $run; ${OUTCOME}`,
  );
  expect(output).not.toContain("exit 0");
  await waitFor("the clean-up", async () => !(await record()).running, { timeoutSeconds: 300, intervalMs: 2000 });
  expect(await record()).toMatchObject({ outcome: "failed" });
  expect(await leftovers(replica)).toEqual([]);
});

// Each run begins by cleaning up after the one before it, and the last test shows that one succeeds.
test.each([
  "checking the server",
  "taking the snapshot",
  "starting a temporary server",
  "writing the physical backup",
  "writing the logical backup",
  "checking the snapshot",
  "writing the manifest",
  "publishing",
])("a run that is killed while %s", async (stage) => {
  await labExec(replica, `${startUntil(stage)}; pkill -KILL -s $run; flock ${RECORDS}/backup.lock true`);
  expect(await record()).toMatchObject({ running: true });
  // The kill may come just after the new backup was published.
  if (stage === "publishing") good = (await latestBackup(replica))?.id;
  await expectLatestUnharmed();
  if (stage === "writing the physical backup") {
    expect((await stack.cli("status", "lab")).all).toContain(`the backup job was killed while ${stage}`);
    expect(await leftovers(replica)).toEqual(
      expect.arrayContaining(["galerakit-backup", "galerakit-backup--snapshot"]),
    );
  }
});

test("a run that is killed while pruning", async () => {
  const expired = `${BACKUP_DIR}/backups/20200101T000000Z`;
  // So many files that their removal is still going on when the kill comes.
  await labExec(replica, `mkdir ${expired}; cd ${expired}; seq 20000 | xargs touch; cp ../../latest/manifest.json .`);
  await labExec(replica, `${startUntil("pruning")}; pkill -KILL -s $run; flock ${RECORDS}/backup.lock true`);
  expect(await record()).toMatchObject({ running: true });
  const published = (await latestBackup(replica))?.id;
  expect(published).not.toBe(good);
  good = published;
  await expectLatestUnharmed();
});

test("of two runs at once one refuses, and the other succeeds and leaves nothing of any earlier run", async () => {
  await sqlOn(node, "INSERT INTO shop.t VALUES (101)");
  const output = await labExec(
    replica,
    `${startUntil("starting a temporary server")}; ${PROGRAM} run 2>&1 || echo "the second gave $?"; ${OUTCOME}`,
  );
  expect(output).toMatch(/another backup job is still running.*\nthe second gave 1/);
  await expectNewBackup(output);
  await stack.succeed("status", "lab");
  expect(await scratchRows(await restore(stack, "--backup", "latest"), "shop.t")).toHaveLength(101);
});
