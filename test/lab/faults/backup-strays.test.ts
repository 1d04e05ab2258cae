// What does not belong in a cluster, and is there anyway: stray folders, and tables that Galera does not replicate.
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { freshHosts, labSite, LabStack, sqlOn } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";
import { BACKUP_DIR, latestBackup, restore, rowsOn, unscheduleBackups, writeThrough } from "../checks/backup";
import { MINUTES, status } from "../checks/cluster";

jest.setTimeout(15 * MINUTES);

const site = labSite();
const [replica] = site.replicas;
const hosts = [...site.nodes, replica];
let stack: LabStack;
let writer;

const write = (statements) => writeThrough(writer, replica, statements);
const setMode = (mode) => Promise.all(site.nodes.map((node) => sqlOn(node, `SET GLOBAL wsrep_mode = '${mode}'`)));

async function expectEverywhere(query, expected) {
  await write("DO 0");
  for (const host of hosts)
    expect([host, await sqlOn(host, `SET wsrep_sync_wait = 1; ${query}`)]).toEqual([host, expected]);
}

beforeAll(async () => {
  await freshHosts(hosts);
  stack = await LabStack.open(site);
  stack.edit(unscheduleBackups);
  await stack.up();
  writer = (await status(stack)).writer;
});
afterAll(() => stack?.remove());

describe("dot folders and lost+found in the data directory", () => {
  const inData = (script) => labExec(replica, `cd ${PATHS.DATA_DIR} && ${script}`);
  afterEach(() => inData("rm -rf .cache '.old copy' lost+found"));

  test.each([
    ["that are empty", "true"],
    ["that hold copies of tables", "cp -a strays/. '.old copy' && cp strays/t.ibd lost+found && chown 0:0 .cache"],
  ])("%s are in no backup, and every form restores", async (_, fill) => {
    await write(
      "CREATE OR REPLACE DATABASE strays; CREATE TABLE strays.t (n INT PRIMARY KEY); INSERT INTO strays.t VALUES (1), (2)",
    );
    await sqlOn(replica, "FLUSH LOCAL TABLES strays.t FOR EXPORT");
    await inData(`mkdir -m 700 .cache '.old copy' lost+found && chown --reference=. .cache '.old copy' && ${fill}`);
    await stack.succeed("backup", "run", "lab");
    const { databases, logical } = await latestBackup(replica);
    expect(databases).toEqual(["galerakit", "shop", "strays"]);
    expect(logical).not.toBeNull();
    const files = `zstd -dc ${BACKUP_DIR}/latest/physical.mbstream.zst | grep -aoE '(strays|old copy|lost.found)/t.ibd'`;
    expect((await labExec(replica, `${files} | sort -u`)).trim()).toBe("strays/t.ibd");
    expect((await inData("ls -A .cache; ls -d .cache")).trim()).toBe(".cache");
    for (const form of [[], ["--logical"]]) {
      await stack.succeed("backup", "verify", "lab", ...form);
      await write("DROP DATABASE IF EXISTS strays_again");
      await restore(stack, "--database", "strays", "--as", "strays_again", ...form);
      await expectEverywhere("SELECT GROUP_CONCAT(n) FROM strays_again.t", "1,2");
    }
    await write("DROP DATABASE strays_again");
  });

  test("do not keep a backup that recorded one from being restored", async () => {
    await stack.succeed("backup", "run", "lab");
    const chunks = await labExec(
      writer,
      "cd $(mktemp -d) && mkdir .cache && touch .cache/db.opt && mbstream -c .cache/db.opt | zstd | base64 -w0",
    );
    await labExec(
      replica,
      `cd ${BACKUP_DIR}/latest/
      echo ${chunks.trim()} | base64 -d >>physical.mbstream.zst
      sed -i 's/"databases": \\[/& "#mysql50#.cache",/' manifest.json
      sums=$(cut -c 67- SHA256SUMS | xargs sha256sum) && echo "$sums" >SHA256SUMS`,
    );
    expect((await latestBackup(replica)).databases).toContain("#mysql50#.cache");
    await stack.succeed("backup", "verify", "lab");
  });
});

