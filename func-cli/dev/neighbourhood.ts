import { CliError } from "../errors.ts";
import { labelOf } from "../project/load.ts";
import type { Reporter } from "../reporter.ts";
import { type Member, Mesh } from "./eventing/index.ts";
import { type DevUi, devUi } from "./ui/index.ts";

/** What the projects of one `func run` share: the brokers, the timeline and the page. */
export class Neighbourhood {
  readonly mesh: Mesh;
  readonly ui: DevUi;
  #members: (Member | undefined)[] = [];

  constructor(reporter: Reporter) {
    this.mesh = new Mesh({ reporter });
    const urlOf = (name: string): string | undefined =>
      this.#members.find((member) => member?.project.config.name === name)?.url;
    this.ui = devUi({ mesh: this.mesh, urlOf });
  }

  /** Wires in a project's newest version. If that is refused, the wiring stays as it was. */
  admit(index: number, member: Member): void {
    const { config, file } = member.project;
    const twin = this.#members.find(
      (other, at) => at !== index && other?.project.config.name === config.name,
    );
    if (twin) {
      throw new CliError(`${labelOf(file)} and ${labelOf(twin.project.file)} both name ${config.name}.`, {
        hint: "Give each project a name of its own.",
      });
    }
    const members = [...this.#members];
    members[index] = member;
    this.mesh.update(members.filter((each) => each !== undefined));
    this.#members = members;
  }

  close(): void {
    this.ui.close();
    this.mesh.close();
  }
}
