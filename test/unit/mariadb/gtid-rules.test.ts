// GTID arithmetic exists in TypeScript and, for hosts that run alone, in bash and awk. One table holds them together.
import fc from "fast-check";
import { formatPosition, furthest, missing, parsePosition } from "../../../components/mariadb/gtid";
import { isNodeDomain, NODE_DOMAINS } from "../../../components/mariadb/identity";
import { chainOf } from "../../../components/operations/restore/plan";
import { forkOfBackup } from "../../../components/resources/backup/forks";
import { isPast } from "../../../components/resources/replica/forks";
import { command, runEach, whether, withFiles } from "../../support/bash";
import { backupAt, catalogueOf, logOf, timeOf } from "../operations/restore/catalogue";

const [DOUBLE, SIGNED, LARGEST] = [2n ** 53n, 2n ** 63n, 2n ** 64n - 1n];

/** A position, a mark, whether the position is past the mark, and whether it has all that the mark has. */
const CASES: [string, string, boolean, boolean][] = [
  ["1-1-5", "1-1-5", false, true],
  ["1-1-6", "1-1-5", true, true],
  ["1-1-4", "1-1-5", false, false],
  ["1-1-10", "1-1-9", true, true],
  ["1-1-9", "1-1-10", false, false],
  ["1-9-5", "1-1-5", false, true],
  [`1-1-${DOUBLE + 1n}`, `1-1-${DOUBLE}`, true, true],
  [`1-1-${DOUBLE}`, `1-1-${DOUBLE + 1n}`, false, false],
  [`1-1-${SIGNED}`, `1-1-${SIGNED - 1n}`, true, true],
  [`1-1-${SIGNED - 1n}`, `1-1-${SIGNED}`, false, false],
  [`1-1-${LARGEST}`, "1-1-1", true, true],
  [`1-1-${LARGEST - 1n}`, `1-1-${LARGEST}`, false, false],
  ["", "1-1-5", false, false],
  ["", "1-1-0", false, true],
  ["1-1-5", "", true, true],
  ["", "", true, true],
  ["2-1-9", "1-1-5", false, false],
  ["11-1-9,21-1-9", "1-1-5", false, false],
  ["2-1-9,1-1-5", "1-1-5", false, true],
  ["2-1-1, 1-1-6", "1-1-5", true, true],
  ["1-1-5,2-1-8", "1-1-5,2-1-7", true, true],
  ["1-1-6,2-1-6", "1-1-5,2-1-7", true, false],
  ["1-1-5,2-1-7", "1-1-5,2-1-7", false, true],
  ["1-1-2,1-7-6", "1-1-5", true, true],
  ["1-1-5", "1-1-2,1-7-5", false, true],
  ["4294967295-4294967295-6", "4294967295-1-5", true, true],
];

const near = (centre) => fc.bigInt(centre - 2n, centre + 1n);
const samples = fc.sample(
  fc.constantFrom(3n, 10n, DOUBLE, SIGNED, 10n ** 19n, LARGEST - 1n).chain((centre) => {
    const gtid = fc.record({ domain: fc.constantFrom(0, 1, 11), server: fc.nat(3), sequence: near(centre) });
    const position = fc.uniqueArray(gtid, { selector: ({ domain }) => domain }).map(formatPosition);
    return fc.tuple(position, position);
  }),
  { seed: 13, numRuns: 40 },
);

const forkAt = (sound, more = {}) => ({ id: "a", sound, cause: "refused", ...more });
const pastInTypeScript = ([position, mark]) => isPast(parsePosition(position), forkAt(mark));
const reachedInTypeScript = ([position, mark]) => missing(parsePosition(position), parsePosition(mark)).length === 0;

/** The table, and random cases to which TypeScript gives the answers. */
const ALL = [...CASES, ...samples.map((pair) => [...pair, pastInTypeScript(pair), reachedInTypeScript(pair)])];