describe("a backup with tables of other engines", () => {
  const ENGINES = (database) =>
    `SELECT GROUP_CONCAT(DISTINCT engine) FROM information_schema.tables WHERE table_schema = '${database}'`;

  beforeAll(async () => {
    await setMode("");
    await write(`CREATE DATABASE legacy; USE legacy;
      CREATE TABLE plain (n INT PRIMARY KEY); INSERT INTO plain VALUES (1);
      CREATE TABLE isam (n INT AUTO_INCREMENT PRIMARY KEY, words TEXT, FULLTEXT (words)) ENGINE=MyISAM;
      CREATE TABLE fixed (n INT PRIMARY KEY, x FLOAT) ENGINE=MyISAM ROW_FORMAT=FIXED KEY_BLOCK_SIZE=1024;
      CREATE TABLE aria (n INT PRIMARY KEY) ENGINE=Aria TRANSACTIONAL=1 ROW_FORMAT=PAGE;
      CREATE TABLE heap (n INT PRIMARY KEY) ENGINE=MEMORY;
      SET sql_mode = 'NO_AUTO_VALUE_ON_ZERO';
      INSERT INTO isam VALUES (0, 'ENGINE=MyISAM'), (2, 'two'); INSERT INTO fixed VALUES (3, 1.5); INSERT INTO aria VALUES (4);
      CREATE SEQUENCE numbers NOCACHE; DO SETVAL(numbers, 500);
      CREATE VIEW both_kinds AS SELECT n FROM isam UNION SELECT n FROM plain;
      CREATE PROCEDURE scribble() CREATE TEMPORARY TABLE notes ENGINE=MEMORY SELECT 7 AS n;
      CREATE DATABASE hopeless; USE hopeless;
      CREATE TABLE fine (n INT PRIMARY KEY); INSERT INTO fine VALUES (1);
      CREATE TABLE grouped (kind INT, n INT AUTO_INCREMENT, PRIMARY KEY (kind, n)) ENGINE=MyISAM`);
    await waitFor("the replica's rows", async () => (await rowsOn(replica, "legacy.aria")).length > 0, {
      timeoutSeconds: 30,
    });
    await stack.succeed("backup", "run", "lab");
  });

  test.each([
    ["", "legacy_copy", ["--as", "legacy_copy"]],
    ["DISALLOW_LOCAL_GTID", "legacy", ["--confirm", "lab", "--logical"]],
  ])("reaches every host as InnoDB under wsrep_mode=%j", async (mode, database, flags) => {
    await setMode(mode);
    await stack.succeed("backup", "run", "lab");
    const { failed, all } = await stack.cli("restore", "lab", "--database", "legacy", ...flags);
    expect({ failed, all }).toMatchObject({ failed: false });
    await expectEverywhere(
      `USE ${database}; SELECT * FROM isam; SELECT * FROM fixed; SELECT * FROM aria; SELECT COUNT(*) FROM both_kinds;
      SELECT next_not_cached_value FROM numbers; ${ENGINES(database)}`,
      "0\tENGINE=MyISAM\n2\ttwo\n3\t1.5\n4\n3\n501\nInnoDB",
    );
    expect(all).toMatch(/legacy.aria is restored as InnoDB[^]*no rows of a MEMORY table[^]*legacy.isam is restored/);
    expect(await sqlOn(writer, `USE ${database}; CALL scribble(); SELECT n FROM notes`)).toBe("7");
  });

  test("gives one table as InnoDB", async () => {
    await restore(stack, "--table", "legacy.aria", "--as", "shop");
    await expectEverywhere("SELECT n FROM shop.aria", "4");
  });

  test("is refused before anything changes if InnoDB cannot hold a table", async () => {
    await stack.succeed("backup", "run", "lab");
    const before = await sqlOn(writer, "SELECT @@gtid_binlog_pos");
    const refused = await stack.cli("restore", "lab", "--database", "hopeless", "--confirm", "lab");
    expect(refused).toMatchObject({
      exitCode: 1,
      all: expect.stringMatching(/hopeless.grouped \(MyISAM\): .*auto column/),
    });
    expect(await sqlOn(writer, "SELECT @@gtid_binlog_pos")).toBe(before);
    await expectEverywhere("SELECT n FROM hopeless.fine", "1");
  });
});
