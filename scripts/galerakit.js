#!/usr/bin/env node
require("./compile").compile();
require("../dist/scripts/cli/main").main(process.argv);