/** Each case with its answer, so that a failure names the case. */
const labelled = (answers) => ALL.map(([position, mark], at) => `${position} against ${mark}: ${answers[at]}`);
const [PAST, REACHED] = [2, 3].map((column) => labelled(ALL.map((row) => row[column])));
const inBash = (script, code) => runEach([script], ALL.map(code));

/** Whether the host takes each of these backups to be diverged. */
function divergedInBash(cases) {
  const files = cases.flatMap(({ backup, list }, at) => [
    [`${at}/x/manifest.json`, JSON.stringify(backup)],
    ...(list ? [[`${at}/forks.json`, JSON.stringify({ forks: list, clear: [] })]] : []),
  ]);
  return withFiles(Object.fromEntries(files), (folder) =>
    runEach(
      ["resources/backup/sh/forks.sh"],
      // The list is known to be whole, and jq is slow to start.
      cases.map(
        (_, at) => `BACKUPS=${folder}/${at} FORKS_FILE=${folder}/${at}/forks.json
          are_forks_readable() { :; }; ${whether("is_diverged x")}`,
      ),
    ),
  );
}

describe("whether a position is past a fork", () => {
  test("in TypeScript", () => expect(labelled(ALL.map(pastInTypeScript))).toEqual(PAST));

  test("in bash", () => {
    const answers = inBash("mariadb/gtid.sh", ([position, mark]) => whether(command("is_past", position, mark)));
    expect(labelled(answers)).toEqual(PAST);
  });

  test("for a backup, to a restore and to the host that prunes it", () => {
    const cases = CASES.map(([gtid, mark]) => ({ backup: backupAt(5, { gtid }), list: [forkAt(mark)] }));
    const expected = PAST.slice(0, CASES.length);
    const diverged = cases.map(({ backup, list }) => forkOfBackup(list, backup) !== undefined);
    expect(labelled(diverged).slice(0, CASES.length)).toEqual(expected);
    expect(labelled(divergedInBash(cases)).slice(0, CASES.length)).toEqual(expected);
  });

  test.each([
    ["that began before the reseed", [forkAt("1-1-4", { until: timeOf(6) })], [], true],
    ["that began in the reseed's second", [forkAt("1-1-4", { until: timeOf(5) })], [], true],
    ["that began after the reseed", [forkAt("1-1-4", { until: timeOf(4) })], [], false],
    ["that is past only the second fork", [forkAt("1-1-9"), forkAt("1-1-4")], [], true],
    ["with a mark of its own, when the list is lost", undefined, [forkAt("1-1-4")], true],
    ["with a mark of its own, when the list has begun anew", [], [forkAt("1-1-4")], true],
    ["with a mark that it is not past", undefined, [forkAt("1-1-5")], false],
    ["with no mark and no list", undefined, [], false],
  ])("for a backup %s", (_, list, forks, expected) => {
    const backup = backupAt(5, { forks });
    expect(forkOfBackup(list ?? [], backup) !== undefined).toBe(expected);
    expect(divergedInBash([{ backup, list }])).toEqual([String(expected)]);
  });
});

/** The host's cut of a log that begins after a position and holds these transactions, or its exit code. */
const cutLog = (position, after, gtids: string[] = []) => `
  transactions() { printf '%s\\n' ${command(`after ${after}`, ...gtids.map((gtid, at) => `${at + 1} T ${gtid}`))}; }
  BEFORE_TIME='' STOP_GTID='' INCLUSIVE=false
  cut_log file ${command(position)} false || echo "exit $?"`;
const SCRATCH = "operations/restore/sh/scratch.sh";

