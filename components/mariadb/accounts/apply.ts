import type { Call } from "../../host/descriptor";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import type { Accounts } from "./model";
import { accountsScript } from "./scripts";
import { accountStatements, OBSERVE_ACCOUNTS } from "./statements";

export function storeAccountsCall(accounts: Accounts): Call {
  return accountsScript.store({ ACCOUNTS: JSON.stringify(accounts) });
}

/** The statements that would give the cluster the accounts that `node` has stored. They can hold password hashes. */
export async function pendingAccountChanges({ ssh }: Context, node: Target): Promise<string[]> {
  const observed = await ssh.run(node, accountsScript.observe({ STATEMENTS: OBSERVE_ACCOUNTS }));
  return accountStatements(JSON.parse(observed.wanted) as Accounts, observed);
}

/** Gives the cluster the databases, users and grants of the last `pulumi up`. */
export async function applyAccounts(context: Context, node: Target): Promise<void> {
  const statements = await pendingAccountChanges(context, node);
  if (statements.length === 0) return;
  context.say(`${node.name}: updating databases, users and grants`);
  await context.ssh.run(node, accountsScript.change({ STATEMENTS: `${statements.join(";\n")};` }));
}
