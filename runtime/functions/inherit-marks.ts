/** Every wrapper of ours calls this, so that Funq and the guards work on either side of it. */
export function inheritMarks<F extends object>(wrapper: F, inner: object): F {
  for (const key of [...Object.getOwnPropertySymbols(inner), Symbol.toStringTag]) {
    Object.defineProperty(wrapper, key, { value: Object(inner)[key], configurable: true });
  }
  return wrapper;
}
