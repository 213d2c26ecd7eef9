import { readableText } from "../../formats/list/render.ts";
import { mentionsIn } from "../../formats/values/address.ts";
import type { Status } from "../../model/status.ts";
import { Addressing } from "../../store/drafts/addressing.ts";
import type { Session } from "../session.ts";

export const WHY_UNREACHED = "the handle may be mistyped, its server down, or blocked by you";

/**
 * The handles in `text` that the server has not taken for mentions in `post`, each with its `@`. A server answers
 * 200 all the same, although those people never see a direct message.
 */
export function unreachedBy({ store }: Session, text: string, post: Status): string[] {
  const addressing = new Addressing(store);
  const named = mentionsIn(text);
  const mentioned = post.mentions.map((mention) => addressing.acctOf(mention));
  const missing = addressing.others(named, [...mentioned, ...post.mentions.map(({ acct }) => acct)]);
  // An alias is replaced by the account's main handle. It is then gone from the text, and another name has come.
  const aliases = addressing.others(missing, mentionsIn(readableText(post)));
  const areReplaced = aliases.length <= addressing.others(mentioned, named).length;
  return missing.filter((handle) => !(areReplaced && aliases.includes(handle))).map((handle) => `@${handle}`);
}
