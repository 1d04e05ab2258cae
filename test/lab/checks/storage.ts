import { planCapacity, type HostPlan } from "../../../components/capacity/plan";
import { loadStack } from "../../../components/config/load";
import { PATHS } from "../../../components/host/paths";
import { RowWriter, type LabStack } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";

const LVM_REPORT = "--noheadings --nosuffix --units b";
const PROBE = `${PATHS.VOLUME_ROOT}/data/write-probe`;

function sizesIn(report: string): Record<string, number> {
  return Object.fromEntries([...report.matchAll(/(\w+) +(\d+)/g)].map(([, name, bytes]) => [name, Number(bytes)]));
}

function planOf(stack: LabStack, host: string): HostPlan {
  const plan = planCapacity(loadStack(stack.file)).hosts.find(({ name }) => name === host);
  if (!plan) throw new Error(`The plan has no host ${host}.`);
  return plan;
}

/** The bytes of each logical volume, by name, without snapshots. */
export async function volumeSizes(host: string): Promise<Record<string, number>> {
  return sizesIn(await labExec(host, `lvs ${LVM_REPORT} -o lv_name,lv_size -S 'origin=""' galerakit`));
}

/** `lvs` shows the planned sizes, each mounted and filled by its file system, with room left for the snapshot. */
export async function checkVolumesMatchPlan(stack: LabStack, vm: string): Promise<void> {
  const { volumes, snapshotBytes } = planOf(stack, vm);
  expect(await volumeSizes(vm)).toEqual(Object.fromEntries(volumes.map(({ name, bytes }) => [name, bytes])));
  const found = sizesIn(
    await labExec(
      vm,
      `vgs ${LVM_REPORT} -o vg_name,vg_size galerakit; df --block-size=1 --output=source,size ${PATHS.VOLUME_ROOT}/*`,
    ),
  );
  for (const { name, bytes } of volumes) expect(found[name]).toBeGreaterThan(0.9 * bytes);
  const free = volumes.reduce((left, { bytes }) => left - bytes, found.galerakit);
  expect(free).toBeGreaterThanOrEqual(snapshotBytes);
}

/**
 * Raising `databaseSize` grows the VM's volumes while a client and a process on the VM write, and no write fails.
 * Lowering it again changes nothing on disk. The volumes then exceed the plan, so check that they match it first.
 */
export async function checkOnlineGrowth(stack: LabStack, vm: string): Promise<void> {
  const { databaseSize } = loadStack(stack.file).spec.capacity;
  if (!databaseSize) throw new Error("The stack must state capacity.databaseSize.");
  const planFor = (bytes: number) => {
    stack.edit((config) => (config.capacity = { ...config.capacity, databaseSize: `${bytes} B` }));
    return stack.up();
  };
  const before = await volumeSizes(vm);
  const writer = await RowWriter.start(stack, "during_growth", { pauseMs: 200 });
  try {
    await labExec(
      vm,
      `systemd-run --quiet --unit write-probe sh -ec \
        'while sleep 1; do dd if=/dev/zero of=${PROBE} bs=64K count=1 oflag=append,dsync conv=notrunc status=none; done'`,
    );
    await planFor(databaseSize + 1e9);
    await labExec(vm, `systemctl is-active write-probe; systemctl stop write-probe; test -s ${PROBE}; rm ${PROBE}`);
    await writer.more();
  } finally {
    await writer.stop();
  }
  expect(writer.failures).toBe(0);
  await writer.verifyOn([vm]);
  await checkVolumesMatchPlan(stack, vm);
  expect((await volumeSizes(vm)).data).toBeGreaterThan(before.data);

  const onDisk = () =>
    labExec(
      vm,
      `lvs -o lv_name,lv_uuid,lv_size,devices -S 'origin=""'; df --output=size,target ${PATHS.VOLUME_ROOT}/*; cat /etc/fstab`,
    );
  const grown = await onDisk();
  await planFor(databaseSize);
  expect(planOf(stack, vm).volumes).toContainEqual(expect.objectContaining({ name: "data", bytes: before.data }));
  expect(await onDisk()).toBe(grown);
}
