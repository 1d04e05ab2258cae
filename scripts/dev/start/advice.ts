import { loadStack } from "../../../components/config/load";
import { ENDPOINTS } from "../../lab";

/** How to use the running lab, and how to stop it. */
export function connectionAdvice(stack: string): string {
  const { cluster } = loadStack(stack).spec;
  const port = ENDPOINTS.find(({ address }) => address === cluster.endpoint)?.dbPort;
  const [user, database, node] = [cluster.users, cluster.databases, cluster.nodes].map((map) => Object.keys(map)[0]);
  return `The cluster is running.

A SQL prompt on a node:
  npx galerakit lab ssh ${node} sudo mariadb

As an application, through the endpoint:
  eval "$(npx galerakit env ${stack})"
  pulumi stack output passwords --show-secrets
  mariadb --host 127.0.0.1 --port ${port} --ssl --user ${user} --password ${database}

Cut a node's power, and see what the cluster does:
  npx galerakit lab kill ${node} && npx galerakit status ${stack}
  npx galerakit lab start ${node}

Stop the lab and erase its hosts:
  npx galerakit lab down`;
}
