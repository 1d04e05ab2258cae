// An Ansible inventory, whatever its format, and Ansible's rules for membership and variables.

export type Variables = Record<string, unknown>;

export interface Group {
  hosts: Set<string>;
  children: Set<string>;
  variables: Variables;
}

export class Inventory {
  /** Each host's own variables, in the order of first mention. */
  readonly hosts = new Map<string, Variables>();
  readonly groups = new Map<string, Group>();
  /** What group_vars/ gives each group. */
  readonly groupFiles = new Map<string, Variables>();

  /** The group of that name, which is added if it is new. */
  group(name: string): Group {
    const group = this.groups.get(name) ?? { hosts: new Set(), children: new Set(), variables: {} };
    this.groups.set(name, group);
    return group;
  }

  addHost(name: string, group: string, variables: Variables): void {
    this.hosts.set(name, { ...this.hosts.get(name), ...variables });
    this.group(group).hosts.add(name);
  }

  /** The groups below one, at any depth. It is among them itself only in a loop. */
  descendantsOf(name: string): Set<string> {
    const found = new Set(this.groups.get(name)?.children);
    for (const child of found) this.groups.get(child)?.children.forEach((grandchild) => found.add(grandchild));
    return found;
  }

  membersOf(name: string): string[] {
    const groups = [name, ...this.descendantsOf(name)].map((each) => this.groups.get(each));
    return [...this.hosts.keys()].filter((host) => name === "all" || groups.some((group) => group?.hosts.has(host)));
  }

  /**
   * A host wins over group_vars/, and that over the inventory's own group variables. Within each of the two, a child
   * wins over its parent. Among equals, priority decides, then the later name.
   */
  variablesOf(host: string): Variables {
    const priority = (name: string) => Number(this.group(name).variables.ansible_group_priority ?? 1);
    const groups = [...this.groups.keys()]
      .filter((name) => this.membersOf(name).includes(host))
      .sort((a, b) => this.depthOf(a) - this.depthOf(b) || priority(a) - priority(b) || (a < b ? -1 : 1));
    const layers = [
      ...groups.map((name) => this.group(name).variables),
      ...groups.map((name) => this.groupFiles.get(name) ?? {}),
      this.hosts.get(host) ?? {},
    ];
    return Object.fromEntries(layers.flatMap((layer) => Object.entries(layer)));
  }

  private depthOf(name: string): number {
    if (name === "all") return 0;
    const parents = [...this.groups].filter(([, group]) => group.children.has(name));
    return 1 + Math.max(0, ...parents.map(([parent]) => this.depthOf(parent)));
  }
}
