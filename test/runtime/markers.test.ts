import { describe, expect, test } from "vitest";
import * as z from "zod";
import { testContext } from "../../adapters/testing/index.ts";
import { findFunctions } from "../../runtime/functions/discover.ts";
import { type Context, Funq } from "../../runtime/index.ts";
import { serve } from "../support/app.ts";

const names = (module: object) => findFunctions(module).map((fn) => fn.name);

describe("on an export", () => {
  test("the name is the export's unless the marker gives one", () => {
    const same = () => 1;
    expect(
      names({ a: Funq(same), b: Funq({ name: "bee" }, same), c: Funq("sea", same), same, n: 1 }),
    ).toEqual(["a", "bee", "sea"]);
  });

  test("it stays an ordinary function", () => {
    const double = Funq({ input: z.number() }, (n, { event }) => [n * 2, event?.subject]);
    expect(double(21, testContext({ event: { subject: "s" } }))).toEqual([42, "s"]);
  });

  test("a default export that repeats a named one counts once", () => {
    const hello = Funq(() => "hi");
    expect(names({ hello, default: hello })).toEqual(["hello"]);
    expect(names({ default: hello })).toEqual(["default"]);
  });
});

describe("on a method", () => {
  test("every form works, and the methods share one instance", async () => {
    class Counter {
      count = 0;
      @Funq
      bare() {
        return ++this.count;
      }
      @Funq()
      empty() {
        return ++this.count;
      }
      @Funq("renamed")
      named() {
        return ++this.count;
      }
      @Funq({ input: z.number() })
      add(n: number, _context: Context) {
        return this.count + n;
      }
      @Funq
      static shared() {
        return "static";
      }
      unmarked() {}
    }
    const app = serve({ Counter });
    const answers = [];
    for (const name of ["bare", "empty", "renamed", "add", "shared"])
      answers.push((await app.call(name, 10)).data);

    expect(answers).toEqual([1, 2, 3, 13, "static"]);
    expect((await app.call("unmarked")).status).toBe(404);
    expect(new Counter().bare()).toBe(1);
  });

  test("a subclass inherits marks, and its parent gains none", async () => {
    class Base {
      @Funq
      greet() {
        return "base";
      }
    }
    class Child extends Base {
      override greet() {
        return "child";
      }
      @Funq
      extra() {}
    }
    expect([names({ Base }), names({ Child })]).toEqual([["greet"], ["extra", "greet"]]);
    expect((await serve({ Child }).call("greet")).data).toBe("child");
  });

  test("another decorator applies whichever side it is on", async () => {
    const loud = (method: () => string) => () => method().toUpperCase();
    class Both {
      @loud
      @Funq
      outside() {
        return "a";
      }
      @Funq
      @loud
      inside() {
        return "b";
      }
    }
    const app = serve({ Both });
    expect([(await app.call("outside")).data, (await app.call("inside")).data]).toEqual(["A", "B"]);
  });

  test("reading markers makes no instance", () => {
    class Costly {
      constructor() {
        throw new Error("needs a database");
      }
      @Funq
      work() {}
    }
    expect(names({ Costly })).toEqual(["work"]);
  });

  test("anything but a public method is refused", () => {
    const marker = Funq as any;
    expect(() => {
      class Field {
        @marker
        work = () => 1;
      }
      return Field;
    }).toThrow("@Funq goes on a public method");
  });
});

test.each([
  [{ triger: "a" }, 'fn: Funq has no option "triger"'],
  [{ name: "a/b" }, "option name must be"],
  [{ name: "" }, "option name must be"],
  [{ input: { type: "object" } }, "option input must be a Standard Schema"],
  [{ attributes: { "My-Ext": "x" } }, "option attributes must be"],
  [{ attributes: { region: 5 } }, "option attributes must be"],
  [{ responseType: "a\r\nb" }, "option responseType must be"],
  [{ responseSource: "my shop" }, "option responseSource must be a URI reference"],
])("the options %j stop start-up", (options, message) => {
  expect(() => findFunctions({ fn: Funq(options as any, () => 1) })).toThrow(message);
});

test("a module with no marked export says how to add one", () => {
  expect(() => findFunctions({ plain: () => 1 })).toThrow("export const hello = Funq(");
});
