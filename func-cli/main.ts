#!/usr/bin/env node
import { runProgram } from "./program.ts";

// `func manifests | head` closes the pipe early, and that is not a failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

process.exitCode = await runProgram(process.argv.slice(2));
