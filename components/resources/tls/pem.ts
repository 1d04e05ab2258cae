// Reads certificates with Node's own parser, which costs a preview nothing to load.
import { X509Certificate } from "node:crypto";

/** A certificate and its key, as PEM text. */
export interface KeyPair {
  certificate: string;
  key: string;
}

/** The certificates in a text. One that is damaged is left out. */
export function certificatesIn(text: string): X509Certificate[] {
  return [...text.matchAll(/-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----/g)].flatMap(([, body = ""]) => {
    try {
      return [new X509Certificate(Buffer.from(body, "base64"))];
    } catch {
      return [];
    }
  });
}

/** One text with each certificate once, in an order that does not depend on the order given. */
export function bundleOf(texts: string[]): string {
  return [...new Set(texts.flatMap(certificatesIn).map(String))].sort().join("");
}

export function isSignedBy(certificate: X509Certificate, authority: X509Certificate): boolean {
  return certificate.checkIssued(authority) && certificate.verify(authority.publicKey);
}

/** Whether a host with this bundle of CAs accepts the certificate. */
export function trusts(bundle: string, pem: string): boolean {
  const [certificate] = certificatesIn(pem);
  return certificate !== undefined && certificatesIn(bundle).some((authority) => isSignedBy(certificate, authority));
}

export function subjectOf(certificate: X509Certificate): string {
  // Node gives no subject at all for an empty one.
  return (certificate.subject || "").replaceAll("\n", ", ");
}
