// Backups and restores on a running stack. The exported checks are part of the lab scenario.
import { waitFor } from "../../../components/core/wait";
import type { Manifest } from "../../../components/resources/backup/manifest";
import { RowWriter, sqlOn, type LabStack, type StackConfig } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";

export const BACKUP_DIR = "/srv/galerakit/backup";
export const PROGRAM = "/usr/libexec/galerakit/backup";
export const RECORDS = "/var/lib/galerakit/backup";

/** Keeps cron from starting jobs while a fault test counts files. */
export function unscheduleBackups(config: StackConfig) {
  const never = "0 0 29 2 *";
  config.backup = { every: "1 week", keep: "2 weeks", binlogsEvery: never, drill: { every: never } };
  config.capacity.binlog.retention = "14 days";
}

/** Runs statements on a node, and gives their position once the replica has applied them. */
export async function writeThrough(node: string, replica: string, statements: string): Promise<string> {
  const gtid = await sqlOn(node, `${statements}; SELECT @@gtid_binlog_pos`);
  expect(await sqlOn(replica, `SELECT MASTER_GTID_WAIT('${gtid}', 60)`)).toBe("0");
  return gtid;
}

export async function restore(stack: LabStack, ...flags: string[]) {
  return JSON.parse(await stack.succeed("restore", "lab", "--json", ...flags));
}

export async function latestBackup(host: string): Promise<Manifest | undefined> {
  return (
    JSON.parse(await labExec(host, `cat ${BACKUP_DIR}/latest/manifest.json 2>/dev/null || echo null`)) ?? undefined
  );
}

const numbers = (lines: string) => lines.split("\n").filter(Boolean).map(Number);

export async function rowsOn(host: string, table: string): Promise<number[]> {
  return numbers(await sqlOn(host, `SELECT n FROM ${table} ORDER BY n`));
}

export async function scratchRows(
  { host, socket }: { host: string; socket: string },
  table: string,
): Promise<number[]> {
  return numbers(await labExec(host, `mariadb --socket=${socket} --skip-ssl -NBe 'SELECT n FROM ${table} ORDER BY n'`));
}

/** The rows inserted up to a position, by a node's own binary logs, of which no backup knows. */
export async function rowsUpTo(node: string, table: string, gtid: string): Promise<number[]> {
  const rows = await labExec(
    node,
    `mariadb-binlog --no-defaults --skip-gtid-strict-mode -v --base64-output=decode-rows /srv/galerakit/binlog/mysql/binlog.[0-9]*[0-9] | awk '
      match($0, /\\tGTID [0-9-]+/) { split(substr($0, RSTART + 6, RLENGTH - 6), part, "-"); sequence = part[3] + 0 }
      /^### INSERT INTO / { wanted = $4 == "\`shop\`.\`${table}\`" }
      wanted && /^###   @1=/ && sequence <= ${gtid.split("-")[2]} { print substr($2, 4) }'`,
  );
  return numbers(rows).sort((a, b) => a - b);
}

/** Snapshots, mounts, containers, servers and folders that jobs have left on a host. */
export async function leftovers(host: string): Promise<string[]> {
  const found = await labExec(
    host,
    `ls /dev/mapper 2>/dev/null | grep snapshot || true
    grep -F ${BACKUP_DIR}/work /proc/self/mounts || true
    [ ! -e /etc/galerakit/image ] || podman ps --all --format '{{.Names}}' | grep -vx galerakit-replica || true
    systemctl list-units --plain --no-legend 'galerakit-*-server.service'
    ls ${BACKUP_DIR}/work`,
  );
  return found.split("\n").filter(Boolean);
}

/** Returns when no job is running on the host. */
export async function idle(host: string): Promise<void> {
  const free = async () => (await labExec(host, `pgrep -cf '^/bin/bash ${PROGRAM} ' || true`)).trim() === "0";
  await waitFor(`the backup jobs on ${host}`, free, { timeoutSeconds: 600, intervalMs: 2000 });
}

/** Moves the installed schedule's backup to the next minute, and back once cron has started it. */
async function backupByCron(host: string): Promise<Manifest> {
  await idle(host);
  const file = "/etc/cron.d/galerakit-backup";
  const record = async () => JSON.parse(await labExec(host, `cat ${RECORDS}/backup.json 2>/dev/null || echo {}`));
  const before = (await record()).started;
  await labExec(host, `cp ${file} /run/schedule; sed -Ei '/run scheduled/s/^([^ ]+ ){5}/* * * * * /' ${file}`);
  try {
    await waitFor("cron", async () => (await record()).started !== before, { timeoutSeconds: 150, intervalMs: 2000 });
  } finally {
    await labExec(host, `cp /run/schedule ${file}.new && mv ${file}.new ${file}`);
  }
  await waitFor("the backup", async () => !(await record()).running, { timeoutSeconds: 900, intervalMs: 3000 });
  expect(await record()).toMatchObject({ outcome: "ok" });
  return (await latestBackup(host))!;
}

/** cron starts a backup under writes, which restores physically and logically to exactly its position's rows. */
export async function checkScheduledBackup(stack: LabStack, host = stack.site.replicas[0]): Promise<void> {
  const writer = await RowWriter.start(stack, "backed_up", { pauseMs: 200 });
  let manifest: Manifest;
  try {
    await writer.more(5);
    await waitFor(
      "the rows",
      () =>
        rowsOn(host, "shop.backed_up").then(
          (rows) => rows.length > 0,
          () => false,
        ),
      { timeoutSeconds: 60 },
    );
    manifest = await backupByCron(host);
    await writer.more(2);
  } finally {
    await writer.stop();
  }
  await idle(host);
  // cron may start an archive job at any time.
  expect((await leftovers(host)).filter((name) => !name.includes("archive"))).toEqual([]);

  const expected = await rowsUpTo(stack.site.nodes[0], "backed_up", manifest.gtid);
  expect(expected.length).toBeGreaterThan(0);
  expect(expected.length).toBeLessThan(writer.acknowledged.length);
  for (const form of [[], ["--logical"]]) {
    const scratch = await restore(stack, "--from", host, "--backup", manifest.id, ...form);
    expect(await scratchRows(scratch, "shop.backed_up")).toEqual(expected);
  }
  await restore(stack, "--discard");
  expect(await labExec(host, "cat /var/lib/prometheus/node-exporter/galerakit_backup.prom")).toContain(
    'galerakit_backup_failed{cluster="lab",task="backup"} 0',
  );
}

/** After DROP TABLE, a restore to just before it has every earlier row. It follows `checkScheduledBackup`. */
export async function checkRestoreBeforeDrop(stack: LabStack, host = stack.site.replicas[0]): Promise<void> {
  const [node] = stack.site.nodes;
  await sqlOn(node, "INSERT INTO shop.backed_up VALUES (1000000, 'the last row')");
  const expected = await rowsOn(node, "shop.backed_up");
  const gtid = await sqlOn(
    node,
    "DROP TABLE shop.backed_up; SELECT @@gtid_binlog_pos; CREATE TABLE shop.later (n INT PRIMARY KEY)",
  );
  await waitFor("the drop", async () => await sqlOn(host, "SHOW TABLES FROM shop LIKE 'later'"), {
    timeoutSeconds: 60,
  });

  await restore(stack, "--from", host, "--table", "shop.backed_up", "--before", gtid);
  expect(await rowsOn(node, "shop.backed_up")).toEqual(expected);
  expect(await sqlOn(node, "SHOW TABLES FROM shop LIKE 'later'")).toBe("later");
  expect(await labExec(host, `ls ${BACKUP_DIR}/work`)).not.toContain("restore");
}
