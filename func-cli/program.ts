import { Command, CommanderError, type Option } from "commander";
import { addFlag, explainAbsentFlags } from "./command-flags.ts";
import type { CommandSpec } from "./commands/specs/flags.ts";
import { ABSENT_COMMANDS } from "./commands/specs/upstream.ts";
import { COMMANDS } from "./commands/table.ts";
import { CliError, messageOf } from "./errors.ts";
import { printable, stderrReporter } from "./reporter.ts";
import { ownVersion } from "./version.ts";

const EXAMPLES = ["func run", "func deploy -r ghcr.io/alice", "func deploy --help"];

/** Runs one command line, and gives the exit code. */
export async function runProgram(argv: string[]): Promise<number> {
  const program = new Command("func")
    .description("Run, build and deploy funqy functions.")
    .usage("<command> [options]")
    .version(ownVersion(), "--version", "print the version")
    .helpOption("-h, --help", "show this help")
    .helpCommand("help [command]", "Show a command's help")
    .addHelpText("after", examplesText(EXAMPLES))
    .configureHelp({
      subcommandTerm: (command: Command): string => [command.name(), ...command.aliases()].join(", "),
      optionDescription: (option: Option): string => option.description,
    })
    .showHelpAfterError("Add --help to see what the command takes.")
    // A mistyped --password=… must not be echoed.
    .configureOutput({
      outputError: (text: string, write: (text: string) => void): void =>
        write(text.replace(/(unknown (?:option|command) '[^=\n]+)=.*'/s, "$1'")),
    })
    // Otherwise a parent would take the -v of `config envs add --value -v` for its own.
    .enablePositionalOptions()
    .exitOverride();
  addCommands(program, COMMANDS, "");
  try {
    await program.parseAsync(argv, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    process.stderr.write(`${printable(describeFailure(error, isVerbose(program)))}\n`);
    return 1;
  }
}

/** `prefix` is the words between `func` and these commands. */
function addCommands(parent: Command, specs: CommandSpec[], prefix: string): void {
  for (const spec of specs) addCommand(parent, spec, prefix);
  const taken = parent.commands.flatMap((command) => [command.name(), ...command.aliases()]);
  for (const [words, hint] of Object.entries(ABSENT_COMMANDS)) {
    const name = words.slice(prefix.length);
    if (!words.startsWith(prefix) || name.includes(" ") || taken.includes(name)) continue;
    const absent = parent.command(name, { hidden: true }).helpOption(false);
    absent
      .allowUnknownOption()
      .allowExcessArguments()
      .action(() => {
        throw new CliError(`"${words}" is a command of Knative's func that funqy does not have.`, { hint });
      });
  }
}

function addCommand(parent: Command, spec: CommandSpec, prefix: string): void {
  const command = parent
    .command(spec.usage)
    .description(spec.summary)
    .aliases(spec.aliases ?? []);
  if (spec.choices) command.registeredArguments[0]?.choices(spec.choices);
  if (spec.examples) command.addHelpText("after", examplesText(spec.examples));
  for (const flag of spec.flags) addFlag(command, flag);
  explainAbsentFlags(command);
  if (spec.subcommands) {
    addCommands(command, spec.subcommands, `${prefix}${command.name()} `);
    command.allowExcessArguments().hook("preSubcommand", handDownFlags);
  }
  command.action(async () => {
    if (spec.subcommands && command.args.length > 0) {
      const names = spec.subcommands.map(({ usage }) => usage).join(", ");
      command.error(`error: unknown command '${command.args[0]}'\n(Choose from ${names}.)`);
    }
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

/** `func config -p shop envs` means the same as `func config envs -p shop`. */
function handDownFlags(parent: Command, child: Command): void {
  for (const [key, value] of Object.entries(parent.opts())) {
    if (parent.getOptionValueSource(key) === "cli") child.setOptionValueWithSource(key, value, "cli");
  }
}

function examplesText(examples: string[]): string {
  return ["\nExamples:", ...examples].join("\n  ");
}

function isVerbose(command: Command): boolean {
  return command.opts().verbose === true || command.commands.some(isVerbose);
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
