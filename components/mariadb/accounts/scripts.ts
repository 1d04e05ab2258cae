import { defineScript } from "../../host/descriptor";
import { fact } from "../../host/facts";

export const accountsScript = defineScript("mariadb/accounts/accounts.sh", {
  store: { values: { ACCOUNTS: String } },
  observe: {
    values: { STATEMENTS: String },
    // All but the first come from `OBSERVE_ACCOUNTS`.
    prints: {
      wanted: fact.text,
      database: fact.list,
      account: fact.list,
      grant: fact.list,
      own: fact.list,
      ledger: fact.flag,
      managed: fact.list,
    },
  },
  change: { values: { STATEMENTS: String } },
});
