import { quote, StartError } from "../errors.ts";
import { type Binding, bindingAt, listed } from "./binding.ts";
import { foldersIn } from "./files.ts";

/** Where a developer keeps bindings, in the project's folder. */
export const LOCAL_BINDINGS = ".bindings";

/** The bindings, by name; or those of one type and provider, in any letter case. */
export function bindings(type?: string, provider?: string): Binding[] {
  const root = bindingRoot();
  return foldersIn(root)
    .map((name) => bindingAt(root, name))
    .filter((found) => type === undefined || found.type?.toLowerCase() === type.toLowerCase())
    .filter((found) => provider === undefined || found.provider?.toLowerCase() === provider.toLowerCase());
}

/** The binding of this name. Throws if there is none. */
export function binding(name: string): Binding {
  const found = bindings().find((each) => each.name === name);
  if (!found) throw noBinding(`named ${quote(name)}`);
  return found;
}

/** The one binding that has any of these types, which are spellings of the first. */
export function onlyBinding(types: string[]): Binding {
  const found = bindings().filter(({ type = "" }) => types.includes(type.toLowerCase()));
  if (!found[0]) throw noBinding(`of type ${types[0]}`);
  if (found.length === 1) return found[0];
  const names = listed(found.map(({ name }) => name));
  throw new StartError(`Several bindings have the type ${types[0]}: ${names}. Pass the name of one.`);
}

function noBinding(wanted: string): StartError {
  const present = bindings().map(({ name, type }) => `${name} (${type ?? "no type"})`);
  const place = givenRoot() ?? `${LOCAL_BINDINGS}, and SERVICE_BINDING_ROOT is not set`;
  return new StartError(
    `There is no binding ${wanted} in ${place}. Found: ${listed(present)}. ` +
      `Declare it under deploy.bindings in func.yaml; locally, put its files in ${LOCAL_BINDINGS}/<name>/.`,
  );
}

function bindingRoot(): string {
  return givenRoot() ?? LOCAL_BINDINGS;
}

function givenRoot(): string | undefined {
  return globalThis.process?.env?.SERVICE_BINDING_ROOT || undefined;
}
