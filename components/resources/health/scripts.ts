import { defineScript } from "../../host/descriptor";
import { fact } from "../../host/facts";

export const activityScript = defineScript("resources/health/activity.sh", {
  sessions: { prints: "text", timeoutSeconds: 30 },
  local_tables: { prints: "text", timeoutSeconds: 120 },
});

export const probeScript = defineScript("resources/health/probe.sh", {
  probe_password: { prints: "text" },
  store_login: { values: { PROBE_USER: String, PASSWORD: String } },
  probe: {
    values: {
      /** Empty for the VIP if there is one, and else `OWN_ADDRESS`. */
      ADDRESS: String,
      OWN_ADDRESS: String,
      PROBE_USER: String,
      VERIFY: Boolean,
      STATEMENTS: String,
      LIMIT_SECONDS: Number,
    },
    prints: {
      outcome: fact.oneOf("passed", "untried", "late", "refused"),
      error: fact.optional(fact.text),
      loggedIn: fact.optional(fact.flag),
    },
    timeoutSeconds: 60,
  },
});

export const deferredScript = defineScript("resources/health/deferred.sh", {
  change_deferred: { values: { STATEMENTS: String } },
  list_deferred: { prints: "text" },
  supersede_deferred: { values: { SERIAL: Number, TOPICS: Array } },
});
