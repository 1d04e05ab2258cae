// The schemas of `HostArgs` and `BastionArgs`.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { address, hostname, name, port } from "../../core/fields";
import type { BastionArgs, HostArgs } from "../../host/args";
import { hostKey, login } from "../../spec/ssh";
import { input, inputs, issuesOf, orLike, refusing, shared } from "./inputs";

/** A name that goes into paths, metrics and manifests. Outside a cluster it may be long, and have dots. */
export const label = orLike(name, /^\w[\w.-]*$/);

/** Whatever SSH can dial: a name or an IPv6 address too, but no mistyped IPv4 address. */
const DIALLED = /^(?![\d.]+$)(\w[\w.-]*|[\da-f]*:[\da-f]*:[\w:.%]*)$/i;
export const serverName = orLike(hostname, DIALLED);

/** With the line break that ends a .pub file, or the name that ssh-keyscan puts first. Old servers verify RSA. */
const PUBLIC_KEY = /^\s*(\S+ )?(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+) [A-Za-z0-9+/]+=*( .*)?\s*$/;

export const user = orLike(login, /^\w[\w.@$\\-]*$/);

const knownKey = orLike(hostKey, PUBLIC_KEY);

/** A stack can be previewed before its hosts' keys are known, and then gives empty ones. */
const key = refusing((text) => (text === "" && pulumi.runtime.isDryRun() ? [] : issuesOf(knownKey, text)));

export const bastion = shared<BastionArgs>(
  inputs({ host: serverName, port: port.optional(), user, hostKey: key }),
  "a jump host with host, user and hostKey",
);

function hostSchema(name: z.ZodType<string>, address: z.ZodType<string>): z.ZodType<HostArgs> {
  return shared<HostArgs>(
    {
      name,
      ...inputs({
        address,
        sshHost: serverName.optional(),
        sshPort: port.optional(),
        user,
        hostKey: key,
        privateKey: z.string().optional(),
        revision: z.string().optional(),
      }),
      bastion: input(bastion.optional()),
    },
    "one host: an entry of an environment's `hosts`, or an object with name, address, user and hostKey",
  );
}

/** A host whose address is only where SSH connects. */
export const anyHost = hostSchema(orLike(name, /^\P{Cc}+$/u), orLike(address, DIALLED));

/** A host that runs a server, which is known by the host's name. */
export const serverHost = hostSchema(label, orLike(address, DIALLED));

/** A member of a cluster. Galera resolves a name, but the endpoint's programs do not. */
export const memberHost = hostSchema(name, orLike(address, /^(\w[\w-]*\.)*[a-z][\w-]*\.?$/i));

/** A node to which the endpoint can lead. */
export const endpointHost = hostSchema(label, address);
