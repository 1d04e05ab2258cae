import * as pulumi from "@pulumi/pulumi";
import { readAsset } from "../../core/assets";
import { InputError } from "../../core/errors";
import { address as addressField } from "../../core/fields";
import type { HostArgs } from "../../host/args";
import { scriptStep } from "../../host/step.resource";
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

/** An address that keepalived keeps on one healthy Galera node, which makes that node the writer. */
export class FloatingEndpoint extends pulumi.ComponentResource {
  constructor(name: string, args: FloatingEndpointArgs, options?: pulumi.ComponentResourceOptions) {
    super("galerakit:index:FloatingEndpoint", name, {}, options);
    const { routerId: given } = args;
    if (given !== undefined && !(Number.isInteger(given) && given >= 1 && given <= 255)) {
      throw InputError.at(`${name}.routerId`, `${given} is no VRRP router ID. Use a whole number from 1 to 255.`);
    }
    const addresses = pulumi.output(args.nodes.map((node) => node.address));
    for (const host of args.nodes) {
      const values = pulumi.all([args.address, host.address, addresses]).apply(([endpoint, address, all]) => {
        const issue = addressField.array().safeParse([endpoint, ...all]).error?.issues[0];
        if (issue) throw InputError.at(name, issue.message);
        const routerId = routerIdOf(endpoint, given);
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
