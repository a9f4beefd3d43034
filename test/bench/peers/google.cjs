const functions = require("@google-cloud/functions-framework");

// An HTTP function, because this framework's event functions cannot reply with an event.
functions.http("uppercase", (request, response) => {
  const { input } = request.body;
  response.json({
    input: input ?? null,
    operation: request.get("ce-subject") ?? null,
    output: input?.toUpperCase() ?? "NO DATA",
    error: null,
  });
});
