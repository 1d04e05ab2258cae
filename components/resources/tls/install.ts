// The operation that gives one host its certificate. The host's key goes straight there and is kept nowhere else.
import { createHash } from "node:crypto";
import { OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { trustConflicts, type TlsFacts } from "./decide";
import { issueCertificate, type CertificateRequest } from "./issue";
import { bundleOf, certificatesIn, trusts, type KeyPair } from "./pem";
import { certificatesScript } from "./scripts";

export interface InstallInput {
  target: Target;
  /** The other hosts. They are asked only when the CAs change. */
  peers: Target[];
  authority: KeyPair;
  /** The CAs to accept, the signing one among them. */
  bundle: string;
  request: CertificateRequest;
  /** A change to any of these values brings a new key and certificate. */
  revisions: (string | number)[];
}

async function observe(ssh: Ssh, target: Target): Promise<TlsFacts & { order?: string }> {
  return { name: target.name, ...(await ssh.run(target, certificatesScript.observe())) };
}

function refusal(name: string, conflicts: string[]): OperationError {
  return new OperationError(
    `${name}: this change of CA would split the cluster: ${conflicts.join("; ")}. Its certificate is as it was. ` +
      "Go back to the old CA, then run `pulumi up` after each of these steps: add the new CA to tls.trust; " +
      "make it tls.authority and put the old one in tls.trust; empty tls.trust. See docs/tls.md.",
  );
}

export async function run(input: InstallInput, { ssh, say }: Context): Promise<undefined> {
  const { target, authority, bundle, request } = input;
  // A digest of all that a certificate is made from. The host keeps that of the one it has loaded.
  const order = createHash("sha256")
    .update(JSON.stringify([bundleOf([authority.certificate]), bundle, request, input.revisions]))
    .digest("hex");
  const host = await observe(ssh, target);
  if (host.order === order) return;

  const { certificate, key } = await issueCertificate(authority, request, new Date());
  const sameAuthorities = bundleOf([host.bundle]) === bundle && trusts(authority.certificate, host.certificate);
  if (host.certificate !== "" && !sameAuthorities) {
    const peers = await Promise.all(input.peers.map((peer) => observe(ssh, peer)));
    const conflicts = trustConflicts({ certificate, bundle }, [host, ...peers]);
    if (conflicts.length > 0) throw refusal(target.name, conflicts);
  }
  const values = { BUNDLE: bundle, CERTIFICATE: certificate, KEY: key, ORDER: order };
  await ssh.run(target, certificatesScript.install_certificate(values));
  say(`${target.name}: new certificate, valid until ${certificatesIn(certificate)[0]?.validTo}`);
}
