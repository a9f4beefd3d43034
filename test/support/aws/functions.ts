import { createHash } from "node:crypto";
import { type Account, arnOf, check, conflict, missing } from "./account.ts";
import { unzip } from "./unzip.ts";

const RESERVED =
  /^(AWS_(REGION|DEFAULT_REGION|ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|LAMBDA_FUNCTION_NAME)|LAMBDA_TASK_ROOT)$/;

export function functionActions(account: Account) {
  /** The old code and settings serve until a change has ended well. */
  function begin(found, key: "State" | "LastUpdateStatus", busy: string) {
    const failure = account.nextFailure;
    account.nextFailure = undefined;
    found.config[key] = busy;
    account.begin(found, () => {
      if (failure) return Object.assign(found.config, { [key]: "Failed", [`${key}Reason`]: failure });
      Object.assign(found.config, {
        State: "Active",
        LastUpdateStatus: "Successful",
        LastUpdateStatusReason: undefined,
      });
      found.live = { config: structuredClone(found.config), files: found.files };
    });
    return found.config;
  }
  function idle(name: string) {
    const found = account.function(name);
    if (found.change)
      throw conflict(`The operation cannot be performed at this time. An update is in progress for ${name}`);
    return found;
  }
  function tagged(arn: string) {
    const all = [...account.functions.values(), ...account.mappings.values()];
    const found = all.find(({ config }) => (config.EventSourceMappingArn ?? config.FunctionArn) === arn);
    if (!found) throw missing(arn);
    return found;
  }

  return {
    CreateFunction({ Code, Tags = {}, ...settings }) {
      const name = settings.FunctionName;
      if (account.functions.has(name)) throw conflict(`Function already exist: ${name}`);
      check(settings.Role && settings.Runtime && settings.Handler, "Role, Runtime and Handler are required");
      checkSettings(settings);
      const { files, ...code } = codeOf(Code.ZipFile);
      const usual = { MemorySize: 128, Timeout: 3, Architectures: ["x86_64"], PackageType: "Zip" };
      const config = { ...usual, ...settings, ...code, FunctionArn: arnOf("lambda", `function:${name}`) };
      account.functions.set(name, { config, files, tags: Tags, statements: [] });
      return begin(account.function(name), "State", "Pending");
    },
    GetFunction({ name }) {
      const found = account.function(name);
      account.read(found);
      return { Configuration: found.config, Tags: found.tags };
    },
    ListFunctions({ Marker }) {
      const [page, NextMarker] = account.page([...account.functions.values()], Marker);
      return { Functions: page.map(({ config: { State, LastUpdateStatus, ...rest } }) => rest), NextMarker };
    },
    UpdateFunctionCode({ name, ZipFile, ...rest }) {
      const found = idle(name);
      const { files, ...code } = codeOf(ZipFile);
      found.files = files;
      Object.assign(found.config, code, rest);
      return begin(found, "LastUpdateStatus", "InProgress");
    },
    UpdateFunctionConfiguration({ name, ...settings }) {
      const found = idle(name);
      checkSettings(settings);
      Object.assign(found.config, settings);
      return begin(found, "LastUpdateStatus", "InProgress");
    },
    DeleteFunction({ name }) {
      idle(name);
      account.functions.delete(name);
    },
    ListTags: ({ arn }) => ({ Tags: tagged(arn).tags }),
    TagResource: ({ arn, Tags }) => void Object.assign(tagged(arn).tags, Tags),
    UntagResource: ({ arn, tagKeys }) => void delete tagged(arn).tags[tagKeys],
    ...accessActions(account, idle),
  };
}

function accessActions(account: Account, idle: (name: string) => any) {
  function urlOf(name: string) {
    const { url } = account.function(name);
    if (!url) throw missing("The URL");
    return url;
  }
  return {
    CreateFunctionUrlConfig({ name, origin, AuthType, InvokeMode = "BUFFERED" }) {
      const found = idle(name);
      if (found.url) throw conflict("FunctionUrlConfig exists for this Lambda function: it already exists");
      check(AuthType === "NONE" || AuthType === "AWS_IAM", "AuthType is required");
      found.url = { FunctionUrl: `${origin}/url/${name}/`, AuthType, InvokeMode };
      return found.url;
    },
    GetFunctionUrlConfig: ({ name }) => urlOf(name),
    UpdateFunctionUrlConfig: ({ name, ...settings }) => Object.assign(urlOf(name), settings),
    DeleteFunctionUrlConfig({ name }) {
      urlOf(name);
      account.function(name).url = undefined;
    },
    GetPolicy({ name }) {
      const { statements } = account.function(name);
      if (statements.length === 0) throw missing("The policy");
      return { Policy: JSON.stringify({ Version: "2012-10-17", Statement: statements }) };
    },
    AddPermission({ name, StatementId: Sid, Action, Principal, SourceArn, ...conditions }) {
      const { statements } = idle(name);
      if (statements.some((each) => each.Sid === Sid))
        throw conflict(`The statement id (${Sid}) provided already exists.`);
      check(/^[-\w]{1,100}$/.test(Sid), "StatementId is not valid");
      check(
        !conditions.FunctionUrlAuthType || Action === "lambda:InvokeFunctionUrl",
        "FunctionUrlAuthType is only for InvokeFunctionUrl",
      );
      const Condition = { ...conditions, ...(SourceArn && { ArnLike: { "AWS:SourceArn": SourceArn } }) };
      statements.push({ Sid, Effect: "Allow", Action, Principal, Condition });
    },
    RemovePermission({ name, id }) {
      const found = idle(name);
      if (!found.statements.some(({ Sid }) => Sid === id)) throw missing(`Statement ${id}`);
      found.statements = found.statements.filter(({ Sid }) => Sid !== id);
    },
  };
}

function checkSettings({ MemorySize = 128, Timeout = 3, Environment }: any) {
  check(
    MemorySize >= 128 && MemorySize <= 10_240 && Timeout >= 1 && Timeout <= 900,
    "MemorySize or Timeout is out of range",
  );
  const measured = JSON.stringify(Environment?.Variables ?? {});
  check(
    Buffer.byteLength(measured) <= 4096,
    `The variables exceeded the 4KB limit. String measured: ${measured}`,
  );
  for (const name of Object.keys(Environment?.Variables ?? {}))
    check(/^[a-zA-Z][a-zA-Z0-9_]+$/.test(name) && !RESERVED.test(name), `The key ${name} is not allowed`);
}

function codeOf(base64: string) {
  const zip = Buffer.from(base64, "base64");
  check(zip.length <= 50 * 2 ** 20, "The zip is too large");
  return {
    files: unzip(zip),
    CodeSha256: createHash("sha256").update(zip).digest("base64"),
    CodeSize: zip.length,
  };
}
