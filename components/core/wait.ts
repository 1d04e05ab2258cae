import { setTimeout as sleep } from "node:timers/promises";
import { OperationError } from "./errors";

export interface WaitOptions {
  /** `Infinity` suits work whose length depends on the amount of data, if the probe throws when that work dies. */
  timeoutSeconds: number;
  intervalMs?: number;
}

/** Calls `probe` until it gives a truthy value. An error from the probe ends the wait. */
export async function waitFor<T>(
  what: string,
  probe: () => Promise<T | false | undefined> | T | false | undefined,
  { timeoutSeconds, intervalMs = 250 }: WaitOptions,
): Promise<T> {
  const deadline = Date.now() + timeoutSeconds * 1000;
  for (;;) {
    const result = await probe();
    if (result) return result;
    if (Date.now() >= deadline) throw new OperationError(`Gave up after ${timeoutSeconds} s of waiting for ${what}.`);
    await sleep(intervalMs);
  }
}

/** Like Promise.all, but lets all the work end before it fails, so that nothing runs on while the caller cleans up. */
export async function allFinished<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
