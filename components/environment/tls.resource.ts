import * as pulumi from "@pulumi/pulumi";
import { InputError } from "../core/errors";
import { operationStep } from "../host/operation-step.resource";
import { resolveTarget, unlessAway } from "../host/step.resource";
import { certificateProblems, renewalRound } from "../resources/tls/expiry";
import type { InstallInput } from "../resources/tls/install";
import { bundleOf, certificatesIn, type KeyPair } from "../resources/tls/pem";
import type { Stack } from "../spec/stack";
import type { Blueprint, Machine, PartOptions } from "./blueprint";

export interface Authority {
  /** What clients verify the servers with: the CA's certificate and those of `tls.trust`. It is not secret. */
  certificate: pulumi.Output<string>;
  /** The CA that signs, with its key. It is secret. */
  signer: pulumi.Output<KeyPair>;
}

function ownSigner(certificate: string, key: string): pulumi.Output<KeyPair> {
  const now = new Date();
  const isValid = certificatesIn(certificate).every(
    (ca) => new Date(ca.validFrom) <= now && now < new Date(ca.validTo),
  );
  if (!isValid) throw InputError.at("tls.authority.certificate", certificateProblems(certificate, now).join(" "));
  return pulumi.secret({ certificate: bundleOf([certificate]), key });
}

function generatedSigner(name: string, clusterName: string, options: pulumi.ResourceOptions): pulumi.Output<KeyPair> {
  const step = operationStep(
    `${name}-authority`,
    { operation: "tls/authority", input: { clusterName }, generatesSecret: true },
    options,
  );
  return pulumi.secret(step.stdout).apply((text) => JSON.parse(text) as KeyPair);
}

/** The stack's CA: the user's own, or one that is made once. */
export function addAuthority(name: string, stack: Stack, options: pulumi.ResourceOptions): Authority {
  const { authority, trust } = stack.spec.tls;
  const signer = authority
    ? ownSigner(authority.certificate, authority.key.reveal() ?? "")
    : generatedSigner(name, stack.spec.cluster.name, options);
  return { signer, certificate: pulumi.unsecret(signer.apply(({ certificate }) => bundleOf([certificate, ...trust]))) };
}

/** Puts TLS_FILES on a host, renews them when they are due, and makes a running server load them. */
export function addCertificates(
  blueprint: Blueprint,
  machine: Machine,
  options: PartOptions,
  authority: Authority,
): pulumi.Resource {
  const { names, lifetime, revision } = blueprint.stack.spec.tls;
  const round = authority.signer.apply(({ certificate }) => renewalRound(certificate, lifetime, new Date()));
  const input: Record<keyof InstallInput, unknown> = {
    target: resolveTarget(machine.host),
    peers: blueprint.machines.filter(({ name }) => name !== machine.name).map(({ host }) => resolveTarget(host)),
    authority: authority.signer,
    bundle: authority.certificate,
    request: {
      commonName: machine.name,
      names: [machine.name, machine.host.address, blueprint.endpoint.address, "localhost", ...names],
      lifetimeSeconds: lifetime,
    },
    revisions: [revision, round, machine.host.revision ?? "0"],
  };
  return operationStep(
    `${blueprint.name}-${machine.name}-certificate`,
    { operation: "tls/install", input },
    unlessAway(machine.host, options),
  );
}
