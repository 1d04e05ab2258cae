import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { readAsset } from "../../core/assets";
import { address as addressField } from "../../core/fields";
import type { HostArgs } from "../../host/args";
import { scriptStep } from "../../host/step.resource";
import { clusterSchema } from "../../spec/cluster";
import { endpointHost } from "../arguments/hosts.resource";
import { input } from "../arguments/inputs";
import { readComponent } from "../arguments/read.resource";
import { repeatedNames, signature } from "../arguments/rules";
import { renderKeepalived, routerIdOf } from "./keepalived";
import { floatingStep } from "./scripts";

export interface FloatingEndpointArgs {
  /** A free address in the nodes' network. Changing it cuts off the clients of the old one. */
  address: pulumi.Input<string>;
  /** The nodes of a `GaleraCluster`. IP protocol 112 must be open between them. */
  nodes: HostArgs[];
  /** The VRRP router ID, from 1 to 255. The default is the address's last number. */
  routerId?: number;
}

const FLOATING_ENDPOINT = signature<FloatingEndpointArgs>("FloatingEndpoint")(
  { address: input(addressField), nodes: z.array(endpointHost), routerId: clusterSchema.shape.virtualRouterId },
  { rules: [({ nodes }) => repeatedNames({ nodes })] },
);

/** An address that keepalived keeps on one healthy Galera node, which makes that node the writer. */
export class FloatingEndpoint extends pulumi.ComponentResource {
  constructor(name: string, args: FloatingEndpointArgs, options?: pulumi.ComponentResourceOptions) {
    const checked = readComponent(FLOATING_ENDPOINT, name, args);
    super("galerakit:index:FloatingEndpoint", name, {}, options);
    const addresses = pulumi.output(checked.nodes.map((node) => node.address));
    for (const host of checked.nodes) {
      const values = pulumi.all([checked.address, host.address, addresses]).apply(([endpoint, address, all]) => {
        const routerId = routerIdOf(endpoint, checked.routerId);
        return {
          ADDRESS: address,
          ENDPOINT: endpoint,
          CONFIG: renderKeepalived({ endpoint, routerId, address, peers: all.filter((peer) => peer !== address) }),
          UNIT_TEXT: readAsset("resources/endpoint/galerakit-endpoint.service"),
        };
      });
      scriptStep(name, { host, step: "endpoint", script: floatingStep, values }, { parent: this });
    }
    this.registerOutputs({});
  }
}
