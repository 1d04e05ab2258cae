import { settingDrift } from "../../../../components/operations/drift/settings";

const drift = (name, value, builtIn, switchedOver = false) =>
  settingDrift(
    {
      config: "[mariadbd]\nmax_connections = 500\nmax_allowed_packet = 256M\n",
      values: new Map([[name, value]]),
      defaults: new Map([[name, builtIn]]),
      switchedOver,
    },
    "11.8",
  );

test("a value of the stack is put back", () => {
  expect(drift("max_connections", "151", "151")).toEqual([
    { difference: "max_connections is 151, not 500", statements: [expect.stringMatching(/max_connections = 500/)] },
  ]);
});

test("a value that the stack does not set goes back to its default", () => {
  expect(drift("wait_timeout", "5", "28800")[0].statements).toEqual([expect.stringMatching(/wait_timeout = DEFAULT/)]);
});

test("the same value in another spelling, and working state, are no drift", () => {
  expect(drift("max_allowed_packet", "268435456", "16777216")).toEqual([]);
  expect(drift("wsrep_reject_queries", "NONE", "NONE")).toEqual([]);
  expect(drift("gtid_slave_pos", "1-1-5", "")).toEqual([]);
});

test("read_only is drift, unless a promotion set it", () => {
  expect(drift("read_only", "ON", "OFF")).toHaveLength(1);
  expect(drift("read_only", "ON", "OFF", true)).toEqual([]);
});

test.each([
  ["0.200000", []],
  ["1.000000", ["SET GLOBAL wsrep_provider_evs_join_retrans_period = 0.2"]],
])("a period of joins of %s is compared with the provider's list", (value, statements) => {
  const name = "wsrep_provider_evs_join_retrans_period";
  const config = '[mariadbd]\nwsrep_provider_options = "pc.recovery=no;evs.join_retrans_period=PT0.2S"\n';
  const live = { config, values: new Map([[name, value]]), defaults: new Map([[name, "1.000000"]]) };
  expect(settingDrift(live, "11.8").flatMap((drift) => drift.statements)).toEqual(statements);
});
