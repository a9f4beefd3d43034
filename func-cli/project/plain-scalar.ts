const WORD_OR_PATH = /^[A-Za-z/][-\w./@:]*(?<!:)$/;
const BOOLEAN_OR_NULL = /^(y|n|yes|no|on|off|true|false|null)$/i;
const BARE_EXPONENT = /^e[-+]?\d+$/i;

/** Whether every YAML reader takes this for text without quotes. kubectl reads YAML 1.1, where `on` is true. */
export function isPlainSafe(text: string): boolean {
  return WORD_OR_PATH.test(text) && !BOOLEAN_OR_NULL.test(text) && !BARE_EXPONENT.test(text);
}
