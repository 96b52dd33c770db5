import * as z from "zod";
import { ERROR_STATUS } from "../../protocol/errors.ts";
import * as replies from "../../protocol/replies.ts";
import * as requests from "../../protocol/requests.ts";
import * as settings from "../../protocol/settings-schema.ts";

export type JsonSchema = z.core.JSONSchema.BaseSchema;

export const errorSchema = z.object({
  error: z.object({
    code: z.enum(Object.keys(ERROR_STATUS)),
    message: z.string().describe("The cause and the remedy."),
    field: z.string().optional(),
  }),
});

export const healthSchema = z.object({ ok: z.literal(true) });

/** `input` for replies too: they transform nothing, and it leaves them open to new fields. */
export const TO_JSON_SCHEMA = { io: "input", override: simplify } as const;

/** The protocol's schemas as OpenAPI components, named after their exports: `viewSchema` is `View`. */
export class Components {
  readonly #registry = z.registry<{ id: string }>();

  constructor(queries: Set<z.ZodType | undefined>) {
    for (const [name, schema] of Object.entries({ ...replies, ...settings, errorSchema, healthSchema })) {
      this.#add(schema, name);
    }
    for (const [name, schema] of Object.entries(requests)) {
      // A query's fields become parameters, and need no component.
      if (!queries.has(schema)) this.#add(schema, name.replace(/Schema$/, "Request"));
    }
  }

  /** A reference to the schema, which is given `name` if it has none. */
  refer(schema: z.ZodType, name: string): JsonSchema {
    if (!this.#registry.has(schema)) this.#add(schema, name);
    return { $ref: uri(this.#registry.get(schema)?.id ?? name) };
  }

  toJSON(): Record<string, JsonSchema> {
    const { schemas } = z.toJSONSchema(this.#registry, { ...TO_JSON_SCHEMA, uri });
    return Object.fromEntries(Object.entries(schemas).map(([id, { $schema, $id, ...schema }]) => [id, schema]));
  }

  #add(schema: z.ZodType, name: string): void {
    this.#registry.add(schema, { id: name.charAt(0).toUpperCase() + name.slice(1).replace(/Schema$/, "") });
  }
}

function uri(id: string): string {
  return `#/components/schemas/${id}`;
}

/** For readers and code generators: an integer's natural bounds are noise, and a record of fixed keys is an object. */
function simplify({ jsonSchema: schema }: { jsonSchema: JsonSchema }): void {
  if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
  if (schema.minimum === Number.MIN_SAFE_INTEGER) delete schema.minimum;
  const { propertyNames, additionalProperties, required } = schema;
  if (propertyNames === undefined || required === undefined || additionalProperties === undefined) return;
  schema.properties = Object.fromEntries(required.map((key) => [key, additionalProperties]));
  delete schema.propertyNames;
  delete schema.additionalProperties;
}
