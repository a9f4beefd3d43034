import { existsSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { Plugin, TransformResult } from "rolldown";
import { decodeText } from "../../project/text-file.ts";
import { lowerDecorators, MAY_HOLD_DECORATOR } from "./decorators.ts";
import { MAY_ASK_LOCATION, relocate } from "./locations.ts";
import { MAY_HOLD_OBSTACLE, type Obstacle, obstacleInCode } from "./obstacles.ts";
import { fileOf, IN_NODE_MODULES, isFunctionCode, isOwn, portablePath } from "./paths.ts";
import { parse, walk } from "./syntax.ts";

/** What one compile learns about its modules, by id. */
export interface Findings {
  obstacles: Map<string, Obstacle>;
  relocated: Set<string>;
}

const ACCESSOR = /\baccessor\s/;
const SCRIPT = /\.[cm]?[jt]sx?$/;

/** The steps between a file on disk and what the bundler is given. */
export function sources(dir: string, isLocal: boolean, { obstacles, relocated }: Findings): Plugin[] {
  function read(id: string): string | undefined {
    const file = fileOf(id);
    if (!isFunctionCode(file, dir) || !existsSync(file)) return undefined;
    return decodeText(readFileSync(file), relative(process.cwd(), file)).text;
  }

  /** It stands in until its package is left out. */
  function noteAddon(id: string): { code: string; moduleType: "js" } {
    obstacles.set(id, "native addon");
    return { code: "module.exports = __funqyAddon();", moduleType: "js" };
  }

  function inspect(code: string, id: string): TransformResult {
    const program = isOwn(id) || id.startsWith("\0") ? undefined : parse(code, id);
    if (!program) return undefined;
    const obstacle = obstacleInCode(program, code);
    if (obstacle) obstacles.set(id, obstacle);
    if (!obstacle && !isFunctionCode(id, dir)) return undefined;
    const file = fileOf(id);
    const url = isLocal
      ? pathToFileURL(file).href
      : portablePath(file, dir).split("/").map(encodeURIComponent).join("/");
    const result = relocate(program, code, url);
    if (result) relocated.add(id);
    return result;
  }

  /** Rolldown leaves standard decorators and `accessor` fields in place, and Node cannot run them. */
  async function lower(code: string, id: string): Promise<TransformResult> {
    const program = !isOwn(id) && (MAY_HOLD_DECORATOR.test(code) || ACCESSOR.test(code)) && parse(code, id);
    if (!program) return undefined;
    let isDecorated = false;
    walk(program, ({ type }): undefined => {
      isDecorated ||= type === "Decorator" || type === "AccessorProperty";
    });
    return isDecorated ? { ...(await lowerDecorators(fileOf(id), code)), moduleType: "js" } : undefined;
  }

  // A project may itself lie under a node_modules folder.
  const exclude = IN_NODE_MODULES.test(dir) ? [] : [IN_NODE_MODULES];
  return [
    { name: "funqy:addons", load: { filter: { id: /\.node$/ }, handler: noteAddon } },
    {
      name: "funqy:text",
      load: { filter: { id: { include: [SCRIPT, /\.json$/], exclude } }, handler: read },
    },
    {
      name: "funqy:locations",
      transform: { filter: { id: SCRIPT, code: [MAY_HOLD_OBSTACLE, MAY_ASK_LOCATION] }, handler: inspect },
    },
    {
      name: "funqy:decorators",
      transform: { filter: { id: { include: SCRIPT, exclude }, code: ["@", ACCESSOR] }, handler: lower },
    },
    {
      name: "funqy:package-decorators",
      transform: {
        filter: { id: /[\\/]node_modules[\\/].*\.[cm]?tsx?$/, code: ["@", ACCESSOR] },
        handler: lower,
      },
    },
  ];
}
