import { join } from "node:path";
import { type Binding, bindingAt } from "../../runtime/bindings/binding.ts";
import { foldersIn } from "../../runtime/bindings/files.ts";
import { LOCAL_BINDINGS } from "../../runtime/bindings/find.ts";

/** The project's `.bindings` folders by name, read as a function reads them. */
export type KeptBindings = Map<string, Binding>;

export function keptBindings(projectDir: string): KeptBindings {
  const root = join(projectDir, LOCAL_BINDINGS);
  return new Map(foldersIn(root).map((name) => [name, bindingAt(root, name)]));
}
