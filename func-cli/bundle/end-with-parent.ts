// Runs first in a bundle that the CLI starts. The CLI may be killed while the project's code is
// still loading or starting, and then nothing else would end this process.

/** Long enough for a server that did start to finish short calls and run its stop hooks. */
const GRACE_MS = 2000;

function endSoon(): void {
  setTimeout(() => process.exit(1), GRACE_MS).unref();
}

if (process.connected) process.once("disconnect", endSoon);
else endSoon();
// Listening for that must not keep alive a module that awaits something which never comes.
process.channel?.unref();
