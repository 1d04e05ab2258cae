// The typed boundary to the shell. A folder's scripts.ts describes each of its scripts: the functions that TypeScript
// may call, the values that each needs, and what each prints.
import { readFacts, type FactSchema, type FactsOf } from "./facts";
import type { Values } from "./script";
import { STEP_SCRIPTS, type StepId } from "./stable-ids";

/** `Array` is a list of texts, and a list of words means one of them. */
type Kind = StringConstructor | NumberConstructor | BooleanConstructor | ArrayConstructor | readonly string[];

/** Shell variables by name. One that may be left out has a `?` after its name. */
export type ValueSchema = Record<string, Kind>;

type ValueOf<K> = K extends StringConstructor
  ? string
  : K extends NumberConstructor
    ? number
    : K extends BooleanConstructor
      ? boolean
      : K extends readonly (infer Word)[]
        ? Word
        : string[];

export type ValuesOf<Schema> = {
  -readonly [Name in keyof Schema as Name extends `${string}?` ? never : Name]: ValueOf<Schema[Name]>;
} & {
  -readonly [Name in keyof Schema as Name extends `${infer Bare}?` ? Bare : never]?: ValueOf<Schema[Name]>;
};

export interface Action {
  values?: ValueSchema;
  /** Facts, or a text such as the rows of a query. Without this, the output is a stream or of no interest. */
  prints?: FactSchema | "text";
  /** After this long the host counts as unreachable. The default is no limit. */
  timeoutSeconds?: number;
}

/** A function of a script, to be run as root. Values travel on standard input, so secrets may be among them. */
export interface Call<Result = unknown> {
  /** Its path under components/. */
  script: string;
  action: string;
  values?: Values;
  timeoutSeconds?: number;
  /** Makes the result of what it printed. */
  read?: (stdout: string) => Result;
}

type ResultOf<A> = A extends { prints: infer Prints } ? (Prints extends "text" ? string : FactsOf<Prints>) : undefined;

/** A function for each action, which makes its call. */
type Calls<Actions> = {
  [Name in keyof Actions]: Actions[Name] extends { values: infer Schema }
    ? (values: ValuesOf<Schema>) => Call<ResultOf<Actions[Name]>>
    : () => Call<ResultOf<Actions[Name]>>;
};

/** What running an action gives. */
export type Answer<MakesCall> = MakesCall extends (values: never) => Call<infer Result> ? Result : never;

export interface Script {
  file: string;
  actions: Record<string, Action>;
}

export function defineScript<const Actions extends Record<string, Action>>(
  file: string,
  actions: Actions,
): Script & Calls<Actions> {
  const calls = Object.entries(actions).map(([action, { prints, timeoutSeconds }]) => {
    const read = prints && ((stdout: string) => (prints === "text" ? stdout : readFacts(prints, stdout)));
    return [action, (values?: Values): Call => ({ script: file, action, values, timeoutSeconds, read })];
  });
  return { file, actions, ...(Object.fromEntries(calls) as Calls<Actions>) };
}

export interface Step {
  /** Shell variables that previews show, line by line. Rendered files go here. */
  values: ValueSchema;
  /** Shell variables that travel only on the encrypted standard input. */
  secrets?: readonly string[];
  /** Shell variables that hold other scripts under components/, for `put_file` to install. */
  programs?: Record<string, string>;
  /** Whether the script also has a function `remove`, for when the step leaves the stack. */
  removable?: boolean;
}

export interface StepScript<S extends Step = Step> extends Script {
  id: StepId;
  step: S;
}

/** A script with an idempotent function `apply`, which `scriptStep` runs (see host/step.sh), and any further actions. */
export function defineStep<const S extends Step, const Actions extends Record<string, Action> = Record<never, Action>>(
  id: StepId,
  step: S,
  actions = {} as Actions,
): StepScript<S> & Calls<Actions> {
  return { id, step, ...defineScript(STEP_SCRIPTS[id], actions) };
}
