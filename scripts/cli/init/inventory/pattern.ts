// Host patterns: `db[01:03].example.com:2222`.
import { isIPv6 } from "node:net";
import { InputError } from "../../../../components/core/errors";

const MAX_HOSTS = 10_000;

function rangeValues(range: string, place: string): string[] {
  const [, from = "", to = "", step = "1"] = /^(\d*|[a-z]):(\d+|[a-z])(?::([1-9]\d*))?$/i.exec(range) ?? [];
  const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
  const numeric = /^\d+$/.test(to);
  const [first = NaN, last = NaN] = [from, to].map((end) => {
    if (numeric) return Number(end);
    return /^[a-z]$/i.test(end) ? letters.indexOf(end) : NaN;
  });
  if (!(first <= last && last - first < MAX_HOSTS)) {
    throw InputError.at(place, `[${range}] is not a host range. Write one such as [1:3], [01:09:2] or [a:c].`);
  }
  const width = from.startsWith("0") ? from.length : 0;
  const count = Math.floor((last - first) / Number(step)) + 1;
  return Array.from({ length: count }, (_, index) => first + index * Number(step)).map((value) =>
    numeric ? String(value).padStart(width, "0") : letters.charAt(value),
  );
}

function expandRanges(pattern: string, place: string): string[] {
  const [, before, range, after = ""] = /^([^[]*)\[([^\]]*)\](.*)$/.exec(pattern) ?? [];
  if (range === undefined) return [pattern];
  const [values, endings] = [rangeValues(range, place), expandRanges(after, place)];
  if (values.length * endings.length > MAX_HOSTS) throw InputError.at(place, `names more than ${MAX_HOSTS} hosts.`);
  return values.flatMap((value) => endings.map((ending) => `${before}${value}${ending}`));
}

/** The hosts that a pattern names, and the variables that it implies. */
export function expandPattern(pattern: string, place: string): { names: string[]; implied: { ansible_port?: string } } {
  // An IPv6 address has colons of its own, and brackets if a port follows.
  const [, ipv6, ipv6Port] = /^\[((?:[\da-f]*:){2,}[\da-f]*)\]:(\d+)$/i.exec(pattern) ?? [];
  if (ipv6) return { names: [ipv6], implied: { ansible_port: ipv6Port } };
  const [, hosts = pattern, port] = /^((?:[^:[]|\[[^\]]*\])+):(\d+)$/.exec(pattern) ?? [];
  const names = hosts.includes("=") ? [hosts] : expandRanges(hosts, place);
  if (!names.every((name) => isIPv6(name) || /^[\p{L}\d_][\p{L}\d_.-]*$/u.test(name))) {
    // The word is not shown: on a damaged line it may be part of a password.
    throw InputError.at(place, "expected a host such as db1, db[1:3].example.com or 192.0.2.11:2222.");
  }
  return { names, implied: port ? { ansible_port: port } : {} };
}
