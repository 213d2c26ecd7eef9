// What stands between a caller and `src/app`. Callers may write JavaScript, so no type can be relied on.
import * as v from "valibot";
import { suggestion } from "../formats/text/suggest.ts";
import { parseStatusReference } from "../formats/values/address.ts";
import { MsyncError, messageOf, UsageError } from "../model/errors.ts";

export const text = v.string();
export const maybeText = v.optional(text);
export const maybeTexts = v.optional(v.array(text));
export const maybeFlag = v.optional(v.boolean());
export const maybeCount = v.optional(v.pipe(v.number(), v.integer(), v.minValue(1)));
export const maybeMoment = v.optional(
  v.union([
    text,
    v.pipe(
      v.date(),
      v.transform((date) => date.toISOString()),
    ),
  ]),
);
export const maybeCallback = v.optional(
  v.custom<(text: string) => void>((value) => typeof value === "function", "Expected a function"),
);

/** An unknown key is refused: a misspelt `visibility` that was ignored would make a private post public. */
export function fields<Entries extends v.ObjectEntries>(
  entries: Entries,
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  return v.strictObject(entries, ({ expected, received, input, path }) => {
    if (expected === "never")
      return `there is no such field; ${suggestion(String(input), Object.keys(entries))}`;
    return path ? "it is missing" : `expected an object, not ${received}`;
  });
}

export const LINK_FIELDS = {
  signal: v.optional(v.instance(AbortSignal)),
  tries: maybeCount,
  timeoutSeconds: v.optional(v.pipe(v.number(), v.minValue(0.1))),
  maxWaitSeconds: v.optional(v.pipe(v.number(), v.minValue(0))),
};

/** `name` is what the error calls the value. */
export function checked<Schema extends v.GenericSchema>(
  name: string,
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> {
  const { issues, output, success } = v.safeParse(schema, value);
  if (success) return output;
  const [issue] = issues;
  throw new UsageError(
    `${[name, v.getDotPath(issue)].filter(Boolean).join(".")}: ${issue.message.replace(/[.?]?$/, (end) => end || ".")}`,
  );
}

/** The status id or URL in an argument that names a post. */
export function postOf(post: unknown): string {
  return parseStatusReference(checked("post", text, post));
}

/** An error of the system, such as a full disk, becomes one of ours, with the original as its `cause`. */
function typed(error: unknown): MsyncError {
  return error instanceof MsyncError ? error : new MsyncError(messageOf(error), { cause: error });
}

export function guardedNow<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw typed(error);
  }
}

export async function guarded<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw typed(error);
  }
}

export async function* guardedItems<Item>(
  items: () => Iterable<Item> | AsyncIterable<Item>,
): AsyncGenerator<Item> {
  try {
    yield* items();
  } catch (error) {
    throw typed(error);
  }
}

/**
 * Calls the caller's function just after our synchronous work has ended. So it may use the account, whose
 * lock is free by then, and an error in it cannot stop us halfway through a change.
 */
export function deferred(
  callback: ((text: string) => void) | undefined,
  onError?: (error: unknown) => void,
): (text: string) => void {
  return (message) => void Promise.resolve(message).then(callback).catch(onError);
}
