import { labObstacle } from "../../../../scripts/lab/requirements";

const fit = { platform: "linux", arch: "x64", kernel: "6.1.0-18-amd64", isRoot: true, hasApt: true, hasCgroup2: true };

test.each(["5.14.0", "5.15.0-91-generic", "6.1.0", "10.0-rc1"])("Linux %s will do", (kernel) => {
  expect(labObstacle({ ...fit, kernel })).toBeUndefined();
});

test.each([
  [{ platform: "darwin", isRoot: false, hasApt: false }, "needs Linux, and this is darwin"],
  [{ arch: "arm64" }, "x86-64"],
  [{ isRoot: false }, "sudo"],
  [{ hasApt: false, isRoot: false }, "apt"],
  [{ kernel: "5.4.0-150-generic" }, "5.14"],
  [{ kernel: "4.19.0" }, "5.14"],
  [{ hasCgroup2: false }, "cgroup"],
])("%j is an obstacle", (facts, reason) => {
  expect(labObstacle({ ...fit, ...facts })).toContain(reason);
});
