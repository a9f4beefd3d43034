import { isUtf8 } from "node:buffer";
import { randomBytes } from "node:crypto";
import { access, constants, open, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import { CliError } from "../errors.ts";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

/** A file's text, with what is needed to save it again as it was. Line ends are left alone. */
export interface TextFile {
  text: string;
  encoding: Encoding;
  byteOrderMark: boolean;
}

const BYTE_ORDER_MARK = "\uFEFF";
const SAVE_AS_UTF8 = "Save the file as UTF-8.";

export async function readTextFile(file: string, label: string = file): Promise<TextFile> {
  return decodeText(await readFile(file), label);
}

/** Reads UTF-8 and UTF-16. A legacy code page cannot be told from another, so it is refused. */
export function decodeText(bytes: Buffer, label: string): TextFile {
  const encoding = detectEncoding(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch (cause) {
    const place = encoding === "utf-8" ? `${label}:${firstInvalidLine(bytes)}` : label;
    throw new CliError(`${place}: this is not ${encoding.toUpperCase()} text.`, {
      hint: SAVE_AS_UTF8,
      cause,
    });
  }
  if (text.includes("\0")) {
    throw new CliError(`${label}: this is neither UTF-8 nor UTF-16 text.`, { hint: SAVE_AS_UTF8 });
  }
  const byteOrderMark = text.startsWith(BYTE_ORDER_MARK);
  return { text: byteOrderMark ? text.slice(1) : text, encoding, byteOrderMark };
}

function encodeText({ text, encoding, byteOrderMark }: TextFile): Buffer {
  const marked = byteOrderMark ? BYTE_ORDER_MARK + text : text;
  const bytes = Buffer.from(marked, encoding === "utf-8" ? "utf8" : "utf16le");
  return encoding === "utf-16be" ? bytes.swap16() : bytes;
}

/** Replaces a file in one step, keeping its permissions and any link that points to it. */
export async function replaceTextFile(file: string, contents: TextFile): Promise<void> {
  const target = await realpath(file);
  // A rename would go through even where the owner has made the file read-only.
  await access(target, constants.W_OK);
  const { mode, uid, gid } = await stat(target);
  const draft = `${target}.${randomBytes(6).toString("hex")}.tmp`;
  try {
    const handle = await open(draft, "wx", 0o600);
    try {
      await handle.writeFile(encodeText(contents));
      if (process.getuid?.() === 0) await handle.chown(uid, gid);
      await handle.chmod(mode);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII. */
function detectEncoding([first, second]: Buffer): Encoding {
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return "utf-8";
}

function firstInvalidLine(bytes: Buffer): number {
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  return lines.findIndex((line) => !isUtf8(Buffer.from(line, "latin1"))) + 1;
}
