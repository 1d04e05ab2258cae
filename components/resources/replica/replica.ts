// One replica's host, as operations use it.
import { OperationError } from "../../core/errors";
import { waitFor } from "../../core/wait";
import type { Call } from "../../host/descriptor";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { parseRows } from "../../mariadb/rows";
import { assessReplica, SOURCE_LOG_ERROR, whyNoServer, type ReplicaStatus } from "./assess";
import { liveClusterConnection, observeReplica, type ReplicaFacts, type ServerFacts } from "./facts";
import { formatFork, type Fork } from "./forks";
import type { Passwords, ReplicaPlan } from "./plan";
import { replicaControl, replicaObserver } from "./scripts";
import { connectionStatements } from "./statements";

/** The facts of a replica whose server answers. */
export type RunningFacts = ReplicaFacts & { server: ServerFacts; plan: ReplicaPlan };

const CONNECT_SECONDS = 60;

/** The values of an action that executes SQL as part of its work. */
export const withSql = (statements: string[]) => ({ STATEMENTS: statements.join(";\n") });

export class Replica {
  constructor(
    readonly context: Context,
    readonly target: Target,
  ) {}

  say(text: string): void {
    this.context.say(`${this.target.name}: ${text}`);
  }

  error(text: string): OperationError {
    return new OperationError(`${this.target.name}: ${text}`);
  }

  run<Result>(call: Call<Result>): Promise<Result> {
    return this.context.ssh.run(this.target, call);
  }

  /** The statements stay out of the binary logs. */
  async sql(...statements: string[]): Promise<string[][]> {
    return parseRows(await this.run(replicaControl.run_sql(withSql(statements))));
  }

  observe(): Promise<ReplicaFacts> {
    return observeReplica(this.context.ssh, this.target);
  }

  /** Throws, with the reason, unless the server answers. */
  async observeRunning(): Promise<RunningFacts> {
    const facts = await this.observe();
    const { server, plan } = facts;
    if (server && plan) return { ...facts, server, plan };
    throw this.error(whyNoServer(facts));
  }

  /** Like `observeRunning`, after doing what the replica's watch would do if an operation did not hold its lock. */
  async observeFollowing(): Promise<RunningFacts> {
    const facts = await this.observeRunning();
    if (!facts.detour && liveClusterConnection(facts)?.receiveError?.code !== SOURCE_LOG_ERROR) return facts;
    await this.run(replicaControl.follow_cluster());
    return this.observeRunning();
  }

  /** Marks it for those of the cluster's forks that it is not clear of, and gives its facts with them. */
  async withForks<Facts extends ReplicaFacts>(facts: Facts, ofCluster: Fork[]): Promise<Facts> {
    if (facts.data !== "seeded" || facts.promoted) return facts;
    const fresh = ofCluster.filter(({ id }) => !facts.clearOf.includes(id));
    if (fresh.length > 0) await this.markDiverged(fresh);
    return { ...facts, forks: [...facts.forks, ...fresh] };
  }

  async markDiverged(forks: Fork[]): Promise<void> {
    await this.run(replicaControl.mark_diverged({ MARK: forks.map(formatFork).join("\n") }));
  }

  /** Runs `work` while no other operation is at work on this replica. */
  async locked<T>(work: () => Promise<T>): Promise<T> {
    const release = await this.context.ssh.hold(this.target, replicaControl.hold_lock());
    try {
      return await work();
    } finally {
      await release();
    }
  }

  /** Stops all connections and makes them those of the plan. They stay stopped. */
  async configureConnections(): Promise<void> {
    await this.sql("STOP ALL SLAVES");
    const [{ plan, server }, passwords] = await Promise.all([
      this.observeRunning(),
      this.run(replicaObserver.read_passwords()),
    ]);
    const statements = connectionStatements(plan, JSON.parse(passwords) as Passwords, server);
    await this.run(replicaControl.configure_connections(withSql(statements)));
  }

  /** Returns when all connections run. Lag is no reason to wait. */
  async waitUntilReplicating(): Promise<ReplicaStatus> {
    const deadline = Date.now() + CONNECT_SECONDS * 1000;
    let confirmations = 0;
    const probe = async () => {
      const status = assessReplica(await this.observeFollowing());
      const running = status.state === "replicating" || status.state === "lagging";
      // A connection looks fine for a moment before the source refuses its position, or the first change fails.
      confirmations = running ? confirmations + 1 : 0;
      if (running) return confirmations > 1 && status;
      if (status.state === "connecting" && Date.now() < deadline) return false;
      throw this.error(status.problems.join(" "));
    };
    return waitFor(`${this.target.name} to replicate`, probe, { timeoutSeconds: 2 * CONNECT_SECONDS });
  }
}
