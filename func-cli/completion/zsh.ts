import { type Place, placeArms, quote, valueFlags } from "./places.ts";

const SOURCES = { folder: "_files -/", file: "_files", text: "" };

export function zshScript(places: Place[]): string {
  const flags = valueFlags(places);
  const valueArms = flags.flatMap(({ keys, takes }) => {
    const action = Array.isArray(takes) ? `compadd -- ${takes.map(quote).join(" ")}` : SOURCES[takes];
    return action ? [`${keys.join("|")}) ${action}; return ;;`] : [];
  });
  const wordArms = places.map(({ id, words, flags }) => {
    const offers = words.map(({ word, help }) => quote(help ? `${word}:${help}` : word));
    const names = flags.flatMap(({ names, help }) => names.map((name) => quote(`${name}:${help}`)));
    return `${id}/) offers=(${offers.join(" ")}) flags=(${names.join(" ")}) ;;`;
  });
  return `#compdef func
# zsh completion for func. After compinit, load it with: source <(func completion zsh)
_func() {
  local place=func flag= word
  local -a offers flags
  for word in "\${(@)words[2,CURRENT-1]}"; do
    if [[ -n $flag ]]; then flag=; continue; fi
    case $place/$word in
      ${placeArms(places).join("\n      ")}
      ${flags.flatMap(({ keys }) => keys).join("|")}) flag=$word ;;
    esac
  done
  if [[ -z $flag && $PREFIX == --*=* ]]; then
    flag=\${PREFIX%%=*}
    compset -P 1 '*='
  fi
  case $place/$flag in
    ${[...valueArms, ...wordArms].join("\n    ")}
    *) return 1 ;;
  esac
  [[ $PREFIX == -* || $#offers == 0 ]] && offers=("\${flags[@]}")
  _describe func offers
}
# As a file in $fpath, this script is itself the first call.
if [[ $funcstack[1] == _func ]]; then _func "$@"; else compdef _func func; fi
`;
}
