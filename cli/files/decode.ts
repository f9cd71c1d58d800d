/** The one place where bytes become text. */
import { isUtf8 } from "node:buffer";

// Bytes 0x80 to 0x9f. Some releases of Node decode Windows-1252 as Latin-1, which lacks these.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const SAMPLE_BYTES = 512;

function fromWindows1252(bytes: Buffer): string {
  return bytes.toString("latin1").replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252.charAt(c.charCodeAt(0) - 0x80));
}

/** Without a byte-order mark, UTF-16 shows in the zero that is half of every ASCII character. */
function utf16Order(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const mostlyZero = (parity: number) =>
    sample.filter((byte, index) => byte === 0 && index % 2 === parity).length > sample.length / 4;
  if (mostlyZero(1)) return "utf-16le";
  return mostlyZero(0) ? "utf-16be" : undefined;
}

function decode(bytes: Buffer, onGuess?: (line: number) => void): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  if (isUtf8(bytes)) return bytes.toString("utf8");
  // A UTF-8 file into which someone pasted a line from an older editor keeps its other lines.
  const lines = bytes
    .toString("latin1")
    .split(/(?<=\n|\r(?!\n))/)
    .map((line) => Buffer.from(line, "latin1"));
  onGuess?.(lines.findIndex((line) => !isUtf8(line)) + 1);
  return lines.map((line) => (isUtf8(line) ? line.toString("utf8") : fromWindows1252(line))).join("");
}

/**
 * Reads UTF-8, UTF-16 and Windows-1252, and ends every line with `\n`. Undefined if the bytes are not text.
 * No byte tells one code page from another, so `onGuess` hears of the first line that is taken for Windows-1252.
 */
export function decodeText(bytes: Buffer, onGuess?: (line: number) => void): string | undefined {
  const text = decode(bytes, bytes.includes(0) ? undefined : onGuess);
  return text.includes("\0") ? undefined : text.replace(/^\ufeff+/, "").replace(/\r\r\n|\r\n?/g, "\n");
}
