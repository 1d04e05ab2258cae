// `npm run contract` adds what is new to recorded/. It refuses to take a line out: users rely on each.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { packageRoot } from "../../../components/core/assets";
import { breaks } from "./compare";
import { resourceLines, SURFACES } from "./surface";

test.each(Object.keys(SURFACES))("%s: nothing is gone or renamed, and all is recorded", async (name) => {
  const file = path.join(__dirname, "recorded", `${name}.txt`);
  const recorded = readFileSync(file, "utf8").split("\n").filter(Boolean);
  const present = [...new Set(await SURFACES[name](packageRoot))].sort();
  expect(breaks(recorded, present)).toEqual([]);
  if (process.env.npm_lifecycle_event === "contract") return writeFileSync(file, `${present.join("\n")}\n`);
  const unrecorded = present.filter((line) => !recorded.includes(line));
  expect(unrecorded.map((line) => `new, so run \`npm run contract\`: ${line}`)).toEqual([]);
});

describe("a break", () => {
  const recorded = ["Volume takes bytes: number", "Volume takes disks: string[]", "Volume requires bytes"];
  const without = (word) => recorded.filter((line) => !line.includes(word));

  test("is an argument that goes, or that becomes required", () => {
    expect(breaks(recorded, without("disks"))).toEqual(["gone: Volume takes disks: string[]"]);
    expect(breaks(recorded, [...recorded, "Volume requires disks"])).toEqual(["new: Volume requires disks"]);
  });

  test("is not an argument that becomes optional, or a new component", () => {
    expect(breaks(recorded, without("requires"))).toEqual([]);
    expect(breaks(recorded, [...recorded, "Proxy takes port: number", "Proxy requires port"])).toEqual([]);
  });

  test("is a renamed child, unless it has an alias", () => {
    const urn = (name) => `urn:pulumi:prod::shop::galerakit:index:Environment$command:local:Command::${name}`;
    const graph = (name, ...aliases) =>
      resourceLines({ resources: [{ urn: urn(name), aliases: aliases.map(urn), inputs: {} }], outputs: [] });
    expect(breaks(graph("main-ca"), graph("main-authority"))).toHaveLength(1);
    expect(breaks(graph("main-ca"), graph("main-authority", "main-ca"))).toEqual([]);
  });
});
