import { z } from "zod";
import { address, matching, name, network, port, secret } from "../core/fields";
import { DEFAULT_REPLICA_PORT } from "../mariadb/ports";
import { settingsSchema } from "../mariadb/settings/schema";
import { dataHostFields, hostFields, packagesSchema } from "./ssh";

export const LocalWrites = { Refuse: "refuse", Allow: "allow" } as const;
export type LocalWrites = (typeof LocalWrites)[keyof typeof LocalWrites];

const version = z
  .string({ error: 'write the MariaDB series in quotes, such as "11.8": YAML reads a bare 10.10 as 10.1.' })
  .regex(/^(10\.11|1[1-9]\.\d{1,2})$/, { error: 'expected a MariaDB series from 10.11 on, such as "11.8".' });

const database = z.strictObject({
  characterSet: matching(/^\w+$/, "a character set such as utf8mb4")
    .default("utf8mb4")
    .describe("The default character set of its tables."),
  collation: matching(/^\w+$/, "a collation such as utf8mb4_bin")
    .optional()
    .describe("The default is the character set's own."),
});

const user = z.strictObject({
  password: secret.optional().describe("A secret. The default is a generated one, in the stack output `passwords`."),
  hosts: z
    .array(z.string())
    .min(1)
    .default(["%"])
    .describe("Where the user may log in from, in MariaDB's notation. The firewall applies `clients` as well."),
  grants: z
    .record(z.string(), z.array(z.string()).min(1))
    .default({})
    .describe("Privileges by target: `shop.*: [SELECT, INSERT]`."),
});

export const clusterSchema = z.strictObject({
  name: name.describe("The cluster's name. It cannot change."),
  version: version.default("11.8").describe("The MariaDB series. `galerakit upgrade` changes it on a running cluster."),
  endpoint: address
    .optional()
    .describe("A free address in the nodes' network, which follows the writer. Required, except on AWS."),
  previousEndpoint: address
    .optional()
    .describe("To move a running cluster's endpoint, which cuts off its clients, name the old one here."),
  balancer: z
    .strictObject({ sources: z.array(network).min(1).describe("The addresses from which its health checks come.") })
    .optional()
    .describe("Makes `endpoint` the address of your own load balancer, which finds the writer by HTTP on port 9200."),
  clients: z.array(network).default([]).describe("The addresses and ranges that may connect to port 3306."),
  replicaPort: port.default(DEFAULT_REPLICA_PORT).describe("The endpoint's port for replicas, forwarded to 3306."),
  virtualRouterId: z
    .int()
    .min(1)
    .max(255)
    .optional()
    .describe("The VRRP router ID. The default is the endpoint's last number."),
  serverId: z
    .int()
    .min(1)
    .max(4294967295)
    .default(1)
    .describe("The `server_id` that all nodes share. It cannot change."),
  gtidDomainId: z
    .int()
    .min(0)
    .max(4294967295)
    .default(1)
    .describe("The GTID domain of the cluster's writes. It cannot change."),
  nodes: z.record(name, z.strictObject(dataHostFields)).describe("The Galera nodes, by name."),
  arbitrators: z
    .record(name, z.strictObject(hostFields))
    .default({})
    .describe("Hosts that vote and store nothing (garbd), by name."),
  packages: packagesSchema.prefault({}).describe("Where packages come from."),
  settings: settingsSchema,
  localWrites: z
    .enum(LocalWrites)
    .optional()
    .describe(
      "What becomes of SQL that would reach one node only: rows of other engines than InnoDB, and rolling schema upgrades. A new cluster refuses it, and one that exists stays as it is.",
    ),
  databases: z
    .record(
      z.string(),
      z.preprocess((value) => value || {}, database),
    )
    .default({})
    .describe("Databases to create, by name. One that is removed here stays on the cluster."),
  users: z.record(z.string(), user).default({}).describe("Accounts, by name. One that is removed here is dropped."),
});

export const secretsSchema = z.strictObject({
  replicationPassword: secret
    .optional()
    .describe("The replicas' password, of at most 32 bytes. The default is a generated one."),
});
