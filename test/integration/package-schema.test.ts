// What `pulumi package add` does with the package: the SDK's analyzer makes a schema, and the engine binds it.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../components/core/assets";
import { findEngine } from "../../scripts/engine";
import { installTimeout } from "./package/install";

let text, schema;

beforeAll(async () => {
  text = (await execa(process.execPath, [path.join(__dirname, "../support/package-schema.js"), packageRoot])).stdout;
  schema = JSON.parse(text);
}, installTimeout);

test("every component and every argument is documented", () => {
  const described = [
    ...Object.entries(schema.resources),
    ...Object.entries({ ...schema.resources, ...schema.types }).flatMap(([token, { inputProperties, properties }]) =>
      Object.entries({ ...properties, ...inputProperties }).map(([name, property]) => [`${token}.${name}`, property]),
    ),
  ];
  expect(described.length).toBeGreaterThan(50);
  expect(described.filter(([, { description }]) => !description).map(([name]) => name)).toEqual([]);
});

test(
  "the engine accepts the schema",
  async () => {
    const folder = mkdtempSync(path.join(tmpdir(), "galerakit-schema-"));
    try {
      writeFileSync(path.join(folder, "schema.json"), text);
      const engine = await findEngine({ install: true, cwd: folder, quiet: true });
      const { all, exitCode } = await engine.run(["schema", "check", "schema.json"], { all: true, reject: false });
      expect({ exitCode, all }).toEqual({ exitCode: 0, all: "" });
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
  installTimeout,
);
