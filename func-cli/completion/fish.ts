import { type Place, type PlaceFlag, valueFlags } from "./places.ts";

const SOURCES = { folder: "-x -a '(__fish_complete_directories)'", file: "-r -F", text: "-x" };

export function fishScript(places: Place[]): string {
  const arms = places.slice(1).map(({ id, reachedBy }) => `case ${reachedBy.join(" ")}; set place ${id}`);
  const rules = places.flatMap(({ id, words, flags }) =>
    [...words.map(({ word, help }) => `-a ${quote(word)} -d ${quote(help)}`), ...flags.map(flagRule)].map(
      (rule) => `complete -c func -n '__func_at ${id}' ${rule}`,
    ),
  );
  return `# fish completion for func. Load it with: func completion fish | source
function __func_at
  set -l place func
  set -l flag
  for word in (commandline -opc)[2..-1]
    if test -n "$flag"; set flag; continue; end
    switch "$place/$word"
      ${arms.join("\n      ")}
      case ${valueFlags(places)
        .flatMap(({ keys }) => keys)
        .join(" ")}; set flag $word
    end
  end
  test $place = $argv[1]
end
complete -c func -e
complete -c func -f
${rules.join("\n")}
`;
}

function flagRule({ names, help, takes }: PlaceFlag): string {
  const spellings = names.map((name) =>
    name.startsWith("--") ? `-l ${name.slice(2)}` : `-s ${name.slice(1)}`,
  );
  const value = Array.isArray(takes) ? `-x -a ${quote(takes.join(" "))}` : takes && SOURCES[takes];
  return [...spellings, value, `-d ${quote(help)}`].filter(Boolean).join(" ");
}

function quote(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}
