import { PATHS, TLS_FILES } from "../../host/paths";
import type { Options } from "./option-file";
import type { ServerSizes } from "./sizes";

/** The options that galerakit owns alike on nodes and on replicas: where files go, and how large they get. */
export function sharedOptions(sizes: Omit<ServerSizes, "gcacheBytes">): Options {
  return {
    datadir: PATHS.DATA_DIR,
    socket: PATHS.SOCKET,
    pid_file: "/run/mysqld/mysqld.pid",
    bind_address: "0.0.0.0",
    log_error: `${PATHS.LOG_DIR}/error.log`,
    slow_query_log_file: `${PATHS.LOG_DIR}/slow.log`,
    general_log_file: `${PATHS.LOG_DIR}/general.log`,
    innodb_log_file_size: sizes.redoLogBytes,
    log_bin: `${PATHS.BINLOG_DIR}/binlog`,
    log_slave_updates: true,
    binlog_format: "ROW",
    max_binlog_size: sizes.maxBinlogBytes,
    binlog_expire_logs_seconds: sizes.binlogRetentionSeconds,
  };
}

/** What nodes and replicas start from, and a stack's settings may change. */
export const SHARED_DEFAULTS = {
  skip_name_resolve: true,
  character_set_server: "utf8mb4",
  innodb_flush_log_at_trx_commit: 1,
  sync_binlog: 1,
};

export const TLS_OPTIONS = { ssl_ca: TLS_FILES.ca, ssl_cert: TLS_FILES.certificate, ssl_key: TLS_FILES.key };
