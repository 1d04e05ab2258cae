import type { Ssh } from "./ssh";

/** What an operation works with, whether `pulumi up` or a command started it. */
export interface Context {
  ssh: Ssh;
  /** Tells the user what is happening. */
  say: (text: string) => void;
}

export interface StepContext extends Context {
  /** Whether Pulumi is creating the step, which means that it has never succeeded in this stack. */
  firstRun: boolean;
}

/** What each module of `OPERATIONS` exports. What `run` gives becomes the step's `stdout`. */
export interface Operation<Input> {
  run(input: Input, context: StepContext): Promise<string | undefined>;
}
