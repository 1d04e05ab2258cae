import { obsoleteSettings, upgradeProblems } from "../../../../components/operations/upgrade/decide";

const offer = (name, installed, available) => ({
  name,
  installed: `1:${installed}-0+deb13u1`,
  available: `1:${available}-0+deb13u1`,
});

test.each([
  ["a newer release", [offer("db1", "11.8.3", "11.8.9")], "11.8", []],
  ["a newer series", [offer("db1", "10.11.9", "11.8.9")], "11.8", []],
  ["a series that the stack does not name", [offer("db1", "10.11.9", "11.8.9")], "10.11", [/offer MariaDB 1:11.8.9/]],
  ["a downgrade", [offer("db1", "11.8.9", "10.11.9")], "10.11", [/cannot go back to 10.11/]],
  [
    "mirrors that disagree",
    [offer("db1", "11.8.3", "11.8.9"), offer("db2", "11.8.3", "11.8.8")],
    "11.8",
    [/different releases/],
  ],
])("%s", (_, offers, series, words) => {
  expect(upgradeProblems(offers, series)).toEqual(words.map((pattern) => expect.stringMatching(pattern)));
});

test("a setting that the new series lacks is found beforehand", () => {
  const config = "[mariadbd]\nmax_connections = 5\ninnodb_change_buffering = none\n";
  expect([obsoleteSettings(config, "10.11"), obsoleteSettings(config, "11.8")]).toEqual([
    [],
    ["innodb_change_buffering"],
  ]);
});
