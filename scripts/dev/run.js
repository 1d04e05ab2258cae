// Runs one of the project's own TypeScript scripts: node scripts/dev/run.js bench/main [arguments]
require("../compile").compile();
const [script] = process.argv.splice(2, 1);
require(`../../dist/scripts/dev/${script}`);
