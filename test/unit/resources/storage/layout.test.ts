import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { validateConfig } from "../../../../components/config/validate";
import { GiB, MiB } from "../../../../components/core/units";
import { assignments, bundleScript } from "../../../../components/host/script";
import { stackLayout, volumeValues } from "../../../../components/resources/storage/layout";
import { volumesStep } from "../../../../components/resources/storage/scripts";

const data = { name: "data", bytes: GiB };

function validate(host) {
  const cluster = { name: "shop", endpoint: "192.0.2.10", nodes: { db1: { address: "192.0.2.11", ...host } } };
  return validateConfig({ cluster });
}

const problemsOf = (host) =>
  validate(host)
    .problems.filter(({ key }) => /disks|storage/i.test(key))
    .map(({ key, message }) => `${key}: ${message}`);

describe("a host's storage keys", () => {
  test.each([
    { disks: ["/dev/vdb", "/dev/disk/by-id/wwn-0x5000"] },
    { storage: "directories" },
    { volumeDisks: { data: ["/dev/vdb"], binlog: ["/dev/vdc"], log: ["/dev/vdd"], backup: ["/dev/vde"] } },
  ])("accept %j", (host) => expect(problemsOf(host)).toEqual([]));

  test.each([
    [{}, "cluster.nodes.db1.disks: names no disk"],
    [{ volumeDisks: { data: ["/dev/vdb"] } }, "cluster.nodes.db1.disks: names no disk for binlog, log, backup."],
    [{ disks: ["/mnt/data"] }, "/mnt/data is not a device"],
    [{ disks: ["/dev/vdb", "/dev/vdb"] }, "List each disk once"],
    [
      { disks: ["/dev/vdb"], volumeDisks: { log: ["/dev/vdb"] } },
      "volumeDisks.log: /dev/vdb is already in cluster.nodes.db1.disks",
    ],
    [{ disks: ["/dev/vdb"], storage: "directories" }, "directories use no disks"],
  ])("refuse %j", (host, message) => expect(problemsOf(host)).toEqual([expect.stringContaining(message)]));
});

test("the line that a preview shows for a size says that the volume is kept", () => {
  expect(assignments(volumeValues({ disks: ["/dev/vdb"], volumes: [data] }))).toMatch(
    /^PLAN_data=.*1 GiB.*keeps the volume/m,
  );
});

test("disks that AWS made may read as noise, and others may not", () => {
  const { spec } = validate({ disks: ["/dev/vdb"] });
  const layoutOf = (more) =>
    stackLayout({ ...spec, ...more }, { name: "db1" }, { volumes: [data] }, spec.cluster.nodes.db1);
  expect([layoutOf({}).requireZeroedDisks, layoutOf({ aws: {} }).requireZeroedDisks]).toEqual([true, false]);
});

/** What the host's script says of each layout on one disk of `diskBytes`, which holds a data volume of `hasBytes`. */
function verdicts(cases) {
  const scripts = cases.map(
    ({ diskBytes, hasBytes = 0, ...layout }) => `(
    ${assignments(volumeValues({ disks: ["/dev/vdb"], key: "nodes.db2", ...layout }))}
    DISKS=(/dev/vdb) DEVICE=([/dev/vdb]=/dev/vdb) POOL=([/dev/vdb]=shared) EXTENT=${4 * MiB} LV_BYTES=([data]=${hasBytes})
    PV_USED=([/dev/vdb]=${hasBytes / (4 * MiB)})
    blockdev() { echo ${diskBytes}; }
    count_missing; measure_disks
    if plan_fits; then echo fits; else echo "$SHORTFALL"; fi
  )`,
  );
  const input = [bundleScript(volumesStep.file), ...scripts].join("\n");
  return execFileSync("bash", [], { input, encoding: "utf8" }).trimEnd().split("\n");
}

test("too small a disk is refused with both numbers", () => {
  expect(
    verdicts([{ diskBytes: 200 * GiB, volumes: [{ ...data, bytes: 253 * GiB }], snapshotBytes: 10 * GiB }]),
  ).toEqual(["/dev/vdb holds 200 GiB, but the plan needs 263.01 GiB. Grow the disk or add one to nodes.db2.disks."]);
});

test("a plan fits exactly when the disk holds it, counting a volume that is kept at its larger size", () => {
  const gibibytes = (min) => fc.integer({ min, max: 12 }).map((count) => count * GiB);
  const drawn = fc.record({
    diskBytes: gibibytes(1).map((bytes) => 2 * bytes),
    hasBytes: gibibytes(0),
    bytes: gibibytes(1),
    snapshotBytes: gibibytes(0),
  });
  const cases = fc.sample(drawn, { seed: 1, numRuns: 60 }).filter(({ diskBytes, hasBytes }) => hasBytes < diskBytes);
  const said = verdicts(cases.map(({ bytes, ...rest }) => ({ ...rest, volumes: [{ ...data, bytes }] })));
  const expected = cases.map((one) => Math.max(one.bytes, one.hasBytes) + one.snapshotBytes < one.diskBytes);
  expect(said.map((verdict) => verdict === "fits")).toEqual(expected);
  expect(new Set(expected).size).toBe(2);
});
