// node command-tree.js PACKAGE: prints the commands, as the command line has built them when it is about to parse.
const path = require("node:path");
const { Command } = require("commander");

const describe = (command) => ({
  names: [command.name(), ...command.aliases()],
  arguments: command.registeredArguments.map(({ required, variadic, argChoices }) => ({
    required,
    variadic,
    choices: argChoices,
  })),
  options: command.options.map(({ long, short, required, mandatory, argChoices }) => ({
    flags: [long, short].filter(Boolean),
    takesValue: required,
    mandatory,
    choices: argChoices,
  })),
  commands: command.commands.map(describe),
});

Command.prototype.parseAsync = async function () {
  process.stdout.write(JSON.stringify(describe(this)));
};
require(path.join(process.argv[2], "scripts/galerakit.js"));
