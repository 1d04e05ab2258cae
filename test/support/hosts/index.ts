// Hosts that keep a little state and answer as their scripts would, for fast tests of whole operations.
import timers from "node:timers/promises";
import { OperationError } from "../../../components/core/errors";
import { UnreachableError } from "../../../components/host/connection";
import { answer } from "../answers";
import { newNode, NODE_ACTIONS, OLD_DATA } from "./node";
import { newReplica, REPLICA_ACTIONS } from "./replica";

const ACTIONS = { ...NODE_ACTIONS, ...REPLICA_ACTIONS };

/**
 * `error`: the call fails and does nothing. `unreachable`: so do all later calls to that host, whose server runs on.
 * `cut off`: the call does its work, but its answer is lost.
 */
const FAULTS = ["error", "unreachable", "cut off"];

const answers = new Map();

/** Through the call's own descriptor. A sweep gives the same few answers thousands of times, so each is read once. */
function read(call, output) {
  const key = JSON.stringify([call.script, call.action, output]);
  if (!answers.has(key)) answers.set(key, answer(call, output));
  return answers.get(key);
}

function targetOf(name, number) {
  const address = `192.0.2.${number}`;
  return { name, address, host: address, port: 22, user: "root", hostKey: "" };
}

/** Makes each wait move the clock on instead of taking time. */
export function useFakeWaits() {
  beforeEach(() => {
    jest.useFakeTimers({ doNotFake: ["nextTick"] });
    jest.spyOn(timers, "setTimeout").mockImplementation(async (ms) => jest.advanceTimersByTime(ms ?? 0));
  });
  afterEach(() => {
    jest.restoreAllMocks();
    jest.useRealTimers();
  });
}

/** A healthy cluster of db1 (the writer), db2 and db3, with the replica r1 and the arbitrators that are named. */
export class Hosts {
  nodes = [1, 2, 3].map((n) => newNode(targetOf(`db${n}`, 10 + n)));
  replica = newReplica(targetOf("r1", 21));
  arbitrators;
  /** Each as "host action", followed by the SQL of a `run_sql`. */
  calls: string[] = [];
  said: string[] = [];
  /** What must never happen. It is collected and not thrown, since an operation could catch an error. */
  harm = new Set<string>();
  /** Whether a client commits before every call, if any node lets it. */
  clientsWrite = false;
  fewestServing = 3;
  private hooks: { at: RegExp | number; effect }[] = [];

  constructor({ arbitrators = [] as string[], ...ofEachNode } = {}) {
    const data = { ...OLD_DATA };
    for (const node of this.nodes) Object.assign(node, { data, writer: node.name === "db1" }, ofEachNode);
    this.arbitrators = arbitrators.map((name, n) => ({ name, target: targetOf(name, 31 + n), running: true }));
  }

  get all() {
    return [...this.nodes, ...this.arbitrators, this.replica];
  }

  get targets() {
    const targets = (hosts) => hosts.map(({ target }) => target);
    return { nodes: targets(this.nodes), arbitrators: targets(this.arbitrators), replicas: [this.replica.target] };
  }

  get serving() {
    return this.nodes.filter(({ running }) => running);
  }

  /** The names of the hosts on which a client can write. */
  get writable() {
    return this.all.filter(({ running, readOnly }) => running && readOnly === false).map(({ name }) => name);
  }

  get locked() {
    return this.all.filter(({ locked }) => locked).map(({ name }) => name);
  }

  host(name) {
    return this.all.find((host) => host.name === name);
  }

  /** The hosts that were called with this action, in order. */
  ran(action) {
    return this.calls.map((call) => call.split(" ")).flatMap(([name, called]) => (called === action ? [name] : []));
  }

  /** Runs `effect` once: just before the first call that matches, or the call with this index. */
  before(at, effect) {
    this.hooks.push({ at, effect });
  }

  fail(at, fault = "error") {
    this.before(at, (host) => (fault === "unreachable" ? (host.unreachable = true) : (host.fault = fault)));
  }

  /** Ends all faults. */
  mend() {
    this.hooks = [];
    for (const host of this.all) host.unreachable = false;
  }

  private run = async ({ name }, call, input?) => {
    const host = this.host(name);
    const line = [name, call.action, ...(call.action === "run_sql" ? [call.values.STATEMENTS] : [])].join(" ");
    const index = this.calls.push(line) - 1;
    const due = this.hooks.filter(({ at }) => (typeof at === "number" ? at === index : at.test(line)));
    this.hooks = this.hooks.filter((hook) => !due.includes(hook));
    for (const { effect } of due) effect(host);
    const open = this.serving.find(({ readOnly }) => !readOnly);
    if (this.clientsWrite && open) open.data.position++;

    const { fault } = host;
    host.fault = undefined;
    if (host.unreachable) throw new UnreachableError(`${name}: no route to host.`);
    if (fault === "error") throw new OperationError(`${name}: ${call.action} failed.`);
    const action = ACTIONS[call.script]?.[call.action] ?? (() => this.unknown(`${call.action} of ${call.script}`));
    const output = await action(host, { ...call.values, input }, this);
    if (this.writable.includes("r1") && this.writable.length > 1) this.harm.add("both sides took writes");
    if (fault) throw new UnreachableError(`${name}: it did not answer in time.`);
    return call.read ? read(call, output) : output;
  };

  unknown(what): never {
    this.harm.add(`not scripted: ${what}`);
    throw new Error(`not scripted: ${what}`);
  }

  context = {
    say: (line) => this.said.push(line),
    ssh: {
      run: this.run,
      open: async () => [],
      start: async (target, call) => ({ process: {}, result: this.run(target, call) }),
      pipe: async (source, send, sink, receive) => this.run(sink, receive, await this.run(source, send)),
      hold: async (target, call) => {
        await this.run(target, call);
        this.host(target.name).locked = true;
        return async () => (this.host(target.name).locked = false);
      },
    },
  };

  /** Gives the operation's result or its error's text. Either way, it must have done no harm and hold no lock. */
  async attempt(operation) {
    const { locked } = this;
    const outcome = await operation(this).then(
      (result) => ({ result }),
      (error) => {
        if (!(error instanceof OperationError)) throw error;
        return { error: error.message };
      },
    );
    expect([...this.harm]).toEqual([]);
    expect(this.locked.filter((name) => !locked.includes(name))).toEqual([]);
    return outcome;
  }

  /** Gives the result of an operation that must succeed. */
  async finish(operation) {
    const { result, error } = await this.attempt(operation);
    expect(error).toBeUndefined();
    return result;
  }
}

/**
 * Fails each call of a good run in turn, in each way, on fresh hosts. `check` gets the hosts, with the fault ended,
 * and the outcome.
 */
export function sweep(makeHosts, operation, check) {
  test.each(FAULTS)("each call in turn: %s", async (fault) => {
    const good = makeHosts();
    await good.finish(operation);
    const broken: string[] = [];
    let failures = 0;
    for (const [index, call] of good.calls.entries()) {
      const hosts = makeHosts();
      hosts.fail(index, fault);
      try {
        const outcome = await hosts.attempt(operation);
        if (outcome.error) failures++;
        hosts.mend();
        await check(hosts, outcome);
      } catch (error) {
        broken.push(`Call ${index}, ${call.split("\n")[0]}: ${(error as Error).message}`);
      }
    }
    if (broken.length > 0) throw new Error(broken.join("\n\n"));
    expect(failures).toBeGreaterThan(0);
  });
}
