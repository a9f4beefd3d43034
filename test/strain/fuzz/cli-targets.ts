import assert from "node:assert/strict";
import { evaluateCesql } from "../../../func-cli/cesql/evaluate.ts";
import { parseCesql } from "../../../func-cli/cesql/parse.ts";
import { CesqlSyntaxError } from "../../../func-cli/cesql/tokens.ts";
import { isInteger } from "../../../func-cli/cesql/values.ts";
import { CliError } from "../../../func-cli/errors.ts";
import { parseChallenge } from "../../../func-cli/registry/challenge.ts";
import { formatReference, imageFor, parseReference } from "../../../func-cli/registry/reference.ts";
import { type Target, words } from "./target.ts";

const DIGEST = `@sha256:${"0f".repeat(32)}`;

export const references: Target = {
  seeds: ["node", "acme/a_b__c--d:1.0", `localhost:5000/a/b:v1${DIGEST}`, "[::1]:80/a", "a-b.example/c.d/"],
  words: words(`/|:|@|.|-|__|a-|a.|a/|://|:65536|[|]|localhost|docker.io/|library/|@sha256:|@sha1|${DIGEST}`),
  refusals: [CliError],
  run(input) {
    const reference = input.length % 2 ? imageFor(input, "f") : parseReference(input);
    assert.deepEqual(parseReference(formatReference(reference)), reference);
  },
};

export const challenges: Target = {
  seeds: [
    'Bearer realm="https://auth.example/token",service="r.example",scope="repository:a/b:pull,push c"',
    'Basic realm="a \\"b\\"", charset=UTF-8',
    "Negotiate abc==, BEARER realm = http://[::1]:1/t , error=invalid_token, Basic",
  ],
  words: words('Bearer |Basic |realm=|scope="|a="|\\"|"|, |=| |a§=b,|s§ |https://|xn--|%|@|../'),
  refusals: [],
  run(input) {
    const challenge = parseChallenge(input);
    if (challenge) assert.ok(input.toLowerCase().includes(challenge.scheme));
  },
};

const EVENT = { id: "1", type: "a.b", source: "/é😀", n: 7, on: true, long: "a".repeat(2000) };

export const cesql: Target = {
  seeds: [
    "type LIKE 'a.%' AND (n + 1) * -2 <= 7 % 3 OR NOT EXISTS subject",
    "n NOT IN (1, '7', TRUE) XOR on <> BOOL('false')",
    "CONCAT_WS(',', LEFT(source, 2), SUBSTRING(type, -1, 1), UPPER(TRIM(\"a\\\"\"))) = 'it''s'",
    "ABS(-2147483648) / INT(id) > LENGTH(RIGHT(long, 9)) AND long NOT LIKE '%a_\\%b'",
  ],
  words: words(
    "(|)|NOT |-| AND on| OR | + 1| / 0| LIKE '%a'| IN (|,1|,long|,long LIKE '%b'|%a|_|''|'|\\'|EXISTS |long",
    "CONCAT(|CONCAT_WS(long,|LOWER(|STRING(|LENGTH(|SUBSTRING(|2147483647|TRUE|a_",
  ),
  refusals: [CesqlSyntaxError],
  run(input) {
    const { value } = evaluateCesql(parseCesql(input), EVENT);
    assert.ok(typeof value === "number" ? isInteger(value) : ["string", "boolean"].includes(typeof value));
  },
};
