// What each kind of host is. Code that depends on one of these facts asks this table, and does not list roles.
import type { ServerRole } from "../mariadb/settings/rules";
import type { StackSpec } from "./schema";
import type { HostSpec } from "./ssh";

export type Role = ServerRole | "arbitrator";

interface RoleFacts {
  /** What messages call such a host. */
  noun: string;
  /** The key under which a stack file lists these hosts. */
  section: string;
  hostsIn: (spec: StackSpec) => Record<string, HostSpec>;
  /** The word for all of them in a firewall rule's `hosts`. */
  group: string;
  /** The step that installs its service. Hosts keep a record under this name, so it cannot change. */
  step: string;
  /** Whether it is a member of the cluster, and so counts towards quorum. */
  votes: boolean;
  /** Whether it runs a MariaDB server, and so has volumes, logs to rotate and a port for clients. */
  storesData: boolean;
  /** Whether the endpoint can lead to it. */
  servesEndpoint: boolean;
  /** Whether it follows other servers by replication, and so writes relay logs. */
  replicates: boolean;
  /** Whether its server comes from a container image, and not from the host's packages. */
  runsInContainer: boolean;
}

export const ROLES: Record<Role, RoleFacts> = {
  galera: {
    noun: "node",
    section: "cluster.nodes",
    hostsIn: (spec) => spec.cluster.nodes,
    group: "nodes",
    step: "server",
    votes: true,
    storesData: true,
    servesEndpoint: true,
    replicates: false,
    runsInContainer: false,
  },
  arbitrator: {
    noun: "arbitrator",
    section: "cluster.arbitrators",
    hostsIn: (spec) => spec.cluster.arbitrators,
    group: "arbitrators",
    step: "arbitrator",
    votes: true,
    storesData: false,
    servesEndpoint: false,
    replicates: false,
    runsInContainer: false,
  },
  replica: {
    noun: "replica",
    section: "replicas",
    hostsIn: (spec) => spec.replicas,
    group: "replicas",
    step: "replica",
    votes: false,
    storesData: true,
    servesEndpoint: false,
    replicates: true,
    runsInContainer: true,
  },
};

export const ROLE_NAMES = Object.keys(ROLES) as Role[];

/** A Galera node: a member of the cluster that holds its data. */
export const isNode = ({ role }: { role: Role }): boolean => ROLES[role].votes && ROLES[role].storesData;
