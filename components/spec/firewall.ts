import { z } from "zod";
import { address, network, port } from "../core/fields";

/** A transport protocol. */
export const Protocol = { Tcp: "tcp", Udp: "udp" } as const;
export type Protocol = (typeof Protocol)[keyof typeof Protocol];

const shared = {
  protocol: z.enum(Protocol).default("tcp").describe("The protocol."),
  from: z.array(network).min(1).describe("The addresses and ranges that it applies to. 0.0.0.0/0 is all of IPv4."),
};

export const allowSchema = z.strictObject({ port: port.describe("The port to open."), ...shared });

export const forwardSchema = z.strictObject({
  port: port.describe("The port that is dialled."),
  toPort: port.describe("The port on the same host that answers. It need not be open."),
  destination: address.optional().describe("Forwards only what is sent to this address. The default is any."),
  ...shared,
});

const hosts = z
  .array(z.string())
  .min(1)
  .optional()
  .describe("Host names, or the groups `nodes`, `arbitrators` and `replicas`. The default is all hosts.");

export const firewallSchema = z.strictObject({
  allow: z.array(allowSchema.extend({ hosts })).default([]).describe("Ports to open, such as a metrics exporter's."),
  forward: z
    .array(forwardSchema.extend({ hosts }))
    .default([])
    .describe("Ports to forward to another on the same host."),
});

export type Allow = z.output<typeof allowSchema>;
export type Forward = z.output<typeof forwardSchema>;
