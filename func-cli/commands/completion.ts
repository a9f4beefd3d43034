import { bashScript } from "../completion/bash.ts";
import { fishScript } from "../completion/fish.ts";
import { type Place, placesOf } from "../completion/places.ts";
import { zshScript } from "../completion/zsh.ts";
import type { Invocation } from "./invocation.ts";
import type { CommandSpec, Loaded } from "./specs/flags.ts";

type Shell = "bash" | "zsh" | "fish";

const SCRIPTS: Record<Shell, (places: Place[]) => string> = {
  bash: bashScript,
  zsh: zshScript,
  fish: fishScript,
};

export function completionOf(commands: CommandSpec[]): Awaited<Loaded> {
  return {
    async run({ args }: Invocation<object>): Promise<void> {
      process.stdout.write(SCRIPTS[args[0] as Shell](placesOf(commands)));
    },
  };
}
