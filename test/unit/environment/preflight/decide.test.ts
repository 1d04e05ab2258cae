import { hostProblems, membershipProblems } from "../../../../components/environment/preflight/decide";
import { CONFIG, node, target } from "../../resources/galera/support";

const wanted = { version: "11.8", packageSource: "distribution", endpoint: "192.0.2.10", config: CONFIG };
const fresh = {
  system: "Debian 13",
  systemSeries: "11.8",
  systemHasQuadlet: true,
  ...{ endpoint: "", steps: "", podman: "" },
  addresses: "127.0.0.1/8 192.0.2.11/24 ",
};
const problems = (facts, role = "galera", changes = {}) =>
  hostProblems([{ target: target(1), role, key: "cluster.nodes.db1", facts: { ...fresh, ...facts } }], {
    ...wanted,
    ...changes,
  });

test("a fresh host passes in every role", () => {
  for (const role of ["galera", "arbitrator", "replica"]) expect(problems({}, role)).toEqual([]);
});

test.each([
  [{ addresses: "192.0.2.111/24 " }, "galera", /no interface with 192.0.2.11, only 192.0.2.111/],
  [{ series: "10.11" }, "galera", /has MariaDB 10.11, but cluster.version is 11.8/],
  [{ system: "Debian 12", systemSeries: "10.11" }, "galera", /Debian 12 comes with MariaDB 10.11/],
  [{ addresses: "192.0.2.11/32 " }, "galera", /in none of its networks/],
  [{ endpointAnswers: true }, "galera", /another machine already answers/],
  [{ endpoint: "192.0.2.9 eth0" }, "galera", /previousEndpoint: 192.0.2.9/],
  [{ podman: "4.3.1+ds1-8" }, "replica", /has no Quadlet/],
  [{ systemHasQuadlet: false }, "replica", /has no Quadlet/],
  [{ steps: "/var/lib/galerakit/steps/server" }, "replica", /has the role galera now/],
])("%j as %s", (facts, role, words) => expect(problems(facts, role)).toEqual([expect.stringMatching(words)]));

test("the ways out work", () => {
  expect(problems({ endpoint: "192.0.2.9 eth0" }, "galera", { previousEndpoint: "192.0.2.9" })).toEqual([]);
  expect(problems({ systemSeries: "10.11" }, "galera", { packageSource: "mariadb" })).toEqual([]);
  expect(problems({ podman: "4.10.0" }, "replica")).toEqual([]);
});

test("one change may remove half of the voters at most", () => {
  expect(membershipProblems([node(1), node(2)], 0, wanted)).toEqual([]);
  expect(membershipProblems([node(1)], 0, wanted)).toEqual([expect.stringMatching(/removes db2, db3 at once/)]);
});

test("a member's name cannot move to another machine while it runs", () => {
  const moved = node(3, { state: "Unprepared", hasData: false, target: { ...target(3), address: "192.0.2.99" } });
  expect(membershipProblems([node(1), node(2), moved], 0, wanted)).toEqual([
    expect.stringMatching(/db3 is a member at 192.0.2.13/),
  ]);
});
