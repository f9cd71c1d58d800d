// Runs the command, and keeps the code that V8 compiled on the way.
process.on("exit", require("../dist/launch.cjs").saveCompiled);
