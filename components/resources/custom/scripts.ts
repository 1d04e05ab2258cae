import { defineStep } from "../../host/descriptor";

/** The user's own values and secrets come beside these. */
export const customStep = defineStep("custom/step.sh", {
  values: { APPLY: String, REMOVE: String, DRIFT: String },
  removable: true,
});
