// Which faults a soak has, from its environment variables.
import { randomInt } from "node:crypto";
import { InputError } from "../../../../components/core/errors";
import { Random } from "../../../../scripts/dev/harness";
import { FAULTS } from "./faults";

export function planSoak({ GALERAKIT_SOAK_SEED, GALERAKIT_SOAK_FAULTS, GALERAKIT_SOAK_KINDS }: NodeJS.ProcessEnv) {
  const seed = GALERAKIT_SOAK_SEED || String(randomInt(1_000_000));
  const count = GALERAKIT_SOAK_FAULTS || "30";
  if (!/^[1-9]\d*$/.test(count)) throw InputError.at("GALERAKIT_SOAK_FAULTS", `${count} is not a number of faults.`);
  const words = (GALERAKIT_SOAK_KINDS ?? "").split(",").filter(Boolean);
  const unknown = words.find((word) => !FAULTS.some(({ name }) => name.includes(word)));
  if (unknown) {
    const names = FAULTS.map(({ name }) => name).join(", ");
    throw InputError.at("GALERAKIT_SOAK_KINDS", `no fault has ${unknown} in its name. The faults are ${names}.`);
  }
  const kinds = FAULTS.filter(({ name }) => words.length === 0 || words.some((word) => name.includes(word)));
  return { seed, faults: new Random(`${seed}:faults`).schedule(kinds, Number(count)) };
}
