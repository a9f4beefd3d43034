import { titleOf } from "../cluster/objects.ts";
import { CliError } from "../errors.ts";
import { deleteParts } from "../operate/delete.ts";
import { whereIs } from "../operate/deployed.ts";
import { findParts, isWorkloadPart } from "../operate/parts.ts";
import { agrees, requireTerminal } from "./confirm.ts";
import type { Invocation, OutputFlags } from "./invocation.ts";
import { atPlace, chosenFunction, type PlaceFlags } from "./place.ts";
import { printView } from "./print-view.ts";

interface DeleteFlags extends PlaceFlags, OutputFlags {
  all: "true" | "false";
  confirm?: boolean;
}

export async function run(invocation: Invocation<DeleteFlags>): Promise<void> {
  const { flags, args, reporter } = invocation;
  if (flags.confirm) requireTerminal();
  await atPlace(invocation, await chosenFunction(invocation, args[0]), async (place) => {
    const { name, namespace } = place;
    const parts = (await findParts(place, reporter)).filter(
      (part) => flags.all === "true" || isWorkloadPart(part),
    );
    if (parts.length > 0) reporter.step(`Deleting ${name} from ${whereIs(place)}`);
    if (parts.length > 0 && flags.confirm) {
      reporter.step(parts.map((part) => `  ${titleOf(part)}`).join("\n"));
      if (!(await agrees("Delete these? [y/N] "))) throw new CliError("Nothing was deleted.");
    }
    await deleteParts(place, parts, { reporter });
    const deleted = parts.map(({ kind, metadata }) => ({ kind, name: metadata.name }));
    const human =
      parts.length > 0
        ? `${name} is deleted.`
        : `There is nothing of ${name} to delete in ${whereIs(place)}.`;
    printView(flags, { name, namespace, deleted }, { human });
  });
}
