#!/usr/bin/env node
// Node 22 and later keep compiled code between runs, for what is loaded after this call.
(process.getBuiltinModule("node:module") as { enableCompileCache?(): void }).enableCompileCache?.();
const { runProgram } = await import("./program.ts");

// `func manifests | head` closes the pipe early, and that is not a failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

process.exitCode = await runProgram(process.argv.slice(2));
