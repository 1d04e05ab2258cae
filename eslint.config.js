const js = require("@eslint/js");
const globals = require("globals");
const ts = require("typescript-eslint");

const noScripts = { group: ["**/scripts/**", "**/stacks/**"], message: "components/ never imports its callers." };
const noPulumi = {
  group: ["@pulumi/*", "**/*.resource"],
  message: "Only *.resource.ts files may load Pulumi, so that models and commands start fast and need no engine.",
  allowTypeImports: true,
};
const restrict = (...patterns) => ({ "@typescript-eslint/no-restricted-imports": ["error", { patterns }] });

module.exports = ts.config(
  { ignores: ["dist/", "coverage/", ".galerakit/"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["{components,scripts,stacks}/**/*.ts"],
    extends: [ts.configs.recommendedTypeChecked, ts.configs.strict],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { files: ["{test,examples}/**/*.ts"], extends: [ts.configs.recommended], languageOptions: { globals: globals.jest } },
  { files: ["components/**/*.ts"], rules: restrict(noScripts, noPulumi) },
  { files: ["components/**/*.resource.ts", "components/{index,program}.ts"], rules: restrict(noScripts) },
);
