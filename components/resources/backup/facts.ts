// How a host's backups are doing, for `galerakit status`.
import { z } from "zod";
import { messageOf } from "../../core/errors";
import { formatDuration, MINUTE } from "../../core/units";
import type { Answer } from "../../host/descriptor";
import { PATHS } from "../../host/paths";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { earliest } from "../replica/forks";
import { forkOfBackup, UNREADABLE } from "./forks";
import { backupBytes, parseForkList, parseManifest, type ForkList, type Manifest } from "./manifest";
import { backupObserver } from "./scripts";

const JOBS = ["backup", "archive", "offsite", "drill"] as const;
type JobName = (typeof JOBS)[number];

const recordSchema = z.object({
  running: z.boolean(),
  started: z.string(),
  outcome: z.enum(["ok", "skipped", "failed"]).optional(),
  message: z.string().optional(),
  lastGood: z.string().optional(),
});

export interface JobFacts {
  job: JobName;
  /** The longest time between two of its scheduled runs. */
  intervalSeconds: number;
  /** Whether a run holds its lock now. */
  busy: boolean;
  stage: string;
  record?: z.output<typeof recordSchema>;
}

export interface BackupFacts {
  name: string;
  /** Why nothing is known. */
  error?: string;
  /** When the present schedule was installed. */
  since?: string;
  jobs: JobFacts[];
  latest?: Manifest;
  forks?: ForkList["forks"];
}

export interface BackupHealth {
  name: string;
  latest?: { id: string; time: string; gtid: string; bytes: number; seconds: number; diverged?: true };
  problems: string[];
}

function forksIn(text: string): ForkList["forks"] {
  try {
    return parseForkList(text).forks;
  } catch {
    return [UNREADABLE];
  }
}

export function backupFacts(name: string, facts: Answer<typeof backupObserver.observe>): BackupFacts {
  const { since, latest, forks } = facts;
  if (since === undefined) return { name, jobs: [], error: "backups are not set up. Run `pulumi up --stack <stack>`." };
  const jobs = JOBS.flatMap((job) => {
    if (!facts[job]) return [];
    const { interval, busy, stage, record } = facts[job];
    const parsed = record ? recordSchema.parse(JSON.parse(record)) : undefined;
    return { job, intervalSeconds: interval, busy, stage, record: parsed };
  });
  return {
    name,
    since,
    jobs,
    latest: latest === undefined ? undefined : parseManifest(latest),
    forks: forks === undefined ? undefined : forksIn(forks),
  };
}

/** It never throws: a host that cannot be read has an `error`. */
export async function observeBackups(ssh: Ssh, target: Target): Promise<BackupFacts> {
  try {
    return backupFacts(target.name, await ssh.run(target, backupObserver.observe()));
  } catch (error) {
    const reason = messageOf(error).replace(`${target.name}: `, "");
    return {
      name: target.name,
      jobs: [],
      error: `the state of its backups is unknown: ${reason} When that is mended, run \`galerakit backup list <stack>\`.`,
    };
  }
}

/** cron's next run of the job would do the same. Archiving and the off-site copy follow each backup. */
const retry = (job: JobName) =>
  job === "drill" ? "`galerakit backup verify <stack>`" : "`galerakit backup run <stack>`";

function forkProblems(name: string, forks: ForkList["forks"], latest: Manifest): string[] {
  const fork = earliest(forks.filter(({ until }) => until === undefined || latest.times.started <= until));
  if (!fork) return [];
  if (fork === UNREADABLE) {
    return [
      `${PATHS.BACKUP_DIR}/forks.json is damaged, so no backup here counts as sound. Put a whole copy back, or move it away and accept that earlier forks may be forgotten. Then run ${retry("backup")}.`,
    ];
  }
  const next = fork.until ? retry("backup") : `\`galerakit replica reseed <stack> ${name}\``;
  return [`its backups and archived logs are sound only up to GTID ${fork.sound}, where it diverged. Run ${next}.`];
}

function problemOf({ job, intervalSeconds, busy, stage, record }: JobFacts, since: string, now: Date): string[] {
  if (record?.running && !busy) return [`the ${job} job was killed while ${stage}. Run ${retry(job)}.`];
  if (record?.outcome === "failed") {
    const message = record.message ?? `the ${job} job failed.`;
    return [/<stack>[^`]*`\.$/.test(message) ? message : `${message} When that is mended, run ${retry(job)}.`];
  }
  const quietSeconds = (now.getTime() - Math.max(Date.parse(since), Date.parse(record?.lastGood ?? since))) / 1000;
  // A run may take up to an interval itself. The first upload of a large backup takes many of its short ones.
  const allowed = intervalSeconds + (busy ? Math.max(intervalSeconds, 12 * 60 * MINUTE) : 0) + 70 * MINUTE;
  if (!(quietSeconds > allowed)) return [];
  const cause = busy
    ? `It is still ${stage}. See how far it gets with \`galerakit backup list <stack>\`.`
    : `Check that cron is running, and run ${retry(job)}.`;
  return [
    `the ${job} job has not finished for ${formatDuration(Math.round(quietSeconds / MINUTE) * MINUTE)}. ${cause}`,
  ];
}

export function assessBackups({ name, error, since, jobs, latest, forks = [] }: BackupFacts, now: Date): BackupHealth {
  const problems = error ? [error] : jobs.flatMap((job) => problemOf(job, since ?? "", now));
  if (!latest && jobs.some(({ job, record }) => job === "backup" && record?.outcome === "ok")) {
    problems.push(`its latest backup is gone. Check that the backup volume is mounted, and run ${retry("backup")}.`);
  }
  if (latest) problems.push(...forkProblems(name, forks, latest));
  return {
    name,
    latest: latest && {
      id: latest.id,
      time: latest.times.consistent,
      gtid: latest.gtid,
      bytes: backupBytes(latest),
      seconds: (Date.parse(latest.times.finished) - Date.parse(latest.times.started)) / 1000,
      diverged: forkOfBackup(forks, latest) && true,
    },
    problems,
  };
}
