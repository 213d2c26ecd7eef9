import { MESSAGE_ID_LENGTH } from "../../formats/post/carrier.ts";
import { recipientsOf } from "../../formats/values/address.ts";
import type { Draft } from "../../model/post.ts";
import { DEFAULT_LIMITS } from "../../model/server.ts";
import { isoTime } from "../../model/time.ts";
import type { StateFile } from "../../store/account/state-file.ts";
import { Addressing } from "../../store/drafts/addressing.ts";
import { encryptionFault, sizeFault } from "./format/checks.ts";
import { noKeyYet, readKeyFile } from "./keys/key-file.ts";

/** Why the draft cannot be encrypted, as far as that is known offline. */
export function queueingFault(
  store: Pick<StateFile, "account" | "current">,
  draft: Draft,
): string | undefined {
  const { account } = store;
  const fault = encryptionFault(draft);
  if (fault) return fault;
  if (readKeyFile(account).own.length === 0) return noKeyYet(account);
  const addressing = new Addressing(store);
  const { body, warning = "" } = draft;
  const to = [...new Set(recipientsOf(body).map((acct) => addressing.handleOf(acct)))];
  const [id, from] = ["0".repeat(MESSAGE_ID_LENGTH), addressing.handleOf(account.user)];
  const letter = { id, from, to, time: isoTime(0), cw: warning, body };
  return sizeFault(letter, to, store.current.server?.limits ?? DEFAULT_LIMITS);
}
