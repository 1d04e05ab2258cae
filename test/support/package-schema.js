// node package-schema.js PACKAGE: prints the schema that `pulumi package add` makes of the package.
const { ComponentProvider, getPulumiComponents } = require("@pulumi/pulumi/provider/experimental/provider");

const dirname = process.argv[2];
const components = getPulumiComponents(require(dirname));
new ComponentProvider({ name: "galerakit", dirname, components })
  .getSchema()
  .then((text) => process.stdout.write(text));
