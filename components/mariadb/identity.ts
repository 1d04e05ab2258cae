// Server IDs and GTID domains: whose they are.
import { createHash } from "node:crypto";
import { furthest, missing, parsePosition, type Gtid } from "./gtid";

/** Each Galera node writes what it does not share with the others in a GTID domain of this range. */
export const NODE_DOMAINS = { first: 1_000_000, count: 1_000_000 };

export function isNodeDomain(domain: number): boolean {
  return domain >= NODE_DOMAINS.first && domain < NODE_DOMAINS.first + NODE_DOMAINS.count;
}

export function withoutNodeDomains(position: Gtid[]): Gtid[] {
  return position.filter(({ domain }) => !isNodeDomain(domain));
}

/** How far the cluster has got, as far as these nodes know. */
export function sharedPosition(nodes: { gtid?: string }[]): Gtid[] {
  return withoutNodeDomains(furthest(...nodes.map(({ gtid = "" }) => parsePosition(gtid))));
}

/**
 * A restored cluster's GTIDs begin at a multiple of this, more than half of it beyond the old ones. That is far more than
 * a node that is down, or an archive that is out of reach, can be ahead of all that was seen.
 */
export const SEQUENCE_STEP = 1_000_000_000n;

/** Whether a restore lies between a position and a later one. */
export function isBeforeRestore(position: Gtid[], later: Gtid[]): boolean {
  return missing(position, later).some(({ first, last }) => last - first > SEQUENCE_STEP / 4n);
}

export interface ReplicaIds {
  serverId: number;
  gtidDomainId: number;
}

/** The defaults come from the name alone, so that adding or removing another replica never changes them. */
export function replicaIds(name: string, given: Partial<ReplicaIds>): ReplicaIds {
  const derived = 2_000_000 + (createHash("sha256").update(name).digest().readUInt32BE() % 8_000_000);
  return { serverId: given.serverId ?? derived, gtidDomainId: given.gtidDomainId ?? derived };
}
