import { type Place, placeArms, quote, valueFlags } from "./places.ts";

const SOURCES = { folder: "offer=(-d)", file: "offer=(-f)", text: "" };

/** Needs no bash-completion package. */
export function bashScript(places: Place[]): string {
  const flags = valueFlags(places);
  const valueArms = flags.flatMap(({ keys, takes }) => {
    const action = Array.isArray(takes) ? `offer=(-W ${quote(takes.join(" "))})` : SOURCES[takes];
    return action ? [`${keys.join("|")}) ${action} ;;`] : [];
  });
  const wordArms = places.map(({ id, words, flags }) => {
    const names = flags.flatMap((flag) => flag.names).join(" ");
    return `${id}/) words=${quote(words.map(({ word }) => word).join(" "))} flags=${quote(names)} ;;`;
  });
  return `# bash completion for func. Load it with: source <(func completion bash)
_func() {
  local place=func flag= word words= flags= i offer=() current=\${COMP_WORDS[COMP_CWORD]}
  for ((i = 1; i < COMP_CWORD; i++)); do
    word=\${COMP_WORDS[i]}
    # bash splits --flag=value into three words.
    if [[ $flag ]]; then [[ $word == = ]] || flag=; continue; fi
    case $place/$word in
      ${placeArms(places).join("\n      ")}
      ${flags.flatMap(({ keys }) => keys).join("|")}) flag=$word ;;
    esac
  done
  [[ $flag && $current == = ]] && current=
  case $place/$flag in
    ${[...valueArms, ...wordArms].join("\n    ")}
  esac
  if [[ ! $flag ]]; then
    [[ $current == -* || ! $words ]] && words=$flags
    offer=(-W "$words")
  fi
  COMPREPLY=()
  [[ \${offer[0]-} ]] || return 0
  [[ \${offer[0]} == -W ]] || compopt -o filenames 2>/dev/null
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen "\${offer[@]}" -- "$current")
}
complete -F _func func
`;
}
