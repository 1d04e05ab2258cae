// A user's first day: install the package, init from an inventory, edit the placeholders, pulumi up, add a step.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import mysql from "mysql2/promise";
import { parseDocument } from "yaml";
import { freshHosts, sqlOn } from "../../scripts/dev/harness";
import {
  ENDPOINTS,
  GATEWAY,
  kill,
  LAB_KEY_FILE,
  LAB_KNOWN_HOSTS_FILE,
  LAB_USER,
  labHost,
  labExec,
} from "../../scripts/lab";
import { installPackage, installTimeout } from "../integration/package/install";

const NODE = "db8";
const [endpoint] = ENDPOINTS;
let project;
const pulumi = (args) => project.shell(`eval "$(galerakit env prod)"; pulumi ${args}`);
const up = () => pulumi("up --yes --skip-preview --non-interactive");
const write = (name, text) => writeFileSync(path.join(project.folder, name), text);

beforeAll(async () => {
  await freshHosts([NODE]);
  project = await installPackage("npm pack");
}, installTimeout);

afterAll(async () => {
  project?.remove();
  await kill(NODE);
});

test(
  "the installed package builds a cluster that takes the generated password and the old settings",
  async () => {
    const { address, sshPort } = labHost(NODE);
    write(
      "hosts.ini",
      `[galera]
       ${NODE} ansible_host=127.0.0.1 ansible_port=${sshPort} galera_node_address=${address}
       [galera:vars]
       ansible_user=${LAB_USER}
       ansible_ssh_private_key_file=${LAB_KEY_FILE}
       galera_vip=${endpoint.address}`,
    );
    write("my.cnf", "[mysqld]\nmax_connections = 77\ndatadir = /var/lib/mysql\n");
    await project.shell("galerakit env >/dev/null; galerakit init prod --inventory hosts.ini --settings my.cnf");

    const file = "stacks/Pulumi.prod.yaml";
    const stack = parseDocument(readFileSync(path.join(project.folder, file), "utf8"));
    stack.deleteIn(["config", "galerakit:cluster", "nodes", NODE, "disks"]);
    stack.setIn(["config", "galerakit:cluster", "nodes", NODE, "storage"], "directories");
    stack.setIn(["config", "galerakit:cluster", "clients"], [GATEWAY]);
    stack.setIn(["config", "galerakit:ssh", "knownHostsFile"], LAB_KNOWN_HOSTS_FILE);
    stack.setIn(["config", "galerakit:capacity"], {
      databaseSize: "200 MB",
      growth: { rate: "10 MB/month" },
      binlog: { rate: "10 MB/hour" },
    });
    write(file, String(stack));

    await up();

    const connection = await mysql.createConnection({
      host: "127.0.0.1",
      port: endpoint.dbPort,
      user: "app",
      password: await pulumi("config get --path galerakit:cluster.users.app.password"),
      database: "app",
      ssl: { ca: await pulumi("stack output caCertificate") },
    });
    try {
      await connection.query("CREATE TABLE first (n INT PRIMARY KEY) SELECT 1 AS n UNION SELECT 2");
    } finally {
      await connection.end();
    }
    expect(await sqlOn(NODE, "SELECT COUNT(*), @@max_connections FROM app.first")).toBe("2\t77");
    expect(JSON.parse(await project.shell("galerakit status prod --json")).nodes).toMatchObject([
      { name: NODE, state: "Synced" },
    ]);
  },
  installTimeout,
);

test(
  "the example's own step is applied, repaired after drift, and removed, and nothing else changes",
  async () => {
    const banner = () => labExec(NODE, "cat /etc/motd.d/database 2>/dev/null || true");
    const usual = readFileSync(path.join(project.folder, "index.js"), "utf8");
    write("index.js", readFileSync(path.join(project.installed, "examples/own-step/index.js"), "utf8"));
    expect(await up()).toMatch(/Resources:\s+\+ 1 created\s+\d+ unchanged/);
    const message = await banner();
    expect(message).toContain(`${NODE} is a database host.`);

    await labExec(NODE, "echo edited >/etc/motd.d/database");
    expect(await project.shell("galerakit drift prod || true")).toContain("/etc/motd.d/database was edited");
    await project.shell("galerakit drift prod --fix");
    expect(await banner()).toBe(message);

    write("index.js", usual);
    expect(await up()).toMatch(/Resources:\s+- 1 deleted\s+\d+ unchanged/);
    expect(await banner()).toBe("");
    await project.shell("galerakit drift prod");
  },
  installTimeout,
);
