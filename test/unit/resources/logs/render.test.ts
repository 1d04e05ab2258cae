import { checkLogs } from "../../../../components/resources/logs/check";
import { rotationSchema, rotationValues } from "../../../../components/resources/logs/render";
import { logsSchema } from "../../../../components/spec/logs";

test("the sizes that the plan counts on reach logrotate in bytes", () => {
  const { minSize, maxSize, keep } = logsSchema.parse({ minSize: "2 MB", maxSize: "1G", keep: 3 });
  const { POLICY } = rotationValues(rotationSchema.parse({ minSizeBytes: minSize, maxSizeBytes: maxSize, keep }));
  expect(POLICY).toMatch(/minsize 2000000\n +maxsize 1073741824\n +rotate 3\n/);
});

test("a minimum above the maximum is refused with both", () => {
  expect(checkLogs({ logs: logsSchema.parse({}) })).toEqual([]);
  expect(checkLogs({ logs: logsSchema.parse({ minSize: "200 MiB" }) })).toEqual([
    { key: "logs.minSize", message: expect.stringContaining("200 MiB is more than logs.maxSize, 100 MiB") },
  ]);
});
