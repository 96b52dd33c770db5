import { hexOf, quote } from "./wording.ts";

/** What the scanner needed where it stopped, and how a message says so. */
const WANTED = {
  value: "a value",
  key: "a field's name in double quotes",
  colon: '":"',
  objectEnd: '"," or "}"',
  arrayEnd: '"," or "]"',
  digit: "a digit",
  stringEnd: "the string's closing quote",
  escape: 'an escape such as \\n, \\" or \\u00e9',
  end: "the end of the text",
} as const;

export type Wanted = keyof typeof WANTED;

/** Says what is wrong at `text[at]`, and for the slips that people usually make, how to mend it. */
export function describeSlip(text: string, at: number, wanted: Wanted): string {
  const rest = text.slice(at, at + 40);
  return `expected ${WANTED[wanted]} but found ${describeFound(rest)}. ${remedy(text, at, rest, wanted)}`;
}

function describeFound(rest: string): string {
  if (rest === "") return "the end of the text";
  if (/^[\r\n]/.test(rest)) return "a line break";
  if (/^(?! )[\p{C}\p{Z}]/u.test(rest)) return `the character U+${hexOf(rest)}`;
  return quote(/^(\\?\w+|\\?.)/su.exec(rest)?.[0] ?? rest);
}

function remedy(text: string, at: number, rest: string, wanted: Wanted): string {
  if (rest === "") return "Check for a missing quote or bracket, or for text that was cut short.";
  if (wanted === "escape") return "Write a backslash itself as \\\\.";
  if (wanted === "stringEnd") return "Close the string, or write that character as an escape such as \\n or \\t.";
  if (text.startsWith("--")) return "This looks like a form. With curl, use -d and not -F.";
  if (wanted === "digit") return "Write numbers as in 12, -0.5 or 1e3.";

  const previous = text.slice(0, at).trimEnd().at(-1);
  if (previous === undefined && /^(%7B|%5B|[\w.[\]%-]+=)/i.test(rest)) {
    return `This looks like form encoding. Send JSON, as in: curl -d '{"body": "hello"}'`;
  }
  if (previous === undefined && rest[0] === "@") return "To send a file with curl, use --data-binary @file.";
  if (previous === undefined && /^'[{[]/.test(rest)) {
    return 'The shell passed its single quotes on. In cmd.exe, use double quotes outside and \\" inside.';
  }
  if (previous === "," && /^[}\]]/.test(rest)) return "Remove the trailing comma before it.";
  if (rest[0] === "'") return "JSON takes double quotes, not single quotes.";
  if (/^[\u2018-\u201f]/.test(rest)) return 'Replace the typographic quotes with plain double quotes (").';
  if (rest.startsWith("```")) return "Remove the Markdown fence around the JSON.";
  if (/^(\/[/*]|#)/.test(rest)) return "JSON has no comments: remove it.";
  if (rest[0] === "\0") return "If the text is UTF-16, declare that as its charset, or save it as UTF-8.";
  if (/^[\p{C}\p{Z}]/u.test(rest)) return "Remove that invisible character.";
  if (wanted === "end") return "Send one JSON value. Lines of JSON go to send/raw?split=lines or to /v1/ingest.";
  if (wanted === "key") return "Put names in double quotes, and check that the shell does not strip them.";
  if (wanted === "colon") return "Put a colon between a name and its value.";
  if (wanted === "value") {
    if (/^(true|false|null|none|nil|undefined)\b/i.test(rest)) return "JSON's words are true, false and null.";
    if (/^([+.]\d|NaN|Infinity)/.test(rest)) return "Write numbers as in 12, -0.5 or 1e3.";
    return /^\p{L}/u.test(rest) ? "Put text in double quotes." : "Add the value, or remove what is left over.";
  }
  if (/^\d/.test(rest) && text[at - 1] === "0") return "A number has no leading zeros: drop them, or quote it.";
  if (/^\p{L}/u.test(rest) && /\d/.test(text[at - 1] ?? "")) return "A number has no unit. Durations are milliseconds.";
  return 'Check for a missing comma or bracket, or for a quote inside a string that is not written \\".';
}
