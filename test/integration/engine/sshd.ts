import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import path from "node:path";
import execa from "execa";
import { waitFor } from "../../../components/core/wait";
import { ensurePackages } from "../../../scripts/lab/system-packages";

// Below the range that the kernel hands out, so that no plugin that starts later gets a port that is meant to be closed.
let nextPort = 24000;

export async function freePort() {
  for (;;) {
    const port = nextPort++;
    const server = createServer().listen(port, "127.0.0.1");
    try {
      await once(server, "listening");
    } catch (error) {
      if (error.code === "EADDRINUSE") continue;
      throw error;
    }
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
}

export function makeKey(folder, name, { type = "ed25519", passphrase = "" } = {}) {
  const file = path.join(folder, name);
  execa.sync("ssh-keygen", ["-q", "-t", type, "-N", passphrase, "-f", file]);
  return { file, privateKey: readFileSync(file, "utf8"), publicKey: readFileSync(`${file}.pub`, "utf8") };
}

async function ensureSshd() {
  if (existsSync("/usr/sbin/sshd")) return;
  if (userInfo().uid === 0) {
    // With this file, Debian's package does not start a server on port 22.
    mkdirSync("/etc/ssh", { recursive: true });
    writeFileSync("/etc/ssh/sshd_not_to_be_run", "galerakit's tests installed sshd. Remove this file to run it.\n");
  }
  await ensurePackages(["openssh-server"], { purpose: "The engine's test suite" });
}

/** A real OpenSSH server on 127.0.0.1 that lets the current user in with the given keys. */
export async function startSshd(folder, hostKeys, userKeys) {
  await ensureSshd();
  const port = await freePort();
  const authorized = path.join(folder, `authorized-${port}`);
  writeFileSync(authorized, userKeys.map((key) => key.publicKey).join(""));
  if (userInfo().uid === 0) mkdirSync("/run/sshd", { recursive: true });
  const options = [
    `ListenAddress=127.0.0.1:${port}`,
    `AuthorizedKeysFile="${authorized}"`,
    ...hostKeys.map((key) => `HostKey="${key.file}"`),
    // The user's own start-up files may print, or take long.
    ...[`SetEnv="HOME=${folder}"`, "PermitUserRC=no"],
    ...["StrictModes=no", "PidFile=none", "UsePAM=no", "AcceptEnv=ACCEPTED", "MaxStartups=100"],
  ];
  const server = execa("/usr/sbin/sshd", ["-D", "-e", "-f", "/dev/null", ...options.map((option) => `-o${option}`)], {
    reject: false,
  });
  let log = "";
  let ended;
  server.stderr.on("data", (text) => (log += text));
  server.then((result) => (ended = result));
  const listening = () => {
    if (ended) throw new Error(`sshd did not start.\n${log}`);
    return log.includes("Server listening");
  };
  await waitFor("sshd", listening, { timeoutSeconds: 30, intervalMs: 50 });
  return {
    connection: { host: "127.0.0.1", port, user: userInfo().username, dialErrorLimit: 0 },
    log: () => log,
    stop: () => (server.kill(), server),
  };
}
