// Release 9fd7fe3 and earlier stored no kind with a hold. They also write format 2, and may share a folder with
// this release, so any state that is read can have such holds.
import type { Delivery, OutboxState } from "../../model/delivery.ts";
import { type HoldKind, isHoldKind } from "../../model/holds.ts";

interface UntypedHold {
  reason: string;
  isOrphan?: boolean;
  narrowToken?: string;
}

/** Those releases recorded this kind in no other way than by ending the reason so. */
const ENCRYPTED_REPLY = "It replies to an encrypted message; encrypt=false sends it in the clear";

export function giveHoldsKinds({ deliveries }: OutboxState): void {
  for (const delivery of Object.values(deliveries)) {
    const { stage } = delivery;
    if (stage.is !== "held" || isHoldKind(stage.kind)) continue;
    const { reason, fingerprint } = stage;
    const old: UntypedHold = stage;
    delivery.stage = {
      is: "held",
      kind: kindOf(old, delivery),
      reason,
      fingerprint,
      tokenHash: old.narrowToken,
    };
  }
}

function kindOf({ reason, isOrphan, narrowToken }: UntypedHold, { parent }: Delivery): HoldKind {
  if (narrowToken) return "scope";
  if (isOrphan) return parent?.is === "unknown" ? "unknown parent" : "orphan";
  return reason?.endsWith(ENCRYPTED_REPLY) ? "encrypted reply" : "unsendable";
}
