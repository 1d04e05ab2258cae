// Random faults, one at a time, under an awkward workload. docs/lab.md describes the variables that choose them.
import { waitFor } from "../../../components/core/wait";
import { freshHosts, labSite, LabStack, Random } from "../../../scripts/dev/harness";
import { Workload } from "../../../scripts/dev/workload";
import { restore, unscheduleBackups } from "../checks/backup";
import { MINUTES, waitUntilHealthy } from "../checks/cluster";
import { expectSameTables } from "../checks/tables";
import { planSoak } from "./soak/plan";

const LONGEST_PAUSE_SECONDS = 15;

const say = (line: string) => process.stderr.write(`${line}\n`);
const { seed, faults } = planSoak(process.env);
say(
  `Seed ${seed}. To repeat: GALERAKIT_SOAK_SEED=${seed} GALERAKIT_SOAK_FAULTS=${faults.length} npm run test:faults soak`,
);

jest.setTimeout(10 * MINUTES);
const site = labSite({ replicas: ["replica2"] });
const servers = [...site.nodes, ...site.replicas];
const pauses: { fault: string; seconds: number }[] = [];
let stack: LabStack;
let workload: Workload;

beforeAll(async () => {
  await freshHosts(servers);
  stack = await LabStack.open(site);
  // A job that met a fault would fail, and rightly leave the stack unhealthy until its next run.
  stack.edit(unscheduleBackups);
  await stack.up();
  workload = await Workload.start(stack, "soak", seed);
  await stack.succeed("backup", "run", "lab");
});

afterAll(async () => {
  await workload?.stop();
  for (const [action, counts] of Object.entries(workload?.tally ?? {})) say(`${action}: ${JSON.stringify(counts)}`);
  stack?.remove();
});

test(
  `after each of ${faults.length} faults, every server holds what the clients were told`,
  async () => {
    const { rows } = workload;
    let { writer } = await waitUntilHealthy(stack);
    rows.takePauseSeconds();
    for (const [index, { name, role, cause }] of faults.entries()) {
      const [number, started] = [index + 1, performance.now()];
      const random = new Random(`${seed}:fault ${number}`);
      const standby = random.pick(site.nodes.filter((node) => node !== writer));
      const host = { writer, standby, replica: site.replicas[0] }[role];
      const fault = `${number}/${faults.length} ${name}${host ? ` (${host})` : ""}`;
      try {
        await cause({ stack, rows, number, random, host });
        await rows.more(10);
        ({ writer } = await waitUntilHealthy(stack));
        // Checked each time, since a later wipe or reseed would repair a loss unseen.
        await workload.checkOn(servers);
        await rows.more(1);
      } catch (error) {
        say(`${fault}: failed. The status is now:\n${(await stack.cli("status", "lab")).all}`);
        throw error;
      }
      const seconds = rows.takePauseSeconds();
      pauses.push({ fault, seconds });
      const took = Math.round((performance.now() - started) / 1000);
      say(`${fault}: writes paused for ${seconds.toFixed(1)} s, and all was whole again after ${took} s`);
    }
  },
  faults.length * 5 * MINUTES,
);

test("every kind of action in the workload ran to its end", async () => {
  await waitFor("the actions", () => workload.neverCompleted.length === 0, { timeoutSeconds: 60 }).catch(() => {});
  expect(workload.neverCompleted).toEqual([]);
});

test("the nodes, the replica and a restore of the backup and its logs hold the same tables", async () => {
  await workload.stop();
  await workload.checkOn(servers);
  await expectSameTables(servers);
  const scratch = await restore(stack);
  await workload.checkOn([scratch]);
  await expectSameTables([...servers, scratch]);
  await restore(stack, "--discard");
  await waitUntilHealthy(stack);
});

test("`galerakit verify` finds no difference either", async () => {
  const { exitCode, all } = await stack.cli("verify", "lab");
  expect({ exitCode, all }).toMatchObject({ exitCode: 0 });
});

test(`after each fault, writes resumed within ${LONGEST_PAUSE_SECONDS} s`, () => {
  expect(pauses.filter(({ seconds }) => seconds > LONGEST_PAUSE_SECONDS)).toEqual([]);
  expect(pauses).toHaveLength(faults.length);
});
