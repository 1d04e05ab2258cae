// MariaDB's GTID positions: for each domain, the last transaction as domain-server-sequence.
import { OperationError } from "../core/errors";

const GTID = String.raw`\d{1,10}-\d{1,10}-\d{1,20}`;

/** A position, which may be empty. */
export const GTID_LIST = new RegExp(`^(${GTID}(, ?${GTID})*)?$`);

export interface Gtid {
  domain: number;
  server: number;
  sequence: bigint;
}

export function parsePosition(text: string): Gtid[] {
  const list = text.replace(/\s/g, "");
  if (!GTID_LIST.test(list)) throw new OperationError(`${JSON.stringify(text)} is not a GTID position.`);
  return [...list.matchAll(/(\d+)-(\d+)-(\d+)/g)].map(([, domain, server, sequence = 0]) => ({
    domain: Number(domain),
    server: Number(server),
    sequence: BigInt(sequence),
  }));
}

export function formatPosition(position: Gtid[]): string {
  const sorted = [...position].sort((a, b) => a.domain - b.domain);
  return sorted.map(({ domain, server, sequence }) => `${domain}-${server}-${sequence}`).join(",");
}

/** One GTID for each domain: that of the last position which has the domain. */
export function overlay(...positions: Gtid[][]): Gtid[] {
  return [...new Map(positions.flat().map((gtid) => [gtid.domain, gtid])).values()];
}

/** One GTID for each domain: the most advanced. */
export function furthest(...positions: Gtid[][]): Gtid[] {
  return overlay(positions.flat().sort((a, b) => Number(a.sequence - b.sequence)));
}

/** The transactions of one domain, from `first` to `last`. */
export interface Gap {
  domain: number;
  first: bigint;
  last: bigint;
}

/** What `wanted` has and `reached` has not. */
export function missing(reached: Gtid[], wanted: Gtid[]): Gap[] {
  return furthest(wanted).flatMap(({ domain, sequence }) => {
    const have = furthest(reached).find((gtid) => gtid.domain === domain)?.sequence ?? 0n;
    return have < sequence ? [{ domain, first: have + 1n, last: sequence }] : [];
  });
}

export function describeGaps(gaps: Gap[]): string {
  const describe = ({ domain, first, last }: Gap) =>
    first === last
      ? `transaction ${first} of GTID domain ${domain}`
      : `${last - first + 1n} transactions (${first} to ${last}) of GTID domain ${domain}`;
  return gaps.map(describe).join(" and ");
}
