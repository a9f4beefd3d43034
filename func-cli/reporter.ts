/** Progress goes here, never to stdout, which carries only a command's result. */
export interface Reporter {
  step(message: string): void;
  /** Shown only with --verbose. */
  detail(message: string): void;
  warn(message: string): void;
}

export function stderrReporter(verbose: boolean): Reporter {
  const print = (line: string): void => {
    process.stderr.write(`${printable(line)}\n`);
  };
  return {
    step: print,
    detail: (message: string): void => {
      if (verbose) print(`  ${message}`);
    },
    warn: (message: string): void => print(`Warning: ${message}`),
  };
}

/** Text from files, registries and clusters must not be able to drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
