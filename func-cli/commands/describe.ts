import { describeFunction } from "../operate/describe.ts";
import { descriptionViews } from "../operate/views.ts";
import type { Invocation, OutputFlags } from "./invocation.ts";
import { atPlace, chosenFunction, type PlaceFlags } from "./place.ts";
import { printView } from "./print-view.ts";

export async function run(invocation: Invocation<PlaceFlags & OutputFlags>): Promise<void> {
  const { flags, args, reporter } = invocation;
  const subject = await chosenFunction(invocation, args[0]);
  const description = await atPlace(invocation, subject, (place) => describeFunction(place, reporter));
  printView(flags, description, descriptionViews(description));
}
