import * as z from "zod";
import { anyOf } from "./wording.ts";

/** A schema as JSON Schema, which can be asked what it takes without touching Zod's internals. */
type Node = z.core.JSONSchema.JSONSchema;

/** The alternatives that a schema takes at one place, each of one type. */
export type Outline = Node[];

const OUTLINES = new WeakMap<z.ZodType, Outline>();

export function outlineOf(schema: z.ZodType, path: readonly PropertyKey[] = []): Outline {
  let outline = OUTLINES.get(schema);
  if (outline === undefined) {
    outline = alternatives(z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }));
    OUTLINES.set(schema, outline);
  }
  for (const step of path) outline = outline.flatMap((node) => alternatives(childOf(node, step)));
  return outline;
}

function childOf(node: Node, step: PropertyKey): unknown {
  if (typeof step === "number") return node.items;
  const { properties = {} } = node;
  return Object.hasOwn(properties, step) ? properties[String(step)] : node.additionalProperties;
}

function alternatives(given: unknown): Outline {
  if (typeof given !== "object" || given === null) return [];
  const node = given as Node;
  const choices = node.anyOf ?? node.oneOf;
  if (choices !== undefined) return choices.flatMap(alternatives);
  return Array.isArray(node.type) ? node.type.map((type) => ({ ...node, type })) : [node];
}

export function takes(outline: Outline, ...types: string[]): boolean {
  return outline.some((node) => types.includes(String(node.type)));
}

export function knownFields(outline: Outline): string[] {
  return [...new Set(outline.flatMap((node) => Object.keys(node.properties ?? {})))];
}

/** "a whole number from 0 to 60000 or false". That `null` is the default goes without saying. */
export function describeOutline(outline: Outline): string {
  return anyOf([...new Set(outline.filter((node) => node.type !== "null").flatMap(describeNode))]);
}

function describeNode(node: Node): string[] {
  const values = node.const === undefined ? node.enum : [node.const];
  if (values !== undefined) return values.map((value) => JSON.stringify(value));
  switch (node.type) {
    case "integer":
    case "number": {
      const above = typeof node.exclusiveMinimum === "number" ? ` above ${node.exclusiveMinimum}` : "";
      return [`a ${node.type === "integer" ? "whole " : ""}number${above}${range(node.minimum, node.maximum)}`];
    }
    case "string":
      return [`a string${range(node.minLength, node.maxLength, " characters")}`];
    case "array":
      return [`a list${range(node.minItems, node.maxItems, " entries")}`];
    case "boolean":
      return ["true", "false"];
    case "object":
      return ["an object"];
    default:
      return [];
  }
}

function range(min: number | undefined, max: number | undefined, unit = ""): string {
  const hasMin = min !== undefined && min > Number.MIN_SAFE_INTEGER;
  const hasMax = max !== undefined && max < Number.MAX_SAFE_INTEGER;
  if (hasMin && hasMax) return unit === "" ? ` from ${min} to ${max}` : ` of ${min} to ${max}${unit}`;
  if (hasMin) return ` of ${min} or more${unit}`;
  return hasMax ? ` of at most ${max}${unit}` : "";
}
