// `galerakit size` and `galerakit comment`, in a real git repository and against a local HTTP server.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import execa from "execa";
import { packageRoot } from "../../../../../components/core/assets";
import { findPullRequest } from "../../../../../scripts/cli/comment/context";
import { keepComment } from "../../../../../scripts/cli/comment/github";
import { SAMPLE } from "../../../capacity/support";

const MARKER = "<!-- galerakit:size -->";
const folder = realpathSync(mkdtempSync(path.join(tmpdir(), "galerakit size ü-")));
const write = (name, content) => writeFileSync(path.join(folder, name), content);
const git = (...args) =>
  execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args], { cwd: folder });

let comments, requests, interfere, apiUrl;
const server = createServer(async (request, response) => {
  const url = new URL(request.url, apiUrl);
  const body = await text(request);
  requests.push(`${request.method} ${url.pathname}`);
  const answer = (status, value, headers = {}) => response.writeHead(status, headers).end(JSON.stringify(value));
  if (request.headers.authorization !== "Bearer test-token") return answer(401, { message: "Bad credentials" });
  if (interfere?.(request.method, url.pathname, answer)) return;
  if (url.pathname === "/user") return answer(403, { message: "Resource not accessible by integration" });
  if (request.method === "GET") {
    const page = Number(url.searchParams.get("page") ?? 1);
    const link = `<${apiUrl}${url.pathname}?page=${page + 1}>; rel="next"`;
    return answer(200, comments.slice((page - 1) * 100, page * 100), page * 100 < comments.length ? { link } : {});
  }
  if (request.method === "POST") comments.push({ id: comments.length, user: { type: "Bot" }, ...JSON.parse(body) });
  else Object.assign(comments[Number(url.pathname.split("/").at(-1))], JSON.parse(body));
  answer(200, {});
});

const galerakit = (...args) =>
  execa(process.execPath, [path.join(packageRoot, "scripts/galerakit.js"), ...args], {
    cwd: folder,
    reject: false,
    extendEnv: false,
    env: {
      PATH: process.env.PATH,
      GITHUB_API_URL: apiUrl,
      GITHUB_TOKEN: "test-token",
      GITHUB_REPOSITORY: "acme/db",
      GITHUB_EVENT_PATH: path.join(folder, "event.json"),
      GITHUB_STEP_SUMMARY: path.join(folder, "summary.md"),
    },
  });
const keep = (body, updateOnly = false) =>
  keepComment({ apiUrl, token: "test-token", repository: "acme/db", number: 7 }, MARKER, MARKER + body, updateOnly);

beforeAll(async () => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  apiUrl = `http://127.0.0.1:${server.address().port}`;
  mkdirSync(path.join(folder, "stacks"));
  write("Pulumi.yaml", "name: p\nstackConfigDir: stacks\n");
  for (const name of ["prod", "gone", "same"]) write(`stacks/Pulumi.${name}.yaml`, SAMPLE);
  write("stacks/Pulumi.other.yaml", "config:\n  app:size: 1\n");
  write("stacks/Pulumi.mended.yaml", SAMPLE.replace("2013 MB", "2013"));
  write("stacks/Pulumi.fitted.yaml", SAMPLE.replace(/growth:.*week/s, "growth: { history: sizes.csv }"));
  write("stacks/sizes.csv", "date,size\n2026-01-01,2 GB\n2026-02-01,3 GB\n");
  git("init", "-q");
  git("add", ".");
  git("commit", "-qm", "before", "--no-gpg-sign");
  const sha = git("rev-parse", "HEAD").toString().trim();
  write("event.json", JSON.stringify({ pull_request: { number: 7, base: { sha } } }));
  rmSync(path.join(folder, "stacks/Pulumi.gone.yaml"));
  for (const name of ["new", "mended"]) write(`stacks/Pulumi.${name}.yaml`, SAMPLE);
  write("stacks/Pulumi.prod.yaml", SAMPLE.replace("2013 MB", "2500 MB\n    guardrails: { largestIncrease: 10% }"));
  write("stacks/sizes.csv", "date,size\n2026-01-01,2 GB\n2026-02-01,5 GB\n");
});
beforeEach(() => void ([comments, requests, interfere] = [[], [], undefined]));
afterAll(() => {
  server.close().closeAllConnections();
  rmSync(folder, { recursive: true });
});

