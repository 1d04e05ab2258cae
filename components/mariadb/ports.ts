// The ports of a Galera node.

export const DATABASE_PORT = 3306;
export const GROUP_PORT = 4567;
export const INCREMENTAL_TRANSFER_PORT = 4568;
export const STATE_TRANSFER_PORT = 4444;
/** Where a node tells a load balancer whether it is the writer. */
export const CHECK_PORT = 9200;
/** Forwarded to the database's port, for replicas only. */
export const DEFAULT_REPLICA_PORT = 30306;
