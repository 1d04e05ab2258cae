import { z } from "zod";
import { address, network, port } from "../core/fields";

/** A transport protocol. */
export const Protocol = { Tcp: "tcp", Udp: "udp" } as const;
export type Protocol = (typeof Protocol)[keyof typeof Protocol];

const shared = {
  protocol: z.enum(Protocol).default("tcp").describe("The transport protocol to which the rule applies."),
  from: z
    .array(network)
    .min(1)
    .describe("The source addresses and ranges to which the rule applies. `0.0.0.0/0` is all of IPv4."),
};

export const allowSchema = z.strictObject({ port: port.describe("The port to open."), ...shared });

export const forwardSchema = z.strictObject({
  port: port.describe("The port to which clients connect."),
  toPort: port.describe("The port on the same host to which the traffic is forwarded. This port need not be open."),
  destination: address
    .optional()
    .describe("Only traffic that is sent to this address is forwarded. The default is any address."),
  ...shared,
});

const hosts = z
  .array(z.string())
  .min(1)
  .optional()
  .describe(
    "The hosts that get the rule: host names, or the groups `nodes`, `arbitrators` and `replicas`. The default is all hosts.",
  );

export const firewallSchema = z.strictObject({
  allow: z
    .array(allowSchema.extend({ hosts }))
    .default([])
    .describe("More ports to open, such as the port of a metrics exporter."),
  forward: z
    .array(forwardSchema.extend({ hosts }))
    .default([])
    .describe("Ports to forward to another port on the same host."),
});

export type Allow = z.output<typeof allowSchema>;
export type Forward = z.output<typeof forwardSchema>;
