import { type Command, Option } from "commander";
import { InputError } from "../../../components/core/errors";
import { clusterSchema } from "../../../components/spec/cluster";
import { examples, print } from "../../terminal/output";
import { renderSchema } from "../common/json-schema";

function schema({ mariadb, series = mariadb }: { mariadb?: string; series?: string }): void {
  const issue = clusterSchema.shape.version.safeParse(series).error?.issues[0];
  if (issue) throw InputError.at(mariadb === undefined ? "--series" : "--mariadb", issue.message);
  print(renderSchema(series));
}

export function register(program: Command): void {
  program
    .command("schema")
    .description("Print the JSON Schema of stack files. Editors use it to complete keys and server settings.")
    .option("--series <version>", "Offer only the server settings of this MariaDB series.")
    .addOption(new Option("--mariadb <version>", "another name for --series").conflicts("series").hideHelp())
    .option("--json", "This flag changes nothing, because the schema is always JSON.")
    .addHelpText("after", examples("galerakit schema > stacks/stack.schema.json", "galerakit schema --series 10.11"))
    .action(schema);
}
