// A user's first day: install the package, init from an inventory, edit the placeholders, pulumi up.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import mysql from "mysql2/promise";
import { parseDocument } from "yaml";
import { freshHosts, sqlOn } from "../../scripts/dev/harness";
import { ENDPOINTS, GATEWAY, kill, LAB_KEY_FILE, LAB_KNOWN_HOSTS_FILE, LAB_USER, labHost } from "../../scripts/lab";
import { installPackage, installTimeout } from "../integration/package/install";

const NODE = "db8";
const [endpoint] = ENDPOINTS;
let project;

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
    const write = (name, text) => writeFileSync(path.join(project.folder, name), text);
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

    const pulumi = (args) => project.shell(`eval "$(galerakit env prod)"; pulumi ${args}`);
    await pulumi("up --yes --skip-preview --non-interactive");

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
