import type { CommandSpec, Flag } from "../commands/specs/flags.ts";

/** A command, and what can be typed after it. Every script walks the line to find its place. */
export interface Place {
  /** Such as `func/config/envs`. */
  id: string;
  /** The parent's id with each of the command's names. */
  reachedBy: string[];
  words: { word: string; help: string }[];
  flags: PlaceFlag[];
}

export interface PlaceFlag {
  names: string[];
  help: string;
  /** Absent for a switch. */
  takes?: "folder" | "file" | "text" | string[];
}

const HELP: Flag = { flags: "-h, --help", help: "show help" };

export function placesOf(commands: CommandSpec[]): Place[] {
  const flags = [{ flags: "--version", help: "print the version" }];
  return walk({ flags, subcommands: commands }, "func", []);
}

/** Quotes for bash and zsh. */
export function quote(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** The `case` arms that move `$place` on at a command's name, for bash and zsh. */
export function placeArms(places: Place[]): string[] {
  return places.slice(1).map(({ id, reachedBy }) => `${reachedBy.join("|")}) place=${id} ;;`);
}

/** Each flag that takes a value, as `place/flag` for each of its names. */
export function valueFlags(places: Place[]): { keys: string[]; takes: NonNullable<PlaceFlag["takes"]> }[] {
  return places.flatMap(({ id, flags }) =>
    flags.flatMap(({ names, takes }) =>
      takes ? [{ keys: names.map((name) => `${id}/${name}`), takes }] : [],
    ),
  );
}

function walk(
  { flags, choices = [], subcommands = [] }: Pick<CommandSpec, "flags" | "choices" | "subcommands">,
  id: string,
  reachedBy: string[],
): Place[] {
  const words = [
    ...subcommands.map((spec) => ({ word: nameOf(spec), help: spec.summary })),
    ...choices.map((word) => ({ word, help: "" })),
  ];
  const below = subcommands.flatMap((spec) => {
    const names = [nameOf(spec), ...(spec.aliases ?? [])].map((name) => `${id}/${name}`);
    return walk(spec, `${id}/${nameOf(spec)}`, names);
  });
  return [{ id, reachedBy, words, flags: [...flags, HELP].map(describeFlag) }, ...below];
}

function nameOf({ usage }: CommandSpec): string {
  return usage.replace(/ .*/, "");
}

function describeFlag({ flags, help, choices }: Flag): PlaceFlag {
  const names = flags.split(/[ ,]+/).filter((word) => word.startsWith("-"));
  const placeholder = /<(.*)>/.exec(flags)?.[1];
  if (!placeholder) return { names, help };
  if (placeholder === "dir") return { names, help, takes: "folder" };
  return {
    names,
    help,
    takes: choices ?? (placeholder === "file" || placeholder === "path" ? "file" : "text"),
  };
}
