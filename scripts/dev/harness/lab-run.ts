import { OperationError } from "../../../components/core/errors";
import { findEngine } from "../../engine";
import { labDown, labList, labObstacle, labUp } from "../../lab";
import { progress } from "../../terminal/output";

/** Builds the engine and the lab's image, side by side, and ends any lab that is running. */
export async function prepareLab(): Promise<void> {
  const obstacle = labObstacle();
  if (obstacle) throw new OperationError(`The lab cannot run here, so nothing was tested: ${obstacle}`);
  if ((await labList()).length > 0) progress("Taking the running lab down: a machine has only one, and this needs it.");
  await labDown();
  const stop = () => void labDown().finally(() => process.exit(130));
  process.once("SIGINT", stop).once("SIGTERM", stop);
  await inEmptyLab(() => Promise.all([findEngine({ install: true }), labUp(["db1"], { yes: true })]));
}

/** Leaves no lab behind, however `work` ends. */
export async function inEmptyLab<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } finally {
    await labDown();
  }
}
