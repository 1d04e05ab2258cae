import type { Context } from "../../host/operation";
import { parseFacts } from "../../host/script";
import type { Call } from "../../host/ssh";
import type { Target } from "../../host/target";
import type { Accounts } from "./model";
import { accountStatements, OBSERVE_ACCOUNTS } from "./statements";

const script = "mariadb/accounts/accounts.sh";

export function storeAccountsCall(accounts: Accounts): Call {
  return { script, action: "store", values: { ACCOUNTS: JSON.stringify(accounts) } };
}

/** The statements that would give the cluster the accounts that `node` has stored. They can hold password hashes. */
export async function pendingAccountChanges({ ssh }: Context, node: Target): Promise<string[]> {
  const observed = await ssh.run(node, { script, action: "observe", values: { STATEMENTS: OBSERVE_ACCOUNTS } });
  return accountStatements(JSON.parse(parseFacts(observed).get("wanted")?.[0] ?? "") as Accounts, observed);
}

/** Gives the cluster the databases, users and grants of the last `pulumi up`. */
export async function applyAccounts(context: Context, node: Target): Promise<void> {
  const statements = await pendingAccountChanges(context, node);
  if (statements.length === 0) return;
  context.say(`${node.name}: updating databases, users and grants`);
  await context.ssh.run(node, { script, action: "change", values: { STATEMENTS: `${statements.join(";\n")};` } });
}
