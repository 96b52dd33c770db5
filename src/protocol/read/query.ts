import type * as z from "zod";
import { invalid } from "../errors.ts";
import { unknownName } from "./explain.ts";
import { detached, type Fields, JsonReader } from "./json-reader.ts";
import { knownFields, type Outline, outlineOf, takes } from "./outline.ts";
import { validate } from "./validate.ts";
import { fieldOf, quote } from "./wording.ts";

/** The query's parameters as `schema` gives them. Each is read as the type that the schema wants for it. */
export function readQuery<Schema extends z.ZodType>(schema: Schema, query = ""): z.output<Schema> {
  const fields: Fields = {};
  for (const [name, text] of parametersOf(query)) {
    const outline = outlineOf(schema, [name]);
    if (outline.length === 0) throw unknownName("parameter", name, knownFields(outlineOf(schema)), fieldOf([name]));
    if (Object.hasOwn(fields, name)) throw invalid(name, `The parameter "${name}" is given twice. Keep one.`);
    fields[name] = coerce(name, text, outline);
  }
  return validate(schema, fields);
}

/** For a call that takes none: a parameter that was ignored could make it act on more than its caller meant. */
export function refuseQuery(query: string | undefined, body: z.ZodType | undefined): void {
  const name = query ? parametersOf(query)[0]?.[0] : undefined;
  if (name === undefined) return;
  const fields = body === undefined ? [] : knownFields(outlineOf(body));
  const remedy = fields.length === 0 ? "Remove it." : `Its fields go in the JSON body: ${fields.join(", ")}.`;
  throw invalid(fieldOf([name]), `This call takes no query parameters, but was given ${quote(name)}. ${remedy}`);
}

function parametersOf(query: string): [name: string, text: string][] {
  return query
    .split("&")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const equals = pair.includes("=") ? pair.indexOf("=") : pair.length;
      const name = decode(pair.slice(0, equals));
      return [name, decode(pair.slice(equals + 1), fieldOf([name]))];
    });
}

/** As `URLSearchParams` decodes, but bytes that are not UTF-8 are refused and not replaced. */
function decode(encoded: string, field?: string): string {
  try {
    return decodeURIComponent(encoded.replaceAll("+", " ").replace(/%(?![0-9a-f]{2})/gi, "%25"));
  } catch {
    const cause = `${field ?? "A parameter's name"} is not percent-encoded UTF-8: ${quote(encoded)}.`;
    throw invalid(field, `${cause} Encode it as encodeURIComponent does; a "%" itself is %25.`);
  }
}

/** Text that fits no type stays text, for the schema to refuse. */
function coerce(name: string, text: string, outline: Outline): unknown {
  // A loop over pages starts with an empty cursor.
  if (name === "cursor" && text === "") return null;
  if (takes(outline, "string")) return detached(text);
  if (text === "null") return null;
  if (takes(outline, "integer", "number") && /^-?\d+(\.\d+)?(e\d+)?$/i.test(text)) return Number(text);
  if (takes(outline, "boolean")) {
    if (/^(false|0)$/i.test(text)) return false;
    if (/^(true|1|)$/i.test(text) && !takes(outline, "integer")) return true;
  }
  if (!takes(outline, "object")) return text;
  try {
    return new JsonReader(text).whole((json) => json.value());
  } catch (error) {
    throw invalid(name, `${name} must be a JSON object, percent-encoded. ${(error as Error).message}`);
  }
}
