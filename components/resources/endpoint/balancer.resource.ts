import * as pulumi from "@pulumi/pulumi";
import type { HostArgs } from "../../host/args";
import { scriptStep } from "../../host/step.resource";
import { CHECK_PORT } from "../../mariadb/ports";
import { CHECK_UNIT, ELECTOR_UNIT, NOTICE_SECONDS } from "./balancer";
import { balancerStep } from "./scripts";

export interface BalancerCheckArgs {
  /** The nodes of a running GaleraCluster. They must reach each other's port 9200. */
  nodes: HostArgs[];
  /** How long the balancer may take to notice a new writer. A planned move waits this long. The default is 20. */
  noticeSeconds?: number;
}

/** An HTTP health check that passes on exactly one node, so that a load balancer sends all writes there. */
export class BalancerCheck extends pulumi.ComponentResource {
  /** The port on which every node answers: 200 on the writer, 503 elsewhere. */
  readonly port: pulumi.Output<number>;

  constructor(name: string, args: BalancerCheckArgs, options?: pulumi.ComponentResourceOptions) {
    super("galerakit:index:BalancerCheck", name, {}, options);
    const noticeSeconds = Math.ceil(args.noticeSeconds ?? NOTICE_SECONDS);
    const steps = args.nodes.map((host) =>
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
