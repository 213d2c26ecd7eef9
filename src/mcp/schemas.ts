// The pieces of the tools' schemas. Each becomes JSON Schema for the client, and checks the values here.
import * as v from "valibot";

export const maybeText = v.optional(v.string());
export const maybeFlag = v.optional(v.boolean());

export function described<Schema extends v.GenericSchema>(schema: Schema, description: string) {
  return v.pipe(schema, v.description(description));
}

/** JSON Schema counts a text in code points, where `v.maxLength` would count an emoji twice. */
export function textUpTo(most: number, text: v.GenericSchema<string> = v.string()) {
  return v.pipe(text, v.maxCodePoints(most), v.metadata({ maxLength: most }));
}

/** Without the white space around it, and not empty. */
export function filledUpTo(most: number) {
  return textUpTo(most, v.pipe(v.string(), v.trim(), v.minLength(1)));
}

export function listUpTo<Item extends v.GenericSchema>(most: number, item: Item) {
  return v.pipe(v.array(item), v.maxLength(most));
}
