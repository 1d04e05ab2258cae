import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import type { HostArgs } from "../../host/args";
import { scriptStep } from "../../host/step.resource";
import { CHECK_PORT } from "../../mariadb/ports";
import { endpointHost } from "../arguments/hosts.resource";
import { readComponent } from "../arguments/read.resource";
import { repeatedNames, signature } from "../arguments/rules";
import { CHECK_UNIT, ELECTOR_UNIT, NOTICE_SECONDS } from "./balancer";
import { balancerStep } from "./scripts";

export interface BalancerCheckArgs {
  /** The nodes of a running GaleraCluster. They must reach each other's port 9200. */
  nodes: HostArgs[];
  /** How long the balancer may take to notice a new writer. A planned move waits this long. The default is 20. */
  noticeSeconds?: number;
}

const BALANCER_CHECK = signature<BalancerCheckArgs>("BalancerCheck")(
  { nodes: z.array(endpointHost), noticeSeconds: z.number().min(0).default(NOTICE_SECONDS).transform(Math.ceil) },
  { rules: [({ nodes }) => repeatedNames({ nodes })] },
);

/** An HTTP health check that passes on exactly one node, so that a load balancer sends all writes there. */
export class BalancerCheck extends pulumi.ComponentResource {
  /** The port on which every node answers: 200 on the writer, 503 elsewhere. */
  readonly port: pulumi.Output<number>;

  constructor(name: string, args: BalancerCheckArgs, options?: pulumi.ComponentResourceOptions) {
    const { nodes, noticeSeconds } = readComponent(BALANCER_CHECK, name, args);
    super("galerakit:index:BalancerCheck", name, {}, options);
    const steps = nodes.map((host) =>
      scriptStep(
        name,
        {
          host,
          step: "writer-check",
          script: balancerStep,
          values: pulumi
            .output(host.address)
            .apply((ADDRESS) => ({ ADDRESS, CHECK_PORT, NOTICE_SECONDS: noticeSeconds, ELECTOR_UNIT, CHECK_UNIT })),
        },
        { parent: this },
      ),
    );
    this.port = pulumi.all(steps.map((step) => step.id)).apply(() => CHECK_PORT);
    this.registerOutputs({ port: this.port });
  }
}
