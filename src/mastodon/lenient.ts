import * as v from "valibot";

// Building blocks for schemas that read servers' JSON leniently. Servers differ in what they leave out or set
// to null, so a field that is missing or of the wrong type takes a default. Only the fields that an entity
// cannot do without are required.

export const id = v.union([
  v.pipe(v.string(), v.nonEmpty()),
  v.pipe(v.number(), v.safeInteger(), v.transform(String)),
]);
export const text = v.fallback(v.string(), "");
export const flag = v.fallback(v.boolean(), false);
export const count = v.fallback(v.pipe(v.number(), v.safeInteger(), v.minValue(0)), 0);
export const optionalText = maybe(v.pipe(v.string(), v.nonEmpty()));

export function maybe<Output>(
  schema: v.GenericSchema<unknown, Output>,
): v.GenericSchema<unknown, Output | undefined> {
  const present = v.pipe(
    v.nullable(schema),
    v.transform((value) => value ?? undefined),
  );
  return v.fallback(present, () => undefined);
}

/**
 * A list that skips the elements that do not fit `schema`. A value that is not an array reads as an empty
 * list.
 */
export function listOf<Output>(schema: v.GenericSchema<unknown, Output>): v.GenericSchema<unknown, Output[]> {
  const fitting = v.pipe(
    v.array(maybe(schema)),
    v.transform((items) => items.filter((item) => item !== undefined)),
  );
  return v.fallback(fitting, () => []);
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
  return v.pipe(
    v.custom<unknown>((input) => typeof input === "object" && input !== null && key in input, key),
    schema,
  );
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
