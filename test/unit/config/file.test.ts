import { editStackFile } from "../../../components/config/edit";
import { parseStackFile } from "../../../components/config/file";
import { stackFromFile } from "../../../components/config/load";
import { SAMPLE } from "../capacity/support";

const parse = (file) => parseStackFile(Buffer.from(file), "s.yaml");
const load = (file) => stackFromFile("s.yaml", parse(file));
const withSetting = (line) => SAMPLE.replace("max_allowed_packet: 256M", line);

test.each([
  ["a byte-order mark", `\ufeff${SAMPLE}`],
  ["CRLF", SAMPLE.replaceAll("\n", "\r\n")],
  ["CR", SAMPLE.replaceAll("\n", "\r")],
  ["UTF-16", Buffer.from(`\ufeff${SAMPLE}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${SAMPLE}`, "utf16le").swap16()],
  ["document marks", `---\n${SAMPLE}---\n`],
  ["other programs' keys", `${SAMPLE}  aws:region: eu-west-1\n  app:mode: 0640\n`],
])("reads a file with %s", (_, file) => {
  expect(parse(file)).toMatchObject({ config: parse(SAMPLE).config, problems: [] });
});

test.each([
  [Buffer.from(SAMPLE.replace("name: shop", "name: shop # café"), "latin1"), /s.yaml:6: .*Pulumi refuses.*UTF-8/],
  [Buffer.from(SAMPLE, "utf16le"), /without a byte-order mark/],
  [withSetting("x: 0640"), /s.yaml:15 cluster.settings.x: .*0640 as 416.*"0640"/],
  [withSetting("x: 18446744073709551615"), /rounds/],
  [withSetting("x:\u00a01"), /s.yaml:15: has a no-break space/],
  [withSetting("x: 1_000"), /as 1000/],
  [withSetting("x: [2026-01-02]"), /cluster.settings.x.0: .*point in time/],
  [withSetting("x: .inf"), /cannot pass on/],
  [withSetting("x: !secret"), /tag/],
  [withSetting("010: a"), /010 as 8/],
  [withSetting("x: *.log"), /s.yaml:15: .*quote it/],
  [`mode: &m 0640\n${withSetting("x: *m")}`, /s.yaml:1 cluster.settings.x/],
  [SAMPLE.replace("db2:", "db1:"), /s.yaml:12 cluster.nodes.db1: .*twice.*s.yaml:11/],
  [SAMPLE.replace("galerakit:backup", "galerkit:backup"), /Did you mean galerakit:backup/],
  [SAMPLE.replace("galerakit:backup", "backup"), /Write galerakit:backup/],
  [SAMPLE.replace("galerakit:backup", "galerakit:bakup"), /Did you mean backup/],
  [`${SAMPLE}  galerakit:logs.keep: 3\n`, /s.yaml:31 .*flat key/],
  [`${SAMPLE}  galerakit:\n    logs: {}\n`, /key of its own/],
  [`${SAMPLE}  galerakit:logs:\n`, /is empty/],
  [`${SAMPLE}galerakit:logs: {}\n`, /belongs under config/],
  [`${SAMPLE}---\nconfig: {}\n`, /second YAML document/],
  [SAMPLE.replace("    horizon", "\thorizon"), /s.yaml:19: is not valid YAML/],
  [SAMPLE.replace("2013 MB", "2013"), /s.yaml:20 capacity.databaseSize: .*no unit/],
  [SAMPLE.replace("936 MB", "0 MB"), /s.yaml:22 capacity.growth.previousBackup: is zero/],
  [SAMPLE.replace("1177 MB", "1,177 MB"), /latestBackup: 1,177 is ambiguous/],
  ["[".repeat(100_000), /32 levels/],
  ["a: &a [*a]", /32 levels/],
  [
    [..."bcdefg"].reduce((t, n, i) => `${t}\n${n}: &${n} [${`*${"abcdef"[i]},`.repeat(9)}]`, "a: &a [1]"),
    /100000 values/,
  ],
  [`a: &a 1\nb: [${"*a,".repeat(1001)}]`, /1000 aliases/],
  ["#".repeat(300_000), /limit of 256 KiB/],
])("refuses case %#", (file, message) => {
  expect(() => load(file)).toThrow(message);
});

test.each(["max_join_size: 18446744073709551615", "max_connections: 0x1", "max_connections: [010]"])(
  "%s is reported once",
  (line) => expect(() => load(withSetting(line))).toThrow(/^s.yaml:15 [^\n]*Pulumi reads a bare[^\n]*$/),
);

test("a number that only changes its spelling is a warning, and a password is not repeated", () => {
  expect(parse(withSetting("x: 10.10")).problems).toMatchObject([{ severity: "warning" }]);
  expect(parse(withSetting("password: 0123")).problems[0].message).not.toMatch(/123|83/);
});

test("1,177 is read as the rest of the file writes its numbers, with a warning", () => {
  const withSize = (size) => load(SAMPLE.replace("1177 MB", "1,177 MB").replace("2013 MB", size));
  expect(withSize("2.5 GB").spec.capacity.growth.latestBackup).toBe(1177e6);
  expect(withSize("2,5 GB").spec.capacity.growth.latestBackup).toBe(1177e3);
  expect(withSize("2,5 GB").warnings[0].message).toMatch(/read as 1.177, because .* 2,5 GB/);
});

describe("editing", () => {
  const VALUES = { "capacity.databaseSize": "9 MB", "capacity.backups.duration": "5 minutes" };
  const edit = (text, values = VALUES) => editStackFile(Buffer.from(text), values, "s.yaml").toString();
  const under = (text) => `config:\n  galerakit:capacity:${text}`;

  test.each([
    [
      under("\n    # why\n    databaseSize:   '1 MB' # old\n\n  # next\n  other: 1\n"),
      under(
        "\n    # why\n    databaseSize:   9 MB # old\n    backups:\n      duration: 5 minutes\n\n  # next\n  other: 1\n",
      ),
    ],
    [
      under(" {horizon: 1 year} # c"),
      under(" {horizon: 1 year, databaseSize: 9 MB, backups: { duration: 5 minutes }} # c"),
    ],
    [
      "\ufeffconfig:\r\n  a:\r\n    - 1\r\n  b:\r\n    - 2\r\n",
      "\ufeffconfig:\r\n  a:\r\n    - 1\r\n  b:\r\n    - 2\r\n  galerakit:capacity:\r\n    databaseSize: 9 MB\r\n    backups:\r\n      duration: 5 minutes\r\n",
    ],
  ])("changes only the values in case %#", (before, after) => expect(edit(before)).toBe(after));

  test("keeps UTF-16, and quotes a date", () => {
    const edited = editStackFile(
      Buffer.from(`\ufeff${SAMPLE}`, "utf16le"),
      { "capacity.measuredOn": "2026-03-04" },
      "s",
    );
    expect(edited.toString("utf16le")).toBe(`\ufeff${SAMPLE.replace("7 days", '$&\n    measuredOn: "2026-03-04"')}`);
  });

  test("refuses to change a value that another key shares", () => {
    expect(() => edit(under("\n    databaseSize: &s 1 MB\n    redoLogSize: *s\n"))).toThrow(/by hand/);
  });
});
