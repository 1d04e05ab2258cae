import { execFileSync } from "node:child_process";
import { createPrivateKey, X509Certificate } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import fc from "fast-check";
import { DAY } from "../../../../components/core/units";
import { run as runAuthority } from "../../../../components/resources/tls/authority";
import { checkTls } from "../../../../components/resources/tls/check";
import { trustConflicts } from "../../../../components/resources/tls/decide";
import { certificateProblems, renewalRound } from "../../../../components/resources/tls/expiry";
import { issueCertificate, makeAuthority } from "../../../../components/resources/tls/issue";
import { bundleOf } from "../../../../components/resources/tls/pem";
import { tlsSchema } from "../../../../components/spec/tls";

const folder = mkdtempSync(path.join(tmpdir(), "galerakit-tls-"));
const now = new Date();
const inDays = (days) => new Date(now.getTime() + days * DAY * 1000);
const request = { commonName: "db1", names: ["db1", "192.0.2.11", "db.example.com"], lifetimeSeconds: 730 * DAY };
const openssl = (words) => execFileSync("openssl", words.split(" "), { cwd: folder, encoding: "utf8", stdio: "pipe" });
const problemsOf = (tls) => checkTls({ tls: tlsSchema.parse(tls) }).map(({ key, message }) => `${key}: ${message}`);
const P256 = "ec -pkeyopt ec_paramgen_curve:P-256";

function opensslAuthority(name, options) {
  openssl(`req -x509 -nodes -days 100 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem -newkey ${options}`);
  const read = (ending) => readFileSync(path.join(folder, `${name}.${ending}`), "utf8");
  return { certificate: read("pem"), key: read("key") };
}

function verify(authority, leaf, options) {
  writeFileSync(path.join(folder, "ca.pem"), authority.certificate);
  writeFileSync(path.join(folder, "leaf.pem"), leaf.certificate);
  return openssl(`verify -auth_level 2 -CAfile ca.pem ${options} leaf.pem`);
}

let ca, other, leaf, otherLeaf;
beforeAll(async () => {
  [ca, other] = await Promise.all([makeAuthority("shop", now), makeAuthority("shop", now)]);
  [leaf, otherLeaf] = await Promise.all([ca, other].map((signer) => issueCertificate(signer, request, now)));
});
afterAll(() => rmSync(folder, { recursive: true }));

describe("a host's certificate", () => {
  test.each(["-purpose sslserver -verify_ip 192.0.2.11", "-purpose sslclient -verify_hostname db.example.com"])(
    "passes OpenSSL's strict check with %s",
    (options) => expect(verify(ca, leaf, `-x509_strict ${options}`)).toContain("OK"),
  );

  test("fails for another address or CA", () => {
    expect(() => verify(ca, leaf, "-verify_ip 192.0.2.12")).toThrow(/mismatch/);
    expect(() => verify(other, leaf, "-purpose any")).toThrow(/issuer/);
  });

  test("belongs to its key", () => {
    expect(new X509Certificate(leaf.certificate).checkPrivateKey(createPrivateKey(leaf.key))).toBe(true);
  });

  test.each(["rsa:2048", "ec -pkeyopt ec_paramgen_curve:P-384"])(
    "comes from an own %s CA, and ends with it",
    async (kind) => {
      const own = opensslAuthority("own", kind);
      expect(problemsOf({ authority: own })).toEqual([]);
      const issued = await issueCertificate(own, request, now);
      expect(verify(own, issued, "-purpose sslserver")).toContain("OK");
      expect(new X509Certificate(issued.certificate).validTo).toBe(new X509Certificate(own.certificate).validTo);
    },
  );
});

describe("an own CA", () => {
  test("is refused if it is an intermediate", () => {
    opensslAuthority("root", P256);
    const middle = opensslAuthority("middle", `${P256} -CA root.pem -CAkey root.key`);
    expect(problemsOf({ authority: middle })).toEqual([expect.stringContaining("intermediate")]);
  });

  test.each([
    ["another's key", () => ({ ...ca, key: other.key }), /authority.key: does not belong/],
    ["a damaged key", () => ({ ...ca, key: "hunter2" }), /authority.key: is not a private key/],
    ["a host's certificate", () => leaf, /is not a CA/],
    ["a file name", () => ({ ...ca, certificate: "ca.pem" }), /not a file name/],
    ["a chain", () => ({ ...ca, certificate: ca.certificate + other.certificate }), /holds 2 certificates/],
    ["its key in clear text", () => ({ ...ca, certificate: ca.certificate + ca.key }), /holds a private key/],
    ["an Ed25519 key", () => opensslAuthority("edwards", "ed25519"), /not all clients/],
  ])("is refused with %s", (_, authority, message) => {
    expect(problemsOf({ authority: authority() })).toEqual([expect.stringMatching(message)]);
  });

  test.each(["\r\n", " ", "\n    "])("is read with %j between its lines", (separator) => {
    const certificate = ca.certificate.replaceAll("\n", separator);
    expect(problemsOf({ authority: { ...ca, certificate } })).toEqual([]);
    expect(bundleOf([certificate])).toBe(bundleOf([ca.certificate]));
  });
});

test("the stack's CA is never made twice", async () => {
  await expect(runAuthority({ clusterName: "shop" }, { firstRun: false })).rejects.toThrow("never made again");
});

describe("expiry", () => {
  test.each([
    [0, []],
    [699, []],
    [701.5, [expect.stringMatching(/CN=db1.* in 28 days. Renew it with `pulumi up`/)]],
    [731, [expect.stringContaining("expired on")]],
    [-2, [expect.stringContaining("not valid before")]],
  ])("after %d days", (days, expected) =>
    expect(certificateProblems(leaf.certificate, inDays(days))).toEqual(expected),
  );

  test("an unreadable certificate is a problem", () => expect(certificateProblems("", now)).toHaveLength(1));

  test("a certificate is due by half of its lifetime, whenever it was issued", () => {
    const round = (days) => renewalRound(ca.certificate, 730 * DAY, inDays(days));
    fc.assert(
      fc.property(fc.nat(9000), (issued) => round(issued + 365) === round(issued) + 1),
      { seed: 1, numRuns: 30 },
    );
    expect(round(360)).toBe(round(0));
  });
});

describe("a change of CA", () => {
  const stage = (index) =>
    [
      { certificate: leaf.certificate, bundle: ca.certificate },
      { certificate: leaf.certificate, bundle: ca.certificate + other.certificate },
      { certificate: otherLeaf.certificate, bundle: ca.certificate + other.certificate },
      { certificate: otherLeaf.certificate, bundle: other.certificate },
    ][index];
  const pairs = [0, 1, 2, 3].flatMap((from) => [0, 1, 2, 3].map((to) => [from, to]));

  test.each(pairs)("from stage %d to %d is allowed only one stage at a time, or while stopped", (from, to) => {
    const conflicts = (running) => trustConflicts(stage(to), [{ name: "db2", running, ...stage(from) }]);
    expect(conflicts(true).length === 0).toBe(Math.abs(from - to) <= 1);
    expect(conflicts(false)).toEqual([]);
  });
});
