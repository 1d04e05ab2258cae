import { trusts } from "./pem";

/** What a host's server presents and accepts. Both are empty on a host that has no certificate yet. */
export interface TlsFacts {
  name: string;
  running: boolean;
  certificate: string;
  bundle: string;
}

/**
 * Why a host must not get this certificate and bundle: each reason is a running host that could no longer connect to
 * it. Open connections would last, so the cluster would split at some later restart, far from the cause.
 */
export function trustConflicts(next: { certificate: string; bundle: string }, hosts: TlsFacts[]): string[] {
  return hosts
    .filter((host) => host.running && host.certificate !== "")
    .flatMap((host) => [
      ...(trusts(host.bundle, next.certificate) ? [] : [`${host.name} does not trust the new CA yet`]),
      ...(trusts(next.bundle, host.certificate) ? [] : [`the CA of ${host.name}'s certificate would not be trusted`]),
    ]);
}
