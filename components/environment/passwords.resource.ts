import * as pulumi from "@pulumi/pulumi";
import type { Secret } from "../core/secret";
import { operationStep } from "../host/operation-step.resource";

/** The stack's password, or else one that is generated once and kept in the encrypted state. */
export function passwordOf(name: string, given: Secret | undefined, parent: pulumi.Resource): pulumi.Output<string> {
  const password = given?.reveal();
  if (password !== undefined) return pulumi.secret(password);
  return pulumi.secret(
    operationStep(
      `${name}-password`,
      { operation: "environment/password", input: {}, generatesSecret: true },
      { parent },
    ).stdout,
  );
}