describe("whether a position has all that another has", () => {
  test("in TypeScript", () => expect(labelled(ALL.map(reachedInTypeScript))).toEqual(REACHED));

  test("in bash", () => {
    const hasAll = ([position, mark]) =>
      whether(
        [
          ":",
          ...mark
            .split(",")
            .filter(Boolean)
            .map((gtid) => command("has_reached", position, gtid)),
        ].join(" && "),
      );
    expect(labelled(inBash("mariadb/gtid.sh", hasAll))).toEqual(REACHED);
  });

  test("for a log that begins there, to a restore's plan and to its replay", () => {
    const planned = ALL.map(([gtid, after]) => {
      const backup = backupAt(1, { gtid });
      const { broken = "" } = chainOf(catalogueOf([backup], [logOf(1, 2, { after, last: "77-1-1" })]), backup);
      return !broken.includes("logs lack");
    });
    expect(labelled(planned)).toEqual(REACHED);
    // A replay is given its position as TypeScript writes it.
    const replayed = inBash(SCRATCH, ([gtid, after]) => cutLog(formatPosition(furthest(parsePosition(gtid))), after));
    expect(labelled(replayed.map((cut) => cut !== "exit 4"))).toEqual(REACHED);
  });
});

test.each([9n, DOUBLE, SIGNED - 1n, LARGEST - 2n])("a replay from %s begins with the very next transaction", (have) => {
  const gtids = [-1n, 0n, 1n, 2n].map((step) => `1-1-${have + step}`);
  expect(runEach([SCRATCH], [cutLog(gtids[1], "", gtids)])).toEqual([`3 - T ${gtids[3]}`]);
});

test.each([
  [0, false],
  [999_999, false],
  [1_000_000, true],
  [1_999_999, true],
  [2_000_000, false],
  [4_294_967_295, false],
])("that domain %i is a node's own is %s everywhere", (domain, expected) => {
  expect(isNodeDomain(domain)).toBe(expected);
  expect(domain >= NODE_DOMAINS.first && domain < NODE_DOMAINS.first + NODE_DOMAINS.count).toBe(expected);
  const inAwk = `awk "$GTID_FUNCTIONS"'BEGIN { exit !is_node_domain("${domain}") }'`;
  expect(runEach(["mariadb/gtid.sh"], [`is_node_domain ${domain}`, inAwk].map(whether))).toEqual([
    `${expected}`,
    `${expected}`,
  ]);
});

test.each([
  ["1-1-5", "1-1-5", "1-1-9", true],
  ["1-1-9", "1-1-5", "1-1-9", true],
  ["1-1-4", "1-1-5", "1-1-9", false],
  ["1-1-10", "1-1-5", "1-1-9", false],
  ["", "", "1-1-9", true],
  ["", "1-1-5", "1-1-9", false],
  ["1-1-5,1000001-1-1", "1000001-1-7", "1-1-9,1000001-1-8", true],
  [`1-1-${SIGNED - 1n}`, "1-1-5", `1-1-${SIGNED}`, true],
  [`1-1-${SIGNED - 1n}`, `1-1-${SIGNED}`, `1-1-${LARGEST}`, false],
])("that a replica at %j can follow a node with logs from %j to %j is %s", (position, oldest, latest, expected) => {
  const code = `survey() { SHARED_DOMAIN=1 OLDEST='${oldest}' LATEST='${latest}'; }; ${whether(`can_serve db1 '${position}'`)}`;
  expect(runEach(["resources/replica/follow.sh"], [code])).toEqual([String(expected)]);
});

test.each([
  ["stays within a node's logs", "1000001-1-5", "", "1000001-1-5"],
  ["moves up to their beginning", "1000001-1-1", "", "1000001-1-3"],
  ["moves back from beyond their end", "1000001-1-9", "", "1000001-1-3"],
  ["does not apply again what it has logged", "1000001-1-3", "1000001-1-6", "1000001-1-6"],
  ["ignores what it has logged beyond their end", "1000001-1-4", "1000001-1-9", "1000001-1-4"],
  ["keeps another node's domain", "1000002-1-2", "", "1000001-1-3,1000002-1-2"],
])("in a node's own domain, a replica %s", (_, applied, logged, fitted) => {
  const code = `OLDEST=1-1-1,1000001-1-3 LATEST=1-1-50,1000001-1-8; fit_node_domains 1-1-40,${applied} '${logged}'`;
  expect(runEach(["resources/replica/follow.sh"], [code])).toEqual([`1-1-40,${fitted}`]);
});
