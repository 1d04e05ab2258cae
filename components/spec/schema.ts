import { z } from "zod";
import { name } from "../core/fields";
import { awsSchema } from "./aws";
import { backupSchema } from "./backup";
import { capacitySchema } from "./capacity";
import { clusterSchema, secretsSchema } from "./cluster";
import { firewallSchema } from "./firewall";
import { logsSchema } from "./logs";
import { replicaSchema } from "./replicas";
import { sshSchema } from "./ssh";
import { storageSchema } from "./storage";
import { tlsSchema } from "./tls";

/** Each key here is `galerakit:<key>` under `config:` in a stack file. */
export const stackSchema = z.strictObject({
  ssh: sshSchema.prefault({}).describe("How to reach the hosts."),
  cluster: clusterSchema.describe("The Galera cluster."),
  replicas: z.record(name, replicaSchema).default({}).describe("Read-only replicas, by name."),
  capacity: capacitySchema.prefault({}).describe("The assumptions that size the volumes."),
  storage: storageSchema.prefault({}).describe("How volumes are made."),
  firewall: firewallSchema.prefault({}).describe("Firewall rules beyond those that galerakit needs."),
  logs: logsSchema.prefault({}).describe("Rotation of the error, slow and general logs."),
  backup: backupSchema.prefault({}).describe("Backups."),
  tls: tlsSchema.prefault({}).describe("Encryption on the network."),
  aws: awsSchema.optional().describe("Creates the hosts on AWS."),
  secrets: secretsSchema.prefault({}).describe("galerakit's own passwords."),
});

/** A stack's configuration with defaults filled in, sizes in bytes and durations in seconds. */
export type StackSpec = z.output<typeof stackSchema>;
