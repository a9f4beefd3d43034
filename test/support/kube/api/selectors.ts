import { isLabelValue, isQualifiedName } from "../admission/metadata.ts";
import { badRequest } from "./errors.ts";

function labelRequirement(text) {
  const match = /^(!)?\s*([^\s!=(]+)(?:\s*(==|=|!=)\s*(\S*)|\s+(in|notin)\s*\((.*)\))?$/.exec(text.trim());
  const [, absent, key = "", comparison, single, membership, list] = match ?? [];
  const operator = comparison ?? membership;
  const values = (single ?? list ?? "").split(",").map((value) => value.trim());
  if (!isQualifiedName(key) || !values.every(isLabelValue) || (absent && operator))
    throw badRequest(`unable to parse requirement: "${text}"`);
  const negated = Boolean(absent) || operator === "!=" || operator === "notin";
  return ({ metadata: { labels = {} } }) =>
    (Object.hasOwn(labels, key) && (!operator || values.includes(labels[key]))) !== negated;
}

const extraFields = { pods: ["status.phase"], secrets: ["type"], namespaces: ["status.phase"] };

function fieldRequirement(type, text) {
  const [, field, operator, value] = /^(.+?)(!=|==|=)(.*)$/.exec(text) ?? [];
  if (!["metadata.name", "metadata.namespace", ...(extraFields[type.resource] ?? [])].includes(field))
    throw badRequest(`field label not supported: ${field ?? text}`);
  return (object) =>
    ((field.split(".").reduce((node, key) => node?.[key], object) ?? "") === value) !== (operator === "!=");
}

/** The test that a list or watch request puts to each object. */
export function selector(type, namespace, { labelSelector, fieldSelector }) {
  const tests = [
    ...(labelSelector ? labelSelector.split(/,(?![^(]*\))/).map(labelRequirement) : []),
    ...(fieldSelector ? fieldSelector.split(",").map((text) => fieldRequirement(type, text)) : []),
  ];
  return (object) =>
    (!namespace || object.metadata.namespace === namespace) && tests.every((test) => test(object));
}
