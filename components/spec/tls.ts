import { z } from "zod";
import { duration, matching, secret } from "../core/fields";

const certificate = z.string({ error: "expected a certificate as PEM text. It is public: set it without --secret." });

const clientName = matching(
  /^(\*\.)?[A-Za-z0-9]([\w-]*[A-Za-z0-9])?(\.[A-Za-z0-9]([\w-]*[A-Za-z0-9])?)*$/,
  "a DNS name or an IPv4 address, without a port",
);

export const tlsSchema = z.strictObject({
  enabled: z
    .boolean()
    .default(true)
    .describe(
      "Whether TLS encrypts Galera's group traffic, state transfers (IST and SST), replication and client connections.",
    ),
  requireForClients: z.boolean().default(true).describe("Whether the servers refuse clients that connect without TLS."),
  names: z
    .array(clientName)
    .default([])
    .describe("More DNS names and addresses by which clients connect. Every certificate carries them."),
  lifetime: duration
    .prefault("2 years")
    .describe(
      "How long a host's certificate is valid. A renewal falls due twice in that time, and the next `pulumi up` carries it out.",
    ),
  revision: z
    .int()
    .min(0)
    .default(0)
    .describe("Raise this number to give every host a new key and certificate at the next `pulumi up`."),
  authority: z
    .strictObject({
      certificate: certificate.describe("The CA's certificate, as PEM text."),
      key: secret.describe("The CA's RSA or ECDSA private key, as PEM text without a passphrase. Set it as a secret."),
    })
    .optional()
    .describe("Your own root CA (certificate authority). By default, galerakit creates a CA for the stack."),
  trust: z
    .array(certificate)
    .default([])
    .describe(
      "The certificates of more root CAs that the hosts accept, as PEM text. Use this key while you change the CA.",
    ),
});
