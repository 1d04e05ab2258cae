// Faults of one server and its host.
import type { Cause } from "./cause";

export const SERVER_CAUSES: Cause[] = [
  {
    kind: "disk-full",
    severity: "error",
    pattern: /No space left on device|Disk (is |got )?full|[Oo]perating system error (number )?28\b/,
    burst: true,
    summary: "A disk was full",
    advice:
      "Writes wait or fail until there is room. `galerakit status` shows which volume: raise its assumptions under " +
      "capacity, and run `pulumi up`. Never delete files from the data or binary log directory by hand.",
  },
  {
    kind: "out-of-memory",
    severity: "error",
    pattern: /Cannot allocate memory|Out of memory|InnoDB: (Cannot map innodb_buffer_pool|mmap\(\d+ bytes\) failed)/,
    burst: true,
    summary: "The server could not get memory",
    advice: "Lower innodb_buffer_pool_size, to about two thirds of the host's memory at most, or max_connections.",
    settings: ["innodb_buffer_pool_size", "max_connections"],
  },
  {
    kind: "open-files",
    severity: "warning",
    pattern: /Too many open files|^Could not increase number of max_open_files/,
    burst: true,
    summary: "The server ran short of file descriptors",
    advice: "Raise LimitNOFILE in its systemd unit and open_files_limit, or lower table_open_cache.",
    settings: ["open_files_limit", "table_open_cache"],
  },
  {
    kind: "bad-setting",
    severity: "error",
    pattern:
      /^(?:\S+: )?(?:unknown (?:variable|option) '(?:--)?|Error while setting value '.*' to '|Unknown suffix '.' used for variable ')(?<setting>[\w.-]{1,80})/,
    burst: true,
    summary: "The server refused a setting",
    advice: "Correct or remove it. `galerakit validate` checks names and values against the server's series.",
  },
  {
    kind: "already-running",
    severity: "error",
    pattern: /^(Can't start server ?: Bind on|InnoDB: Unable to lock |(\S+: )?Can't lock aria control file)/,
    burst: true,
    summary: "Another process holds the server's port or files",
    advice: "Find it with `ss -ltnp`. It is often the distribution's own mariadb.service.",
  },
  {
    kind: "corruption",
    severity: "error",
    pattern: /^InnoDB: (Database page corruption|Failed to read page|Corrupted page|.* is corrupted)/,
    burst: true,
    summary: "InnoDB found damaged data",
    advice:
      "Check the disk and the kernel's log. Do not repair it in place: give a node an empty data directory so that it " +
      "takes a copy from the others, reseed a replica, or restore a backup.",
  },
  {
    kind: "table-crashed",
    severity: "warning",
    pattern: /Table '(?<table>[^']{1,200})' is marked as crashed/,
    summary: "MyISAM or Aria tables were left damaged",
    advice:
      "Run REPAIR TABLE. Convert your own tables to InnoDB, which survives crashes and is what Galera replicates.",
  },
  {
    kind: "crash",
    severity: "error",
    pattern: /^\S*(mysqld|mariadbd) got (signal|exception) (?<signal>\w+)/,
    summary: "The server crashed",
    advice:
      "Read the lines before it, and install the latest release of its series. Report a repeat with its backtrace.",
  },
  {
    kind: "unclean-stop",
    severity: "warning",
    pattern: /^InnoDB: (Starting crash recovery|Database was not shut ?down normally)/,
    burst: true,
    summary: "The server started with crash recovery",
    advice:
      "It had been killed, or had lost power. If no crash is logged, look for the out-of-memory killer in " +
      "`journalctl -k`, and lower innodb_buffer_pool_size.",
    settings: ["innodb_buffer_pool_size"],
  },
  {
    kind: "needs-upgrade",
    severity: "warning",
    pattern: /^Incorrect definition of table mysql\.|(run|use) (mariadb-|mysql_)upgrade/,
    burst: true,
    summary: "The system tables are from an older release",
    advice: "Run `mariadb-upgrade --skip-write-binlog` on that server.",
  },
  {
    kind: "deadlock",
    severity: "note",
    pattern: /^InnoDB: Transactions deadlock detected/,
    summary: "Transactions deadlocked",
    advice:
      "One of each pair was rolled back and should be retried. Keep transactions short, and lock rows in one order.",
    settings: ["innodb_print_all_deadlocks"],
  },
];
