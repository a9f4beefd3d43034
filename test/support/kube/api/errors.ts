/** A failure that is answered as a Kubernetes Status object. */
export class ApiError extends Error {
  status;

  constructor(code, reason, message, details?) {
    super(message);
    this.status = {
      kind: "Status",
      apiVersion: "v1",
      metadata: {},
      status: "Failure",
      message,
      reason,
      details,
      code,
    };
  }
}

const about = (type, name) => ({ name, group: type.group || undefined, kind: type.plural });

export const badRequest = (message) => new ApiError(400, "BadRequest", message);

export const noSuchPath = () =>
  new ApiError(404, "NotFound", "the server could not find the requested resource", {});

export const notFound = (type, name) =>
  new ApiError(404, "NotFound", `${type.resource} "${name}" not found`, about(type, name));

export const alreadyExists = (type, name) =>
  new ApiError(409, "AlreadyExists", `${type.resource} "${name}" already exists`, about(type, name));

export const conflict = (type, name, why) =>
  new ApiError(
    409,
    "Conflict",
    `Operation cannot be fulfilled on ${type.resource} "${name}": ${why}`,
    about(type, name),
  );

export const unsupportedMediaType = (accepted) =>
  new ApiError(
    415,
    "UnsupportedMediaType",
    `the body of the request was in an unknown format - accepted media types include: ${accepted.join(", ")}`,
  );

/** Each problem reads "field: what is wrong". */
export function invalid({ kind, group }, name, problems) {
  const causes = problems.map((problem) => {
    const [field, ...rest] = problem.split(": ");
    return { reason: "FieldValueInvalid", message: rest.join(": "), field };
  });
  const list = problems.length > 1 ? `[${problems.join(", ")}]` : problems[0];
  const message = `${group ? `${kind}.${group}` : kind} "${name}" is invalid: ${list}`;
  return new ApiError(422, "Invalid", message, { name, group: group || undefined, kind, causes });
}
