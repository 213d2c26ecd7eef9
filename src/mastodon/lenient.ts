import * as v from "valibot";
import type { Fields } from "../model/fields.ts";

// Building blocks for reading servers' JSON leniently. Servers differ in what they leave out or set
// to null, so a field that is missing or of the wrong type takes a default. Only the fields that an entity
// cannot do without are required.

/** An object of which only these fields can be read. */
export type Shown<Read extends Fields> = Record<keyof Read, unknown>;

export function asObject<Read extends Fields = Record<never, true>>(json: unknown): Shown<Read> | undefined {
  return typeof json === "object" && json !== null ? (json as Shown<Read>) : undefined;
}

export function asString(json: unknown): string | undefined {
  return typeof json === "string" ? json : undefined;
}

export function asText(json: unknown): string {
  return asString(json) ?? "";
}

export function asOptionalText(json: unknown): string | undefined {
  return asString(json) || undefined;
}

export function asId(json: unknown): string | undefined {
  return Number.isSafeInteger(json) ? String(json) : asOptionalText(json);
}

export function asCount(json: unknown): number | undefined {
  return typeof json === "number" && Number.isSafeInteger(json) && json >= 0 ? json : undefined;
}

/** Skips the elements that `read` rejects. A value that is not an array reads as an empty list. */
export function asList<Item>(json: unknown, read: (item: unknown) => Item | undefined): Item[] {
  return Array.isArray(json) ? json.map((item) => read(item)).filter((item) => item !== undefined) : [];
}

/** What `fieldsOf` looks at in valibot's schemas, and in ours that read by a function. */
interface Shape {
  type: string;
  fields?: Fields;
  entries?: Record<string, Shape>;
  item?: Shape;
  wrapped?: Shape;
}

/** The fields that a schema reads. Undefined if it takes the value whole, or may. */
export function fieldsOf({ type, fields, entries = {}, item, wrapped }: Shape): Fields | undefined {
  const inner = type === "array" ? item : wrapped;
  if (fields || type !== "object") return fields ?? (inner && fieldsOf(inner));
  return Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, fieldsOf(entry) ?? true]));
}

/**
 * A schema that accepts whatever `read` does. `required` serves only to name the field at fault. Without `fields`,
 * `read` gets the whole value also through a relay.
 */
export function readBy<Output>(
  read: (json: unknown) => Output | undefined,
  required: v.GenericSchema = v.unknown(),
  fields?: Fields,
): v.GenericSchema<unknown, Output> {
  return v.pipe(
    { ...v.unknown(), fields },
    v.rawTransform(({ dataset, addIssue, NEVER }) => {
      const output = read(dataset.value);
      if (output === undefined) addIssue({ path: v.safeParse(required, dataset.value).issues?.[0].path });
      return output ?? NEVER;
    }),
  );
}

export const id = readBy(asId);
export const text = v.fallback(v.string(), "");
export const flag = v.fallback(v.boolean(), false);
export const count = v.fallback(readBy(asCount), 0);
export const optionalText = maybe(readBy(asOptionalText));

export function maybe<Output>(
  schema: v.GenericSchema<unknown, Output>,
): v.GenericSchema<unknown, Output | undefined> {
  const present = v.pipe(
    v.nullable(schema),
    v.transform((value) => value ?? undefined),
  );
  return v.fallback(present, () => undefined);
}

export function listOf<Output>(schema: v.GenericSchema<unknown, Output>): v.GenericSchema<unknown, Output[]> {
  return v.fallback(
    readBy((json) => asList(json, (item) => tryParse(schema, item)), undefined, fieldsOf(schema)),
    () => [],
  );
}

/** An object with these fields, turned into a model type. */
export function entity<Entries extends v.ObjectEntries, Output>(
  entries: Entries,
  convert: (fields: v.InferOutput<v.ObjectSchema<Entries, undefined>>) => Output,
): v.GenericSchema<unknown, Output> {
  return v.pipe(v.object(entries), v.transform(convert));
}

/**
 * Requires the input to have `key`. Without that, a schema whose fields all have defaults would accept any
 * object, even an error message.
 */
export function withKey<Output>(
  key: string,
  schema: v.GenericSchema<unknown, Output>,
): v.GenericSchema<unknown, Output> {
  const hasKey = v.custom<unknown>(
    (input) => typeof input === "object" && input !== null && key in input,
    key,
  );
  const fields = fieldsOf(schema);
  return v.pipe({ ...hasKey, fields: fields && { [key]: true, ...fields } }, schema);
}

export function tryParse<Output>(
  schema: v.GenericSchema<unknown, Output>,
  input: unknown,
): Output | undefined {
  const result = v.safeParse(schema, input);
  return result.success ? result.output : undefined;
}

/**
 * The field because of which `schema` rejects the input, such as `account.id`. Undefined if no one field is
 * to blame, as when the input is an error message or no object at all.
 */
export function faultyField(schema: v.GenericSchema<unknown, unknown>, input: unknown): string | undefined {
  if (!(input instanceof Object) || "error" in input) return undefined;
  const [issue] = v.safeParse(schema, input).issues ?? [];
  // `withKey` gives the name of its key as the message.
  return (
    (issue && (v.getDotPath(issue) ?? (issue.type === "custom" ? issue.message : undefined))) || undefined
  );
}
