import { isDenial } from "./errors.ts";
import type { Refusal } from "./refusal.ts";

interface Advice {
  host: RegExp;
  login: string;
  setup: string;
}

const WELL_KNOWN: Advice[] = [
  {
    host: /\.dkr[.-]ecr(-fips)?\.[\w-]+\.(amazonaws\.com(\.cn)?|on\.aws)$/,
    login: 'ECR takes the user AWS with the output of "aws ecr get-login-password", which lasts 12 hours.',
    setup: 'ECR needs the repository first: "aws ecr create-repository --repository-name NAME".',
  },
  {
    host: /^ghcr\.io$/,
    login:
      "GHCR takes a classic token with write:packages, or GITHUB_TOKEN with packages: write, as the password.",
    setup: "A name on GHCR is ghcr.io/OWNER/IMAGE.",
  },
  {
    host: /-docker\.pkg\.dev$/,
    login:
      "Artifact Registry takes the user oauth2accesstoken with an access token, or _json_key with a key.",
    setup: "A name there is REGION-docker.pkg.dev/PROJECT/REPOSITORY/IMAGE, and the repository must exist.",
  },
  {
    host: /^quay\.io$/,
    login: "A Quay robot is named ORGANIZATION+NAME, and needs write permission on the repository.",
    setup: "A name on Quay is quay.io/ORGANIZATION/IMAGE.",
  },
  {
    host: /\.azurecr\.(io|cn|us)$/,
    login: 'For ACR, "az acr login --name REGISTRY" stores a login that lasts a few hours.',
    setup: "A name on ACR is REGISTRY.azurecr.io/IMAGE.",
  },
  {
    host: /^docker\.io$/,
    login: "Docker Hub takes an access token with write access as the password.",
    setup: "A name on Docker Hub is USER/IMAGE, with no deeper path.",
  },
];

/** What to try after a refusal, in the terms of the registry where we know them. */
export function hintFor(registry: string, { status, reason, retryAfterMs }: Refusal): string {
  const advice = WELL_KNOWN.find(({ host }) => host.test(registry));
  // Harbor runs under any name, and reports a missing project as a refused login.
  if (/project \S+ not found/i.test(reason))
    return "Create the project first: Harbor does not create one on a push. A name there is HOST/PROJECT/IMAGE.";
  if (/immutable/i.test(reason))
    return "The registry does not let this tag be replaced. Name a new one with --image.";
  if (isDenial(status)) {
    const general = `Run "docker login ${registry}" as a user with that right, and check the image's name. For a push in CI, set FUNC_USERNAME and FUNC_PASSWORD.`;
    return advice ? `${general} ${advice.login} ${advice.setup}` : general;
  }
  if (status === 413)
    return "The registry, or a proxy in front of it, limits the size of an upload. Have it raised.";
  if (status === 429 || status >= 500) {
    const wait = retryAfterMs ? `${Math.ceil(retryAfterMs / 1000)} s` : "a while";
    return `The registry is busy or failing. Try again in ${wait}.`;
  }
  return `Check the image's name. ${advice?.setup ?? "Some registries need the repository or project to be created first."}`;
}
