/**
 * The fields that are read of an object in a server's JSON: `true` for one that is read whole, or else what is
 * read of it in turn. In a list that holds for each item. It may refer to itself, as a boost does to a post.
 */
export interface Fields {
  readonly [name: string]: true | Fields;
  /** An object whose field of this name has one of these values is read whole. */
  readonly [WHOLE_IF]?: { name: string; values: readonly string[] };
}

export const WHOLE_IF: unique symbol = Symbol("whole if");

export function wholeFields<const Name extends string>(...names: Name[]): Record<Name, true> {
  return Object.fromEntries(names.map((name) => [name, true])) as Record<Name, true>;
}
