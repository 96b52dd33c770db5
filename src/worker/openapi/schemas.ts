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
    // `input` for replies too: they transform nothing, and it leaves them open to new fields.
    const { schemas } = z.toJSONSchema(this.#registry, { io: "input", uri });
    return Object.fromEntries(Object.entries(schemas).map(([id, { $schema, $id, ...schema }]) => [id, schema]));
  }

  #add(schema: z.ZodType, name: string): void {
    this.#registry.add(schema, { id: name.charAt(0).toUpperCase() + name.slice(1).replace(/Schema$/, "") });
  }
}

function uri(id: string): string {
  return `#/components/schemas/${id}`;
}
