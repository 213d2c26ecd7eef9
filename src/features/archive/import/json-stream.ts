import { getManyValues, isMany, none } from "stream-chain/defs.js";
import { Assembler } from "stream-json/core/assembler.js";
import { jsonParser } from "stream-json/core/parser.js";
import { MsyncError, messageOf } from "../../../model/errors.ts";
import { EXPECTED, type PackedFile } from "./containers.ts";

/** Far more than any post or profile has. Without a limit, a file of another kind could fill the memory. */
const MAX_ITEM_LENGTH = 8_000_000;

/**
 * Reads a JSON object of any size. Each element of its `orderedItems` is handed to `onItem` and then forgotten.
 * Returns the rest of the object.
 */
export async function readJsonObject(
  file: PackedFile,
  onItem: (item: unknown) => void = () => {},
): Promise<Record<string, unknown>> {
  const tokenize = jsonParser({ streamValues: false });
  const assembler = new Assembler();
  const refusal = (why: string): MsyncError => new MsyncError(`${file.name} ${why}. ${EXPECTED}`);
  let [decoder, heldLength]: [InstanceType<typeof TextDecoder> | undefined, number] = [undefined, 0];

  const take = (chunk: Buffer | undefined): void => {
    let tokens: ReturnType<typeof tokenize>;
    try {
      decoder ??= new TextDecoder(encodingOf(chunk), { fatal: true });
      // `none` tells the parser that the text has ended, which its type does not allow for.
      tokens = tokenize(chunk ? decoder.decode(chunk, { stream: true }) : (none as never));
    } catch (error) {
      throw refusal(`is cut short or is not JSON (${messageOf(error)})`);
    }
    heldLength += chunk?.length ?? 0;
    for (const token of isMany(tokens) ? getManyValues(tokens) : []) {
      const { depth, current, stack } = assembler.consume(token);
      // The stack has each open container, followed by the key that is being filled in it.
      if (depth === 2 && stack[1] === "orderedItems" && Array.isArray(current) && current.length > 0) {
        heldLength = 0;
        onItem(current.pop());
      }
    }
    if (heldLength > MAX_ITEM_LENGTH) throw refusal("has an entry that is too large to be a post");
  };

  for await (const chunk of file.content()) take(chunk);
  take(undefined);
  const { current } = assembler;
  if (!(current instanceof Object) || Array.isArray(current)) throw refusal("is not a JSON object");
  return current as Record<string, unknown>;
}

/** Mastodon writes UTF-8, but a file that was saved again on Windows may be UTF-16. */
function encodingOf(start: Buffer | undefined): string {
  if (start?.[0] === 0xfe || start?.[0] === 0) return "utf-16be";
  return start?.[0] === 0xff || start?.[1] === 0 ? "utf-16le" : "utf-8";
}
