import { type Command, Option } from "commander";
import type { Flag } from "./commands/specs/flags.ts";
import { ABSENT_FLAGS } from "./commands/specs/upstream.ts";
import { CliError } from "./errors.ts";

export function addFlag(command: Command, flag: Flag): void {
  const option = new Option(flag.flags).default(flag.initial);
  const variable = variableOf(flag);
  option.description = describeFlag(flag, variable);
  if (flag.choices) option.choices(flag.choices);
  if (flag.repeats)
    option.argParser((value: string, earlier: string[] | undefined) => [...(earlier ?? []), value]);
  if (option.isBoolean()) acceptTruthValues(command, option, variable);
  // CI systems set a variable to nothing when they have no value for it.
  else if (variable && process.env[variable] !== "") option.env(variable);
  command.addOption(option);
}

/** The environment variable that stands in for a flag. */
export function variableOf({ flags, env, noEnv }: Flag): string | undefined {
  if (noEnv) return undefined;
  return env ?? `FUNC_${new Option(flags).name().toUpperCase().replaceAll("-", "_")}`;
}

/** Answers upstream's other flags with the reason why they are not here. */
export function explainAbsentFlags(command: Command): void {
  const taken = new Set(command.options.flatMap(({ short, long }) => [short, long]));
  for (const { flags, commands, reason } of ABSENT_FLAGS) {
    const names = flags.split(", ");
    if (!commands.includes(command.name()) || taken.has(names.at(-1))) continue;
    const option = new Option(`${names.filter((name) => !taken.has(name)).join(", ")} [value]`).hideHelp();
    command.addOption(option).on(`option:${option.name()}`, (value: string | null) => {
      // --remote=false asks for what happens anyway.
      if (value === "false" && option.long !== "--build") return;
      throw new CliError(`${option.long} is a flag of Knative's func that means nothing here.`, {
        hint: reason,
      });
    });
  }
}

function describeFlag({ help, choices, initial, repeats }: Flag, variable: string | undefined): string {
  return [
    choices ? `${help}: ${choices.join(", ")}` : help,
    initial !== undefined && `(default: ${initial})`,
    repeats && "(repeatable)",
    variable && `[$${variable}]`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Upstream's switches take `--push=false` and `FUNC_PUSH=false`, which commander's do not. */
function acceptTruthValues(command: Command, option: Option, variable: string | undefined): void {
  const key = option.attributeName();
  const fromEnv = variable && process.env[variable];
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
