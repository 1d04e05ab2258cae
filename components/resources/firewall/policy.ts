// Rules as a firewalld policy. A policy runs before every zone, so it needs no zone of its own, takes no source out
// of the zone that it is in, and can refuse what a zone would admit.
import { z } from "zod";
import { network } from "../../core/fields";
import { readArguments } from "../../core/issues";
import { allowSchema, forwardSchema } from "../../spec/firewall";
import { cidrOf } from "./ranges";
import type { Rules } from "./rules";
import type { PolicyValues } from "./scripts";

/** The policy that holds a host's own rules. Each ForwardRule has another. */
export const HOST_POLICY = "galerakit";

const VRRP = "112";

/** One part of a rich rule, such as `port port="3306" protocol="tcp"`. */
type Element = [name: string, attributes?: Record<string, string | number>];

interface RichRule {
  /** Lower runs first. */
  priority?: number;
  /** Without one, the rule covers IPv6 too. */
  source?: string;
  elements: Element[];
}

// An empty list of sources is valid here: it admits nobody.
const from = z.array(network);
export const forwardRule = forwardSchema.extend({ from });
export const rulesSchema = z.strictObject({
  restrict: z.array(allowSchema.extend({ from })).default([]),
  allow: z.array(allowSchema.extend({ from })).default([]),
  forward: z.array(forwardRule).default([]),
  vrrpFrom: from.default([]),
});

export type GivenRules = z.input<typeof rulesSchema>;

/** The one spelling of a source in a rule: a single address has no /32. */
const canonical = (source: string) => cidrOf(source).replace(/\/32$/, "");

function richRules({ restrict, allow, forward, vrrpFrom }: Rules): RichRule[] {
  const each = (sources: string[], ...elements: Element[]) =>
    [...new Set(sources.map(canonical))].sort().map((source) => ({ source, elements }));
  return [
    ...[...restrict, ...allow].flatMap(({ port, protocol, from }) =>
      each(from, ["port", { port, protocol }], ["accept"]),
    ),
    ...each(vrrpFrom, ["protocol", { value: VRRP }], ["accept"]),
    // firewalld admits what it has forwarded before it looks at any rule, so neither port needs opening.
    ...forward.flatMap(({ port, protocol, toPort, destination, from }) => {
      const match: Element[] = destination ? [["destination", { address: destination }]] : [];
      return each(from, ...match, ["forward-port", { port, protocol, "to-port": toPort }]);
    }),
    ...restrict.map(({ port, protocol }): RichRule => ({
      priority: 1,
      elements: [["port", { port, protocol }], ["reject"]],
    })),
  ];
}

function parts({ priority, source, elements }: RichRule): string[] {
  const head = { ...(priority && { priority }), ...(source && { family: "ipv4" }) };
  const sources: Element[] = source ? [["source", { address: source }]] : [];
  const all: Element[] = [["rule", head], ...sources, ...elements];
  return all.map(([name, attributes = {}]) =>
    [name, ...Object.entries(attributes).map(([key, value]) => `${key}="${value}"`)].join(" "),
  );
}

function xml(rule: RichRule): string {
  const [head, ...elements] = parts(rule);
  return `  <${head}>${elements.map((element) => `<${element}/>`).join("")}</rule>`;
}

/**
 * The variables of resources/firewall/firewall.sh. Each rule is there twice: for the policy's file, and spelled as
 * firewall-cmd prints it, so that the running firewall can be changed without a reload.
 */
export function policyValues(name: string, given: GivenRules): PolicyValues {
  const rules = readArguments(rulesSchema, given);
  const rich = richRules(rules);
  const lines = (render: (rule: RichRule) => string) =>
    [...new Set(rich.map(render))].map((line) => `\n${line}`).join("");
  const claimed = [...rules.restrict, ...rules.forward].map(({ port, protocol }) => `${port}/${protocol}`);
  return {
    POLICY: name,
    CLAIMED_PORTS: [...new Set(claimed)],
    RULES: `${lines((rule) => parts(rule).join(" "))}\n`,
    RULES_XML: `${lines(xml)}\n`,
  };
}
