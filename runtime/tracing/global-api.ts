import {
  type Context,
  context,
  createContextKey,
  ProxyTracerProvider,
  propagation,
  type Span,
  type SpanOptions,
  type Tracer,
  type TracerOptions,
  type TracerProvider,
  trace,
} from "@opentelemetry/api";
import { contextManager } from "./context-manager.ts";
import { PROPAGATOR } from "./propagation.ts";

const PROVIDER = createContextKey("funqy.provider");
const NO_PROVIDER: TracerProvider = new ProxyTracerProvider();

/** For spans outside any call. */
let latest: TracerProvider = NO_PROVIDER;

/** OpenTelemetry has one provider for a process, and each app has its own, so the call's context names it. */
export function withProvider(parent: Context, provider: TracerProvider): Context {
  return parent.setValue(PROVIDER, provider);
}

/** Gives the way to undo it. */
export function useOutsideCalls(provider: TracerProvider): () => void {
  latest = provider;
  return (): void => {
    if (latest === provider) latest = NO_PROVIDER;
  };
}

function getTracer(name: string, version?: string, options?: TracerOptions): Tracer {
  function current(): Tracer {
    const provider = (context.active().getValue(PROVIDER) as TracerProvider | undefined) ?? latest;
    return provider.getTracer(name, version, options);
  }
  return {
    startSpan: (span: string, given?: SpanOptions, parent?: Context): Span =>
      current().startSpan(span, given, parent),
    startActiveSpan<Result>(...args: unknown[]): Result {
      const tracer = current();
      return Reflect.apply(tracer.startActiveSpan, tracer, args);
    },
  };
}

/** False if another SDK was there first. */
function register(): boolean {
  if (!trace.setGlobalTracerProvider({ getTracer })) return false;
  const manager = contextManager();
  if (manager) context.setGlobalContextManager(manager);
  propagation.setGlobalPropagator(PROPAGATOR);
  return true;
}

// On loading: a tracer that a project's own copy of the API gave out earlier would never record.
export const IS_REGISTERED: boolean = register();
