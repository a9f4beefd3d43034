import { join } from "node:path";
import { isMap } from "../../runtime/is-map.ts";
import { codeOf, messageOf } from "../errors.ts";
import type { Project } from "../project/index.ts";
import { readTextFile } from "../project/text-file.ts";
import { type JsonObject, parseObject, textOf } from "../registry/json.ts";
import type { Reporter } from "../reporter.ts";
import { repositoryUrl, webUrl } from "./public-url.ts";
import { sourceDate } from "./source-date.ts";

/** What a build says of itself, under the names of OCI's labels. Nothing comes from git, a path or the clock. */
export type About = { title: string } & {
  [name in "description" | "version" | "source" | "licenses" | "url" | "authors" | "created"]?:
    | string
    | undefined;
};

export async function readAbout(
  project: Project,
  env: NodeJS.ProcessEnv,
  reporter: Reporter,
): Promise<About> {
  const created = sourceDate(env);
  const { description, version, repository, license, homepage, author } = await readPackage(
    project,
    reporter,
  );
  return {
    title: project.config.name,
    description: textOf(description),
    version: textOf(version),
    source: repositoryUrl(textOrField(repository, "url") ?? ""),
    licenses: textOrField(license, "type"),
    url: webUrl(textOf(homepage) ?? ""),
    authors: personOf(author),
    created,
  };
}

export function labelsOf(about: About): Record<string, string> {
  return Object.fromEntries(
    Object.entries(about).flatMap(([name, value]) =>
      value ? [[`org.opencontainers.image.${name}`, value]] : [],
    ),
  );
}

async function readPackage({ dir }: Project, reporter: Reporter): Promise<JsonObject> {
  try {
    const manifest = parseObject((await readTextFile(join(dir, "package.json"), "package.json")).text);
    if (manifest) return manifest;
    throw new Error("it is not a JSON object.");
  } catch (error) {
    if (codeOf(error) !== "ENOENT")
      reporter.warn(`Nothing is labelled from package.json: ${messageOf(error)}`);
    return {};
  }
}

function textOrField(value: unknown, field: string): string | undefined {
  return textOf(isMap(value) ? value[field] : value);
}

/** `Name <email>`, without the `(url)` that npm allows after it. */
function personOf(author: unknown): string | undefined {
  if (!isMap(author)) return textOf(author)?.replace(/\s*\([^()]*:\/\/.*/s, "");
  const email = textOf(author.email);
  return [textOf(author.name), email && `<${email}>`].filter(Boolean).join(" ") || undefined;
}
