import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";

const afterLoading = async (code) => {
  const program = `require(${JSON.stringify(path.join(packageRoot, "dist/components"))});
    const pulumi = require("@pulumi/pulumi");
    const loaded = (name) => Object.keys(require.cache).some((file) => file.includes("/node_modules/" + name + "/"));
    ${code}`;
  return JSON.parse((await execa(process.execPath, ["-e", program], { cwd: packageRoot })).stdout);
};

test("the SDK starts without TypeScript and Arborist, and still serialises a function", async () => {
  const result = await afterLoading(`
    const before = [loaded("typescript"), loaded("@npmcli/arborist")];
    const answer = 42;
    pulumi.runtime.serializeFunction(() => answer).then(({ text }) => {
      const exports = {};
      eval(text);
      const arborist = typeof require("@npmcli/arborist");
      console.log(JSON.stringify({ before, after: loaded("typescript"), value: exports.handler(), arborist }));
    });`);
  expect(result).toEqual({ before: [false, false], after: true, value: 42, arborist: "function" });
}, 30_000);
