import { z } from "zod";
import { duration, matching, secret } from "../core/fields";

const certificate = z.string({ error: "expected a certificate as PEM text. It is public: set it without --secret." });

const clientName = matching(
  /^(\*\.)?[A-Za-z0-9]([\w-]*[A-Za-z0-9])?(\.[A-Za-z0-9]([\w-]*[A-Za-z0-9])?)*$/,
  "a DNS name or an IPv4 address, without a port",
);

export const tlsSchema = z.strictObject({
  enabled: z.boolean().default(true).describe("Encrypts group traffic, state transfers, replication and clients."),
  requireForClients: z.boolean().default(true).describe("Refuses clients that connect without TLS."),
  names: z
    .array(clientName)
    .default([])
    .describe("More DNS names and addresses by which clients connect. Every certificate carries them."),
  lifetime: duration
    .prefault("2 years")
    .describe(
      "How long a host's certificate is valid. It falls due twice in that time, and `pulumi up` then renews it.",
    ),
  revision: z.int().min(0).default(0).describe("Raise it to give every host a new key and certificate now."),
  authority: z
    .strictObject({
      certificate: certificate.describe("Its certificate, as PEM text."),
      key: secret.describe("Its RSA or ECDSA key, as a secret: PEM text without a passphrase."),
    })
    .optional()
    .describe("Your own root CA. The default is one made for the stack."),
  trust: z
    .array(certificate)
    .default([])
    .describe("The certificates of more root CAs that the hosts accept, as PEM text, for a change of CA."),
});
