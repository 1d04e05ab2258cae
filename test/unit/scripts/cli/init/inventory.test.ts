import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import fc from "fast-check";
import { formatProblem, InputError } from "../../../../../components/core/errors";
import { convertInventory, importInventory } from "../../../../../scripts/cli/init/inventory";
import { expandPattern } from "../../../../../scripts/cli/init/inventory/pattern";
import { parseInventory } from "../../../../../scripts/cli/init/inventory/read";

const fixture = (name) => path.join(__dirname, "fixtures", name);
const convert = (text, choice = {}) => convertInventory(parseInventory(text, "hosts"), choice);
const rolesOf = (text, choice = {}) => convert(text, choice).draft.hosts.map(({ name, role }) => `${name} ${role}`);

const folder = mkdtempSync(path.join(tmpdir(), "galerakit-inventory-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, content) {
  mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  writeFileSync(path.join(folder, name), content);
  return path.join(folder, name);
}

describe.each(["hosts.ini", "hosts.yml"])("%s", (name) => {
  test("gives hosts, logins and the jump host", () => {
    expect(importInventory(fixture(name), {}).draft).toEqual({
      clusterName: "shop",
      endpoint: "198.51.100.10",
      ssh: {
        user: "deploy",
        port: 22,
        privateKeyFile: "~/.ssh/shop",
        bastion: { host: "bastion.example.com", user: "jump" },
      },
      hosts: [
        { name: "db01", role: "galera", address: "198.51.100.11", ssh: {} },
        { name: "db02", role: "galera", address: "198.51.100.12", ssh: { user: "admin" } },
        { name: "db03", role: "galera", address: "198.51.100.13", ssh: { port: 2222 } },
        { name: "host-198-51-100-21", role: "replica", address: "198.51.100.21", ssh: {} },
        { name: "host-198-51-100-22", role: "replica", address: "198.51.100.22", ssh: {} },
      ],
    });
  });

  test("says what it left out, and shows no password", () => {
    const result = importInventory(fixture(name), {});
    expect(result.leftOut.map(({ key }) => key)).toEqual([
      "galera_sst_method",
      "ansible_password of db03.example.com",
      "mail.example.com, web1.example.com, web2.example.com",
    ]);
    expect(JSON.stringify(result)).not.toContain("s3cret");
  });

  test("reads the same as Windows saves it, with no extension", () => {
    const text = `\ufeff${readFileSync(fixture(name), "utf8").replaceAll("\n", "\r\n")}`;
    const file = write("windows/hosts", Buffer.from(text, "utf16le"));
    expect(importInventory(file, {})).toEqual(importInventory(fixture(name), {}));
  });
});

test.each([
  ["db[1:3]", "db1 db2 db3"],
  ["db[08:10]", "db08 db09 db10"],
  ["db[1:6:2]", "db1 db3 db5"],
  ["db[:1]", "db0 db1"],
  ["db-[a:b][1:2].lan:2222", "db-a1.lan db-a2.lan db-b1.lan db-b2.lan"],
  ["[2001:db8::1]:22", "2001:db8::1"],
])("%s names %s", (pattern, names) => {
  expect(expandPattern(pattern, "").names.join(" ")).toBe(names);
});

test("a host wins over a child group, a child over its parent, and priority over the name", () => {
  const inventory = parseInventory(
    `[child]\na x=host\nb\n[parent]\nc\n[parent:children]\nchild\n[first]\nd\n[second]\nd\ne\n[third]\ne
     [child:vars]\nx=child\n[parent:vars]\nx="parent" # note\n[all:vars]\nx=all\n[ungrouped]\nf
     [first:vars]\nx=first\nansible_group_priority=2\n[second:vars]\nx=second\n[third:vars]\nx=third`,
    "hosts",
  );
  const values = [..."abcdef"].map((host) => inventory.variablesOf(host).x);
  expect(values).toEqual(["host", "child", "parent", "first", "third", "all"]);
});

test("group_vars and host_vars count, and a vault is reported", () => {
  write("vars/group_vars/all.yml", "ansible_user: ops\nansible_port: 2200\n");
  write("vars/group_vars/galera/vault.yml", "$ANSIBLE_VAULT;1.1;AES256\n6162\n");
  write("vars/host_vars/db1", "ansible_host: 192.0.2.5\n");
  const { draft, leftOut } = importInventory(write("vars/hosts", "[galera]\ndb1\n[all:vars]\nansible_user=old"), {});
  expect(draft).toMatchObject({ ssh: { user: "ops", port: 2200 }, hosts: [{ address: "192.0.2.5" }] });
  expect(leftOut.map(formatProblem)).toEqual([expect.stringMatching(/vault.yml: is encrypted/)]);
});

test("a name is kept for SSH and never looked up, and a template is not copied", () => {
  const { draft, leftOut } = convert('db1.example.com ansible_user="{{ login }}"');
  expect(draft.hosts).toEqual([{ name: "db1", role: "galera", ssh: { host: "db1.example.com" } }]);
  expect(leftOut.map(({ key }) => key)).toEqual(["ansible_user", "address", "user"]);
});

test.each([
  ["[galera_master]\na\n[galera_slaves]\nb\n[galera:children]\ngalera_master\ngalera_slaves", ["a galera", "b galera"]],
  ["[mariadb]\na\nb\nc\n[garbd]\nb\n[mysql_slaves]\nc\n[web]\nw", ["a galera", "c replica", "b arbitrator"]],
  ["[galera_nodes]\na\n[galera_lb]\na\nlb\n[galera:children]\ngalera_nodes\ngalera_lb", ["a galera"]],
  ["[galera]\na\n[redis_replicas]\na\nr\n[jenkins_slaves]\nj\n[mongo_arbiter]\nm", ["a galera"]],
  ["[mysql]\na\n[mysql:children]\nreporting_replicas\n[reporting_replicas]\nr", ["a galera", "r replica"]],
  ["a\n[reporting_replicas]\nr\n[haproxy]\nlb", ["a galera", "r replica"]],
  ["[things]\na.one\na.two", ["a-one galera", "a-two galera"]],
  ['{"galera": {"hosts": {"01": null}}}', ["01 galera"]],
])("roles of %j", (text, roles) => {
  expect(rolesOf(text)).toEqual(roles);
});

test("two clusters never become one", () => {
  const text = "[galera_prod]\na\n[galera_test]\nb";
  expect(() => convert(text)).toThrow(/--group: .*galera_prod, galera_test/);
  expect(rolesOf(text, { group: "galera_test" })).toEqual(["b galera"]);
  expect(() => convert(text, { group: "galera" })).toThrow("no hosts in a group galera.");
});

test("another environment's replicas are left out, unless they are named", () => {
  const text = "[db_prod]\na\n[db_prod_replicas]\nb\n[db_test]\nc\n[db_test_replicas]\nd";
  expect(rolesOf(text, { group: "db_prod" })).toEqual(["a galera", "b replica"]);
  expect(convert(text, { group: "db_prod" }).leftOut.map(formatProblem)).toContainEqual(
    expect.stringMatching(/^the group db_test_replicas: .*--replica-group/),
  );
  expect(rolesOf(text, { group: "db_prod", replicaGroup: "db_test_replicas" })).toEqual(["a galera", "d replica"]);
});

test("a loopback address is for SSH only", () => {
  const { hosts } = convert("a ansible_host=127.0.0.1 ansible_port=2222").draft;
  expect(hosts).toEqual([{ name: "a", role: "galera", ssh: { host: "127.0.0.1" } }]);
});

test.each([
  ["[galera]\ndb[3:1]", "hosts:2: [3:1] is not a host range"],
  ["db[1:999999999]", "is not a host range"],
  ["db[1:c]", "is not a host range"],
  ["[galera\ndb1", "hosts:1: expected a host"],
  ["db1 ansible_password='s3cret", "hosts:1: a quote is not closed"],
  ["db1 ansible_password=my s3cret", "hosts:1: expected name=value"],
  ["[galera:var]", 'no section type ":var"'],
  ["[a:children]\nb", "there is no such group"],
  ["[a:children]\nb\n[b:children]\na", "among its own children"],
  ["# nothing", "names no hosts"],
  ["galera:\n  hosts: [a, b]", "hosts galera.hosts: expected names"],
  ["galera:\n  host:\n    a:", "a group has only hosts, vars and children"],
  ["galera:\n  hosts:\n\ta: s3cret", "hosts:3"],
  ["all: &loop\n  children:\n    a: *loop", "among its own children"],
  ["all:\n  vars:\n    a:\u00a0s3cret", "hosts:3: has a no-break space"],
  ["all: *absent", "hosts: "],
  ["plugin: amazon.aws.aws_ec2", "dynamic inventory"],
  ['{"_meta": {"hostvars": {}}, "galera": {"hosts": ["a"]}}', "with --yaml"],
  ["#!/usr/bin/env python", "is a script"],
])("%j is refused", (text, message) => {
  expect(() => convert(text)).toThrow(InputError);
  expect(() => convert(text)).toThrow(message);
  expect(() => convert(text)).not.toThrow("s3cret");
});

test("any text gives hosts with distinct names, or an input error", () => {
  const pieces = [
    "\n",
    "\n",
    " ",
    ...'[]:="#.*&',
    "db",
    "galera",
    "1",
    "vars",
    "children",
    "ansible_host",
    "constructor",
  ];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 20 }).map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, (inventory) => {
      try {
        const names = convert(inventory).draft.hosts.map(({ name }) => name);
        return new Set(names).size === names.length && names.every((name) => /^[a-z\d][\w-]{0,31}$/i.test(name));
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("group_vars of any group win over the inventory's group variables, and the host over both", () => {
  write("layers/group_vars/all.yml", "ansible_user: all\nansible_port: 2201\n");
  write("layers/group_vars/galera/ssh/port.yml", "ansible_port: 2202\n");
  const text = "[galera]\na\nb\nc ansible_user=own\n[galera:vars]\nansible_user=inline\nansible_port=2200";
  const { draft } = importInventory(write("layers/hosts", text), {});
  expect(draft.ssh).toMatchObject({ user: "all", port: 2202 });
  expect(draft.hosts[2].ssh.user).toBe("own");
});

test("of a duplicate key in YAML, the last counts", () => {
  write("twice/group_vars/all.yml", "ansible_user: first\nansible_user: last\n");
  expect(importInventory(write("twice/hosts", "a"), {}).draft.ssh.user).toBe("last");
});

test.each(["inventory", "inventories/prod"])("a project's files above %s/ are said to be unread", (place) => {
  const names = ["group_vars/all.yml", "host_vars/a.yml", "ansible.cfg"];
  for (const name of names) write(`project/${name}`, "");
  const { leftOut } = importInventory(write(`project/${place}/hosts`, "192.0.2.1 ansible_user=ops"), {});
  expect(leftOut.map(formatProblem)).toEqual(
    names.map((name) => expect.stringContaining(`project/${name.split("/")[0]}: was not read`)),
  );
});

test.each([
  ["galera_cluster_name", "prod", "staging", "cluster names"],
  ["wsrep_cluster_name", "Shop Prod", "Shop Staging", "cluster names"],
  ["galera_vip", "192.0.2.1", "192.0.2.2", "virtual addresses"],
])("child groups that differ in %s are not merged", (name, first, second, what) => {
  const text = `[prod]\na\n[staging]\nb\n[galera:children]\nprod\nstaging
    [prod:vars]\n${name}=${first}\n[staging:vars]\n${name}=${second}`;
  for (const choice of [{}, { group: "galera" }]) {
    expect(() => convert(text, choice)).toThrow(new RegExp(`^--group: .*different ${what}.*: prod, staging.$`));
  }
  expect(rolesOf(text, { group: "staging" })).toEqual(["b galera"]);
  expect(rolesOf(text.replace(`=${second}`, `=${first}`))).toEqual(["a galera", "b galera"]);
});

test.each([
  "[mariadb]\na\n[mariadb_exporter]\na\nmon",
  "[mariadb]\na\n[mysql_clients]\napp",
  "[mariadb]\na\n[grafana]\nmon\n[mariadb_exporter:children]\nmariadb\ngrafana",
  "[galera]\na\n[galera:children]\nmonitoring\n[monitoring:children]\ngrafana\n[grafana]\nmon",
  "[mariadb]\na\n[mysql]\na",
  "[client_a_galera]\na\n[web]\nw",
])("only a is a node in %j", (text) => {
  expect(rolesOf(text)).toEqual(["a galera"]);
});

test("a larger group that is not the parent is not guessed", () => {
  expect(() => convert("[mariadb]\na\n[mariadb_tools]\na\nb")).toThrow(/--group: .*mariadb, mariadb_tools/);
});

test("none turns a guess off, and is offered when the guess leaves one node", () => {
  const text = "[mariadb_master]\na\n[mariadb_slaves]\nb\n[galera_cluster:children]\nmariadb_master\nmariadb_slaves";
  expect(convert(text).summary).toContain("--replica-group none");
  expect(convert(text, { replicaGroup: "none" }).summary).toBe("Nodes (group galera_cluster): a, b.");
  expect(convert(text, { replicaGroup: "mariadb_slaves" }).summary).not.toContain("none");
  expect(rolesOf("[galera]\na\n[garbd]\na", { arbitratorGroup: "none" })).toEqual(["a galera"]);
  expect(rolesOf("[galera]\na\n[none]\nb", { replicaGroup: "none" })).toEqual(["a galera", "b replica"]);
});

test("hosts are named that get another host's jump host or key", () => {
  const { leftOut } = convert("a\nb\nc ansible_ssh_common_args='-J jump.example.com' ansible_private_key_file=k");
  expect(leftOut.map(formatProblem)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^the direct connection of a, b: .*jump.example.com/),
      expect.stringMatching(/^the default key of a, b: /),
    ]),
  );
});

test("a role's MariaDB version points to --series", () => {
  expect(convert("a mariadb_version=10.11").leftOut[0].message).toContain("--series");
});

test.each([
  "a ansible_password:s3cret=",
  "a\nansible_password:s3cret",
  "a\nansible_password=[s3cret]",
  "all:\n  hosts:\n    a: {ansible_password:s3cret}",
  "all:\n  ansible_password s3cret: x",
  "all:\n  vars:\n    ansible_password: |s3cret",
])("the malformed %j shows no password", (text) => {
  let shown;
  try {
    shown = JSON.stringify(convert(text));
  } catch (error) {
    shown = error.message;
  }
  expect(shown).not.toContain("s3cret");
});