test("size --json has the baseline and the hosts at the top", async () => {
  const { stdout, exitCode } = await galerakit("size", "same", "--json");
  const { baseline, hosts } = JSON.parse(stdout);
  expect([exitCode, baseline.totalBytes]).toEqual([0, 352e9]);
  expect(hosts.map(({ role }) => role)).toEqual(["galera", "galera", "galera", "replica"]);
  expect(hosts[0].volumes[0]).toMatchObject({ name: "data", fillsOn: expect.stringMatching(/^20\d\d-/) });
});

test("size --base compares every stack, and its history, with a commit", async () => {
  const { stdout, stderr, exitCode } = await galerakit("size", "--base", "HEAD", "--json");
  const statuses = JSON.parse(stdout).stacks.map(({ stack, comparison }) => `${stack} ${comparison.status}`);
  expect(statuses.join()).toBe("fitted changed,mended added,new added,prod changed,same unchanged,gone removed");
  expect(stderr).toMatch(/mended --base: .*counts as new.*prod capacity.guardrails.largestIncrease/s);
  expect(exitCode).toBe(1);
});

test("an unknown base is bad input", async () => {
  expect(await galerakit("size", "same", "--base=--help")).toMatchObject({ exitCode: 2, stdout: "" });
});

test("comment posts and writes the summary before a guardrail fails it", async () => {
  expect((await galerakit("comment", "prod")).exitCode).toBe(1);
  expect(requests).toEqual(["GET /repos/acme/db/issues/7/comments", "POST /repos/acme/db/issues/7/comments"]);
  expect(comments[0].body).toMatch(/grows by 423 GiB.*breaks 1 guardrail/s);
  expect(readFileSync(path.join(folder, "summary.md"), "utf8")).toBe(`${comments[0].body}\n`);
});

test("comment posts a stack's errors before they fail it", async () => {
  write("broken.yaml", SAMPLE.replace("2013 MB", "2013"));
  expect((await galerakit("comment", "broken.yaml")).exitCode).toBe(2);
  expect(comments[0].body).toContain("broken.yaml:20 capacity.databaseSize");
});

test("one comment is kept up to date, on any page, and a person's copy is left alone", async () => {
  comments = Array.from({ length: 250 }, (_, id) => ({ id, body: `${MARKER} pasted`, user: { type: "User" } }));
  expect([await keep("a"), await keep("b"), await keep("b")]).toEqual(["posted", "updated", "unchanged"]);
  expect(comments.filter(({ body }) => !body.endsWith("pasted"))).toMatchObject([{ id: 250, body: `${MARKER}b` }]);
});

test("a personal token finds its own comment", async () => {
  comments = ["me", "you"].map((login, id) => ({ id, body: MARKER, user: { type: "User", login } }));
  interfere = (_, route, answer) => route === "/user" && answer(200, { login: "me" });
  await keep("a");
  expect(comments.map(({ body }) => body)).toEqual([`${MARKER}a`, MARKER]);
});

test("with nothing to say, it starts no comment", async () => {
  expect([await keep("a", true), comments]).toEqual(["not needed", []]);
});

test("a failed listing is tried again, and a failed post is not", async () => {
  interfere = (method, _, answer) =>
    (requests.length === 1 || method === "POST") && answer(502, {}, { "retry-after": 0 });
  await expect(keep("a")).rejects.toThrow(/502 to POST/);
  expect(requests.map((request) => request.split(" ")[0])).toEqual(["GET", "GET", "POST"]);
});

test("the token goes to no other origin, and over no open network", async () => {
  const link = `<${apiUrl.replace("127.0.0.1", "localhost")}/next>; rel="next"`;
  interfere = (_, __, answer) => answer(200, [], { link });
  await expect(keep("a")).rejects.toThrow(/must not get the token/);
  expect(requests).toHaveLength(1);
  const env = { GITHUB_TOKEN: "t", GITHUB_API_URL: "http://git.example.com" };
  expect(() => findPullRequest({ repo: "acme/db", pr: "7" }, env)).toThrow(/GITHUB_API_URL/);
});
