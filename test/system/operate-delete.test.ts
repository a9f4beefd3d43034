import { expect, test } from "vitest";
import { deleteParts } from "../../func-cli/operate/delete.ts";
import { findParts } from "../../func-cli/operate/parts.ts";
import { SOURCES, startSite } from "../func-cli/operate/site.ts";
import { deployAsUpstream } from "../support/kube/index.ts";
import { service, trigger } from "../support/kube/samples.ts";

test.each(["knative", "raw", "upstream"])(
  "%s: a delete cut short at any request is finished by the next",
  async (origin) => {
    const { server, reporter, deploy, at } = await startSite();
    const remove = async (name) => deleteParts(at(name), await findParts(at(name), reporter), { reporter });
    const everything = () =>
      server
        .all()
        .map(({ kind, metadata }) => `${kind} ${metadata.name}`)
        .sort();
    await deploy(`name: pay-two\ndeploy:${SOURCES}`);
    server.create(service());
    server.create(trigger({ subscriber: { uri: "http://pay.default.svc" } }, { name: "pay-by-hand" }));
    await server.settled();
    const before = everything();
    await remove("hello");

    let wasCut = true;
    for (let allowed = 0; wasCut; allowed++) {
      expect(allowed).toBeLessThan(10);
      if (origin === "upstream")
        await deployAsUpstream(server, { name: "pay", subscriptions: [{ source: "default" }] });
      else await deploy(`name: pay\ndeployer: ${origin}\ndeploy:${SOURCES}`);
      const deleted: string[] = [];
      const restore = server.intercept(({ method, path }) => {
        if (method === "DELETE" && deleted.push(path.split("/").at(-2)) > allowed)
          return { status: 400, body: {} };
      });
      wasCut = await remove("pay").then(
        () => false,
        () => true,
      );
      restore();
      if (wasCut) await remove("pay");
      else
        expect(deleted.join(" ")).toMatch(
          /^((triggers|pingsources) )+(deployments |services )?(services|deployments)( sinkbindings)?$/,
        );
      await server.settled();
      expect(everything()).toEqual(before);
    }
  },
);

test("a source that its controller does not let go is waited for, then named", async () => {
  const { server, reporter, deploy, at } = await startSite();
  await deploy(`name: pay\ndeploy:${SOURCES}`);
  const parts = await findParts(at("pay"), reporter);
  const source = parts.find(({ kind }) => kind === "PingSource")!;
  Object.assign(source.metadata, { finalizers: ["pingsources.sources.knative.dev"] });
  server.intercept(({ path }) =>
    path.includes("/pingsources/") ? { status: 200, body: source } : undefined,
  );
  await deleteParts(at("pay"), parts, { reporter, patienceMs: 100 });
  expect(reporter.warnings).toEqual([
    expect.stringContaining(`still removing PingSource ${source.metadata.name}`),
  ]);
});
