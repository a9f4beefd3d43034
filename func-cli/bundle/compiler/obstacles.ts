import { isBuiltin } from "node:module";
import { isImportMeta, isNamed, type Node, type Program, walk } from "./syntax.ts";

/** Why a package cannot be bundled, from the most telling reason to the least. */
export const OBSTACLES = [
  "native addon",
  "starts a worker or process from its own file",
  "reads its own files",
  "loads modules by computed name",
] as const;

export type Obstacle = (typeof OBSTACLES)[number];

const [NATIVE, WORKER, OWN_FILES, COMPUTED] = OBSTACLES;

/** The compiler tests this on its own threads, so that only the few files that match are parsed here. */
export const MAY_HOLD_OBSTACLE: RegExp =
  /__dirname|__filename|import\.meta|createRequire|require\.resolve|\b(require|import)\s*\(\s*([^"'\s)]|["'][^"'\n]*["']\s*[+.])/;

const ADDON_LOADER =
  /^(bindings|node-gyp-build.*|(@mapbox\/)?node-pre-gyp|prebuild-install|node-addon-api|nan)$/;
const PLATFORM_PACKAGE = /\b(linux|linuxmusl|darwin|win32|windows)-(x64|arm64|64)\b/;
const PLACES = ["url", "dirname", "filename", "resolve"];

export interface Manifest {
  name?: string;
  version?: string;
  gypfile?: boolean;
  dependencies?: object;
  optionalDependencies?: object;
}

export function obstacleInManifest(manifest: Manifest): Obstacle | undefined {
  const names = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
  const isNative = names.some((name) => ADDON_LOADER.test(name) || PLATFORM_PACKAGE.test(name));
  return manifest.gypfile || isNative ? NATIVE : undefined;
}

export function obstacleInCode(program: Program, code: string): Obstacle | undefined {
  const found = new Set<Obstacle>();
  const ownScopes: Node[] = [];
  // A file that was bundled before passes its own `require` to each of its modules.
  const isRealRequire = (node: Node): boolean =>
    isNamed(node, "require") && !ownScopes.some(({ start, end }) => start <= node.start && node.end <= end);

  walk(program, (node): boolean | undefined => {
    if (node.type === "UnaryExpression" && node.operator === "typeof") return false;
    if ("params" in node && node.params.some((param) => isNamed(param, "require"))) ownScopes.push(node);
    if (node.type === "VariableDeclarator" && isCreateRequire(node.init) && node.id.type === "Identifier") {
      if (loadsOnlyBuiltins(program, node.id.name)) return false;
    }
    if (isCreateRequire(node)) found.add(COMPUTED);
    if (isNamed(node, "__dirname") || isNamed(node, "__filename")) found.add(OWN_FILES);
    if (node.type === "MemberExpression") {
      if (isImportMeta(node.object) && !PLACES.some((name) => isNamed(node.property, name))) return false;
      if (isRealRequire(node.object) && isNamed(node.property, "resolve")) found.add(OWN_FILES);
    }
    if (isImportMeta(node)) found.add(OWN_FILES);
    if (node.type === "ImportExpression" && textOf(node.source) === undefined) found.add(COMPUTED);
    if (node.type === "CallExpression" && isRealRequire(node.callee)) {
      if (textOf(node.arguments[0]) === undefined) found.add(COMPUTED);
    }
    return !isCreateRequire(node);
  });
  if (found.size > 0 && /\.node["'`]/.test(code)) found.add(NATIVE);
  if (found.has(OWN_FILES) && /\b(Worker|fork)\s*\(/.test(code)) found.add(WORKER);
  return OBSTACLES.find((obstacle) => found.has(obstacle));
}

function isCreateRequire(node: Node | null): boolean {
  if (node?.type !== "CallExpression") return false;
  const { callee } = node;
  return isNamed(callee.type === "MemberExpression" ? callee.property : callee, "createRequire");
}

/** The compiler cannot follow a `require` that a module makes itself, but Node's modules are anywhere. */
function loadsOnlyBuiltins(program: Program, name: string): boolean {
  let mentions = 0;
  let isExported = false;
  walk(program, (node): boolean => {
    if (node.type === "ExportNamedDeclaration" && node.declaration?.type === "VariableDeclaration") {
      isExported ||= node.declaration.declarations.some(({ id }) => isNamed(id, name));
    }
    if (isNamed(node, name)) mentions++;
    const isCall = node.type === "CallExpression" && isNamed(node.callee, name);
    return !(isCall && isBuiltin(textOf(node.arguments[0]) ?? ""));
  });
  return mentions === 1 && !isExported;
}

function textOf(node: Node | undefined): string | undefined {
  if (node?.type === "TemplateLiteral" && node.expressions.length === 0) return node.quasis[0]?.value.raw;
  return node?.type === "Literal" && typeof node.value === "string" ? node.value : undefined;
}
