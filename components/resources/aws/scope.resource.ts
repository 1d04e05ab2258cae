import { createRequire } from "node:module";
import type * as Aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { InputError } from "../../core/errors";

export const TAGS = {
  environment: "galerakit:environment",
  host: "galerakit:host",
  revision: "galerakit:revision",
  volume: "galerakit:volume",
} as const;

/** What all parts of one AwsHosts share. */
export interface Scope {
  aws: typeof Aws;
  /** The start of every resource's name. */
  name: string;
  parent: pulumi.Resource;
  /** The value of the tag by which this environment's instances and volumes are found. */
  environment: string;
  protect: boolean;
  /** The user's tags, with a `Name` that ends in `part`. */
  tags: (part: string) => Record<string, pulumi.Input<string>>;
}

/** The SDK is large and optional, so it is loaded only by programs that make something on AWS. */
export function loadAws(): typeof Aws {
  const load = createRequire(__filename);
  try {
    load.resolve("@pulumi/aws");
  } catch {
    throw InputError.at("aws", "needs the package @pulumi/aws. Install it with: npm install @pulumi/aws@7");
  }
  return load("@pulumi/aws") as typeof Aws;
}
