import fc from "fast-check";
import { parse } from "yaml";
import { parseStackFile } from "../../../../../components/config/file";
import { stackFromFile } from "../../../../../components/config/load";
import { renderStackFile } from "../../../../../scripts/cli/init/stack-file";

const load = (text) => stackFromFile("Pulumi.prod.yaml", parseStackFile(Buffer.from(text), "prod"));
const version = "11.8";

test("the plain file is a valid stack, with and without secrets", () => {
  const secrets = { header: { encryptionsalt: "v1:a=:b" }, replicationPassword: "v1:r:r", appPassword: "v1:a:a" };
  const encrypted = renderStackFile("prod", { version }, secrets);
  expect(Object.keys(load(renderStackFile("prod", { version })).spec.cluster.nodes)).toEqual(["db1", "db2", "db3"]);
  expect(load(encrypted).spec.cluster.users.app.password).toBeDefined();
  expect(parse(encrypted).encryptionsalt).toBe("v1:a=:b");
});

test("its commented examples are valid too", () => {
  const text = renderStackFile("prod", { version }).replace(/^( +)# ( *[a-z]\w*:.*)$/gm, "$1$2");
  expect(load(text).spec).toMatchObject({
    ssh: { bastion: { host: "bastion.example.com" } },
    cluster: { settings: { max_connections: 500 }, arbitrators: { arbitrator1: {} } },
  });
});

test("any setting's text is read back as it was, by the rules of YAML 1.1 and 1.2", () => {
  const tricky = fc.constantFrom("ON", "no", "0640", "10.10", "1e3", "1_000", "12:30", "2026-01-02", "~", "0x1F", "");
  fc.assert(
    fc.property(fc.oneof(tricky, fc.string(), fc.string({ unit: "binary" })), (value) => {
      const text = renderStackFile("prod", { version, settings: { init_connect: value } });
      for (const yaml of ["1.1", "1.2"] as const) {
        expect(parse(text, { version: yaml }).config["galerakit:cluster"].settings.init_connect).toBe(value);
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("a path from the old server is marked", () => {
  const text = renderStackFile("prod", { version, settings: { tmpdir: "/mnt/tmp", lc_messages: "en_US" } });
  expect(text).toMatch(/tmpdir: \/mnt\/tmp # CHANGE.*\n +lc_messages: en_US\n/);
});

test("a placeholder never repeats an address that was carried over", () => {
  const hosts = [{ address: "192.0.2.10" }, {}, { address: "192.0.2.12" }].map((host, index) => ({
    name: `db${index}`,
    role: "galera" as const,
    ...host,
  }));
  const { cluster } = load(renderStackFile("prod", { version, hosts })).spec;
  expect([cluster.endpoint, cluster.nodes.db1.address]).toEqual(["192.0.2.11", "192.0.2.13"]);
});
