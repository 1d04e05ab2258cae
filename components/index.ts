import "./sdk.resource";

export type { BastionArgs, HostArgs } from "./host/args";
export { HostFirewall, type ForwardArgs, type HostFirewallArgs, type PortArgs } from "./firewall/firewall.resource";
export { ForwardRule, type ForwardRuleArgs } from "./firewall/forward-rule.resource";
export { Protocol } from "./firewall/schema";
export { LogRotation, type LogRotationArgs } from "./logs/rotation.resource";
export { Filesystem, StorageMode } from "./storage/schema";
export { LvmVolumes, type LvmVolumesArgs, type VolumeArgs } from "./storage/volumes.resource";
export { BalancerCheck, type BalancerCheckArgs } from "./endpoint/balancer.resource";
export { FloatingEndpoint, type FloatingEndpointArgs } from "./endpoint/floating.resource";
export { deployStack } from "./environment/deploy.resource";
export type {
  DatabaseArgs,
  GaleraClusterArgs,
  ReplicationArgs,
  RepositoryArgs,
  ServerSizesArgs,
  UserArgs,
} from "./galera/args";
export { LocalWrites } from "./galera/schema";
export { GaleraCluster } from "./galera/cluster.resource";
export {
  BackupSchedule,
  type BackupScheduleArgs,
  type OffsiteArgs,
  type S3Args,
  type SftpArgs,
} from "./backup/schedule.resource";
export type {
  QuadletReplicaArgs,
  ReplicaClusterArgs,
  ReplicaConnectionArgs,
  ReplicaFilterArgs,
  ReplicaParallelArgs,
  ReplicaSeedArgs,
  ReplicaSizeArgs,
  ReplicaSourceArgs,
  ReplicaSourceTlsArgs,
} from "./replica/args";
export { QuadletReplica } from "./replica/replica.resource";
export { AwsHosts, type AwsMachine } from "./aws/hosts.resource";
export { AwsRole, EbsUse } from "./aws/args";
export type { AwsBastionArgs, AwsHostArgs, AwsHostsArgs, AwsIngressArgs, AwsVpcArgs, EbsVolumeArgs } from "./aws/args";
export { EbsType } from "./aws/schema";
