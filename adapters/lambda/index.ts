import type { App } from "../../runtime/app.ts";
import { StartError } from "../../runtime/errors.ts";
import { type Env, environment } from "../../runtime/settings.ts";
import { hostedApp } from "../hosted/index.ts";
import {
  type Handler,
  handlerFor,
  type StreamingHandler,
  streamingHandlerFor,
  type WithHead,
} from "./handler.ts";
import { printNow } from "./print.ts";
import { lambdaSettings } from "./settings.ts";

/** The global that Lambda's Node runtimes provide. */
interface LambdaGlobal {
  streamifyResponse(handler: StreamingHandler): StreamingHandler;
  HttpResponseStream: { from: WithHead };
}

/**
 * The built package awaits this as it loads, so start hooks run in Lambda's init phase. A failure
 * is an init error, after which Lambda tries again in a new process.
 */
export async function serve(module: object, defaults: Env): Promise<{ handler: Handler | StreamingHandler }> {
  const settings = lambdaSettings(environment(defaults, process.env));
  const app = hostedApp(module, defaults, printNow);
  const runtime = settings.isStreaming ? streamingRuntime() : undefined;
  await app.start();
  if (app.hooks.stop.length + app.hooks.service.length > 0) stopOnSignal(app);
  if (!runtime) return { handler: handlerFor(app, settings) };
  const withHead: WithHead = (stream, head) => runtime.HttpResponseStream.from(stream, head);
  return { handler: runtime.streamifyResponse(streamingHandlerFor(app, settings, withHead)) };
}

function streamingRuntime(): LambdaGlobal {
  const { awslambda } = globalThis as { awslambda?: LambdaGlobal };
  if (awslambda?.streamifyResponse) return awslambda;
  throw new StartError(
    "FUNQY_LAMBDA_STREAMING needs Lambda's own runtime, and there is no awslambda global.",
  );
}

/** Lambda sends it between invocations, so there are no calls to wait for. */
function stopOnSignal(app: App): void {
  process.on("SIGTERM", async (): Promise<void> => {
    // Not ready means that an earlier signal has begun the stop.
    if (app.isReady) process.exit((await app.stop()) ? 0 : 1);
  });
}
