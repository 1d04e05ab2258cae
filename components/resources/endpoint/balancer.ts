// What a load balancer and the nodes' health check agree on.
import { PATHS } from "../../host/paths";
import { CHECK_PORT } from "../../mariadb/ports";

/** The fastest settings that a Network Load Balancer allows. */
export const HEALTH_CHECK = { intervalSeconds: 5, timeoutSeconds: 3, threshold: 2 } as const;

/** How long a balancer with those settings may take to notice a new writer. */
export const NOTICE_SECONDS = HEALTH_CHECK.intervalSeconds * (HEALTH_CHECK.threshold + 2);

function unit(description: string, service: string[]): string {
  return [
    "[Unit]",
    `Description=${description}`,
    // At shutdown these stop after the server, which hands the role over as it goes.
    "Before=galerakit-mariadb.service",
    "StartLimitIntervalSec=0",
    "",
    "[Service]",
    ...service,
    "Restart=always",
    "RestartSec=1",
    "NoNewPrivileges=yes",
    "",
    "[Install]",
    "WantedBy=multi-user.target",
  ].join("\n");
}

export const ELECTOR_UNIT = unit("galerakit: election of the one writer", [
  `ExecStart=${PATHS.PROGRAM_DIR}/writer elect`,
  "RuntimeDirectory=galerakit-writer",
  "RuntimeDirectoryPreserve=yes",
]);

/** What listens on the network has no privileges and no way into the database: it reads one file. */
export const CHECK_UNIT = unit("galerakit: health check for the load balancer", [
  `ExecStart=/usr/bin/socat -lf /dev/null -T5 -t3 TCP4-LISTEN:${CHECK_PORT},fork,reuseaddr,backlog=64,max-children=64 "EXEC:${PATHS.PROGRAM_DIR}/writer answer"`,
  "DynamicUser=yes",
  "SuccessExitStatus=143",
]);
