/** Progress goes here, never to stdout, which carries only a command's result. */
export interface Reporter {
  step(message: string): void;
  /** Shown only with --verbose. */
  detail(message: string): void;
  warn(message: string): void;
  /** A line that replaces itself, and that "" removes. Only a terminal has one. */
  live?(message: string): void;
}

type Screen = Pick<NodeJS.WriteStream, "write" | "isTTY" | "columns">;

const ERASE_LINE = "\r\x1b[K";

export function stderrReporter(verbose: boolean, screen: Screen = process.stderr): Reporter {
  let liveLine = "";
  const print = (line: string): void => {
    screen.write(`${liveLine && ERASE_LINE}${printable(line)}\n${liveLine}`);
  };
  const live = (message: string): void => {
    if (!message && !liveLine) return;
    // A line that wraps could not be erased.
    liveLine = printable(message).slice(0, (screen.columns || 80) - 1);
    screen.write(ERASE_LINE + liveLine);
  };
  return {
    step: print,
    detail: (message: string): void => {
      if (verbose) print(`  ${message}`);
    },
    warn: (message: string): void => print(`Warning: ${message}`),
    ...(screen.isTTY && process.env.TERM !== "dumb" && { live }),
  };
}

/** Text from files, registries and clusters must not be able to drive the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}
