import { Command, CommanderError, Option } from "commander";
import type { CommandSpec, Flag } from "./commands/specs/flags.ts";
import { COMMANDS } from "./commands/table.ts";
import { CliError, messageOf } from "./errors.ts";
import { printable, stderrReporter } from "./reporter.ts";
import { ownVersion } from "./version.ts";

/** Runs one command line, and gives the exit code. */
export async function runProgram(argv: string[]): Promise<number> {
  const program = new Command("func")
    .description("Run, build and deploy funqy functions.")
    .version(ownVersion(), "--version")
    .showHelpAfterError("Add --help to see what the command takes.")
    // A mistyped --password=… must not be echoed.
    .configureOutput({
      outputError: (text: string, write: (text: string) => void): void =>
        write(text.replace(/(unknown option '[^=\n]+)=.*'/s, "$1'")),
    })
    .exitOverride();
  for (const spec of COMMANDS) addCommand(program, spec);
  try {
    await program.parseAsync(argv, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    const verbose = program.commands.some((command) => command.opts().verbose === true);
    process.stderr.write(`${printable(describeFailure(error, verbose))}\n`);
    return 1;
  }
}

function addCommand(parent: Command, spec: CommandSpec): void {
  const command = parent
    .command(spec.usage)
    .description(spec.summary)
    .aliases(spec.aliases ?? []);
  for (const flag of spec.flags) addFlag(command, flag);
  for (const subcommand of spec.subcommands ?? []) addCommand(command, subcommand);
  command.action(async () => {
    const flags = command.opts();
    const { run } = await spec.load();
    await run({
      flags: flags as never,
      args: command.args,
      typed: (name: string): boolean => command.getOptionValueSource(name) === "cli",
      env: process.env,
      reporter: stderrReporter(flags.verbose === true),
    });
  });
}

function addFlag(command: Command, { flags, help, choices, initial, repeats, noEnv, env }: Flag): void {
  const option = new Option(flags, help).default(initial);
  const variable = env ?? `FUNC_${option.name().toUpperCase().replaceAll("-", "_")}`;
  if (choices) option.choices(choices);
  if (repeats)
    option.argParser((value: string, earlier: string[] | undefined) => [...(earlier ?? []), value]);
  if (option.isBoolean()) acceptTruthValues(command, option, variable);
  // CI systems set a variable to nothing when they have no value for it.
  else if (!noEnv && process.env[variable] !== "") option.env(variable);
  command.addOption(option);
}

/** Upstream's switches take `--push=false` and `FUNC_PUSH=false`, which commander's do not. */
function acceptTruthValues(command: Command, option: Option, variable: string): void {
  const key = option.attributeName();
  const fromEnv = process.env[variable];
  for (const value of [true, false]) {
    command.addOption(new Option(`${option.long}=${value}`).hideHelp());
    command.on(`option:${option.name()}=${value}`, () => command.setOptionValueWithSource(key, value, "cli"));
  }
  command.hook("preAction", () => {
    if (!fromEnv || command.getOptionValueSource(key) === "cli") return;
    if (!/^(1|t|true|0|f|false)$/i.test(fromEnv)) throw new CliError(`${variable} must be true or false.`);
    command.setOptionValueWithSource(key, /^[1t]/i.test(fromEnv), "env");
  });
}

function describeFailure(error: unknown, verbose: boolean): string {
  const lines = [`Error: ${messageOf(error)}`];
  const hint = error instanceof CliError ? error.hint : "Run it again with -v to see where this came from.";
  if (hint && (error instanceof CliError || !verbose)) lines.push(hint);
  // Stacks alone: the other fields of a library's error can hold credentials.
  for (
    let cause = error, depth = 0;
    verbose && cause instanceof Error && depth < 5;
    cause = cause.cause, depth++
  ) {
    lines.push(
      ...(cause.stack ?? "")
        .split("\n")
        .filter((line) => /^\s+at /.test(line))
        .slice(0, 6),
    );
  }
  return lines.join("\n");
}
