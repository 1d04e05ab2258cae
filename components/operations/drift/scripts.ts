import { defineScript } from "../../host/descriptor";
import { fact } from "../../host/facts";

export const driftScript = defineScript("operations/drift/drift.sh", {
  find_drift: {
    prints: {
      drift: fact.list,
      config: fact.text,
      activeConfig: fact.text,
      refusesLocalWrites: fact.flag,
      switchedOver: fact.flag,
      set: fact.list,
      default: fact.list,
    },
  },
  fix_drift: { values: { STEPS: Array, STATEMENTS: String } },
  reapply: { values: { STEP: String, NEW_VALUES: String } },
});
