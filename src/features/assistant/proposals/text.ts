// A proposal as the user sees it before approving it. An assistant wrote it, perhaps on a stranger's instructions,
// so nothing in it may hide, or pass for one of our lines.

import {
  contentFacts,
  type Fact,
  mentionsFact,
  reviewLines,
  subjectFact,
} from "../../../formats/post/review-text.ts";
import type { Proposal, ProposalView } from "./proposal.ts";

// biome-ignore lint/complexity/useRegexLiterals: the compiler's target has no literals with the flag v
const EMOJI_OR_INVISIBLE = new RegExp(
  String.raw`(\p{RGI_Emoji})|[[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]--[ \n]]`,
  "gv",
);

/** Spells out each character that shows as nothing or as a mere space, unless it is part of an emoji. */
function withNothingHidden(text: string): string {
  return text.replace(
    EMOJI_OR_INVISIBLE,
    (character, emoji) =>
      emoji ?? `<U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}>`,
  );
}

export function proposalLines(view: ProposalView, width: number): string[] {
  const { id, proposal, obstacle } = view;
  const facts: Fact[] = [...(proposal ? factsOf(proposal, view) : []), ["cannot be approved", obstacle]];
  return [
    `proposal ${id}`,
    ...reviewLines({ body: proposal?.draft?.body, facts }, { width, clean: withNothingHidden }),
  ];
}

function factsOf({ draft, line, subjects }: Proposal, { audience, copies, isLate }: ProposalView): Fact[] {
  const about = subjects.map((subject) => subjectFact(subject.role, subject));
  if (!draft) return [["action", line], ...about];
  const { at } = draft;
  return [
    ...contentFacts(draft, (_, index) => ["its copy, which is sent", copies[index]]),
    ...about,
    mentionsFact(draft.body),
    ["audience", audience],
    ["time", isLate ? `${at} has PASSED, so it would go at the next sync` : (at ?? "the next sync")],
  ];
}
