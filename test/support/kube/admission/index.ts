import { invalid } from "../api/errors.ts";
import { schemaFaults } from "../schema/check.ts";
import { metadataProblems } from "./metadata.ts";

export function admit(type, object, _request) {
  const problems = [
    ...schemaFaults(type.schema, object).map(({ path, message }) => `${path.slice(1)}: ${message}`),
    ...metadataProblems(type, object.metadata),
  ];
  if (problems.length > 0) throw invalid(type, object.metadata.name, problems);
}
