// Holds the variable table, the option file's quoting and the live changes against a real server.
import fc from "fast-check";
import { shellQuote } from "../../../components/host/quote";
import { planConfigChange } from "../../../components/mariadb/settings/change";
import { checkSettings } from "../../../components/mariadb/settings/check";
import { appliesLive, resetsLive } from "../../../components/mariadb/settings/effect";
import { refinedDefinition } from "../../../components/mariadb/settings/entries";
import { renderServerOptions, splitByEffect } from "../../../components/mariadb/settings/option-file";
import { variableTableOf, seriesFor } from "../../../components/mariadb/settings/variable-table";
import { freshHosts } from "../../../scripts/dev/harness";
import { HOST, IMAGES, runWithServers } from "./loopback-servers/run";

jest.setTimeout(900_000);

const BATCHES = 5;
const START = "rm -f $WORK/a/grastate.dat; start a 1 $(galera 1)";
const DUMP = `sql a -e "SET max_statement_time=0; SELECT LOWER(variable_name), HEX(global_value)
  FROM information_schema.system_variables WHERE global_value IS NOT NULL"`;
/** These differ from one start to the next, or are cache sizes that a start works out from other settings. */
const RUNNING =
  /^(wsrep_start_position|gtid_(binlog|current)_|wsrep_provider_|(thread|host)_cache_size|innodb_open_files)/;
const TEXTS = {
  character_set_filesystem: "latin1",
  lc_messages: "de_DE",
  enforce_storage_engine: "InnoDB",
  ft_boolean_syntax: '+ -><()~*:""|&',
  init_connect: "DO 1",
  lc_time_names: "de_DE",
  innodb_tmpdir: "/tmp",
  proxy_protocol_networks: "192.0.2.0/24",
  redirect_url: "mariadb://db.example",
  session_track_system_variables: "autocommit",
};

let version: string;
let baseline: Record<string, string>;

const render = (settings) => renderServerOptions({ version, owned: {}, defaults: {}, settings });
const write = (settings) => `printf %s ${shellQuote(render(settings))} >$WORK/a.cnf`;
const allowed = (settings) =>
  checkSettings(settings, { version, role: "galera", key: "" }).every(({ severity }) => severity === "warning");

function apply(from, to) {
  const { statements } = planConfigChange(render(from), render(to), version);
  return `sql a --force --show-warnings <<<${shellQuote(statements.map((line) => `${line};`).join("\n"))} 2>&1`;
}

function variables(dump: string): Record<string, string> {
  const rows = dump.split("\n").map((line) => line.split("\t"));
  const steady = rows.filter(([name]) => name && !RUNNING.test(name));
  return Object.fromEntries(steady.map(([name, hex]) => [name, Buffer.from(hex ?? "", "hex").toString()]));
}

/** A value that the preview allows and that the server does not have now. */
function otherValue(name: string) {
  const { type, values = [], step = 1 } = refinedDefinition(name, version)!;
  const now = baseline[name];
  if (refinedDefinition(name, version)!.plugin || (now === undefined && type !== "text")) return undefined;
  const near = () => [1n, -1n, 2n ** 20n].map((steps) => String(BigInt(now) + steps * BigInt(step)));
  const candidates = {
    boolean: () => ["ON", "OFF"],
    integer: near,
    decimal: () => [Number(now) + 0.5, Number(now) / 2],
    enum: () => values,
    set: () => values,
    flags: () => [`${values[0]}=off`],
    text: () => [TEXTS[name] ?? []].flat(),
  }[type]();
  return candidates.find((value) => value !== now && allowed({ [name]: value }));
}

describe.each(IMAGES)("on %s", (image) => {
  beforeAll(async () => {
    await freshHosts([HOST], { image });
    const { dump } = await runWithServers(`${START}; echo @@ dump; ${DUMP}`);
    baseline = variables(dump);
    version = baseline.version.split(".", 2).join(".");
  });

  test("a live change leaves a server as a restart would, and so does taking it back", async () => {
    const live = Object.keys(variableTableOf(seriesFor(version)[0]).settings).filter((name) =>
      appliesLive(name, version),
    );
    const pairs = live.map((name) => [name, otherValue(name)]).filter(([, value]) => value !== undefined);
    expect(pairs.length).toBeGreaterThan(300);
    const tried = new Set();
    const surprises = [];
    for (let batch = 0; batch < BATCHES; batch++) {
      const chosen = Object.fromEntries(pairs.filter((_, index) => index % BATCHES === batch));
      const settings = splitByEffect(chosen, version).live;
      const lasting = Object.fromEntries(Object.entries(settings).filter(([name]) => !resetsLive(name, version)));
      const seen = await runWithServers(`${START}; echo @@ said; ${apply({}, settings)}; echo @@ set; ${DUMP}
      halt a; ${write(settings)}; ${START}; echo @@ started; ${DUMP}
      echo @@ saidBack; ${apply(settings, lasting)}; echo @@ setBack; ${DUMP}
      halt a; ${write(lasting)}; ${START}; echo @@ startedBack; ${DUMP}`);
      const complaints = (seen.said + seen.saidBack)
        .split("\n")
        .filter((line) => /^ERROR|Truncated|Code 1210/.test(line));
      const differing = (a, b) =>
        Object.keys(a).flatMap((name) => (a[name] === b[name] ? [] : `${name}: ${a[name]}, ${b[name]}`));
      const found = {
        complaints,
        set: differing(variables(seen.set), variables(seen.started)),
        back: differing(variables(seen.setBack), variables(seen.startedBack)),
      };
      surprises.push(...Object.entries(found).flatMap(([way, lines]) => lines.map((line) => `${way}: ${line}`)));
      for (const name of Object.keys(settings)) tried.add(name);
    }
    console.log(`MariaDB ${baseline.version}: ${tried.size} of ${live.length} live settings compared.`);
    expect(surprises).toEqual([]);
  });

  test("the server reads text as it was written, from the file and from SET", async () => {
    const unit = fc.constantFrom(..."\"'#\\; \t\n=[]!snb0%é😀");
    const texts = [" a # b ", '"quoted"', "ends with \\", "x\n[client]\nuser=evil", "naïve 日本語"];
    texts.push(
      fc.sample(fc.string({ unit, minLength: 600, maxLength: 600 }), { seed: 5, numRuns: 1 })[0].replaceAll("😀", "ß"),
    );
    const show = `sql a -e 'SELECT HEX(@@global.init_connect)'`;
    const steps = texts.map((init_connect, index) => {
      const strict = `sql a -e "SET GLOBAL sql_mode = NO_BACKSLASH_ESCAPES, init_connect = 'other'"`;
      return `${write({ init_connect })}; start a 1; echo @@ file${index}; ${show}
      ${strict}; ${apply({}, { init_connect })}; echo @@ set${index}; ${show}; halt a`;
    });
    const seen = await runWithServers(steps.join("\n"));
    const read = (way) => texts.map((_, index) => Buffer.from(seen[way + index].trim(), "hex").toString());
    expect(read("file")).toEqual(texts);
    expect(read("set")).toEqual(texts);
  });
});
