// Loads a Lambda package, gives it one event, and prints the result with the time that both took.
const [, , url, json] = process.argv;

async function main() {
  // Lambda's runtime is a module itself, so Node's module loader is warm by now.
  await import("data:text/javascript,");
  const start = performance.now();
  const { handler } = await import(url);
  const result = await handler(JSON.parse(json), {
    awsRequestId: "r1",
    getRemainingTimeInMillis: () => 3000,
  });
  const ms = performance.now() - start;
  console.log(JSON.stringify({ ms, result }));
}

main();
