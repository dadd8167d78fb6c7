// :UpdateRemotePlugins imports everything in this folder into a shared process, where this must do nothing.
if (require.main === module) require("../../../dist/launch.cjs").launch("host");
