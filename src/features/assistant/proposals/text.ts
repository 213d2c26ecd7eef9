// A proposal as the user sees it before approving it. An assistant wrote it, perhaps on a stranger's instructions,
// so nothing in it may hide, or pass for one of our lines.

import { wrapLine } from "../../../formats/text/wrap.ts";
import { mentionsIn } from "../../../formats/values/address.ts";
import type { Proposal, ProposalView } from "./proposal.ts";

const MARGIN = "  | ";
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

/** The facts come after the text, so that a long text cannot push them off the screen. */
export function proposalLines(view: ProposalView, width: number): string[] {
  const { id, proposal, obstacle } = view;
  const wrap = (text: string): string[] =>
    withNothingHidden(text)
      .split("\n")
      .flatMap((line) => wrapLine(line, Math.max(8, width - MARGIN.length), { keepsUrls: false }));
  const fact = ([name, value]: Fact): string[] =>
    value ? wrap(`${name}: ${value}`).map((line, index) => (index === 0 ? "  " : MARGIN) + line) : [];
  return [
    `proposal ${id}`,
    ...(proposal?.draft?.body ? wrap(proposal.draft.body).map((line) => MARGIN + line) : []),
    ...(proposal ? factsOf(proposal, view) : []).flatMap(fact),
    ...fact(["cannot be approved", obstacle]),
  ];
}

type Fact = [name: string, value: string | undefined];

function factsOf({ draft, line, subjects }: Proposal, { audience, copies, isLate }: ProposalView): Fact[] {
  const about = subjects.map(({ role, reference, author, visibility, text }): Fact => {
    const details = [author && ` by ${author}`, visibility && `, ${visibility}`, text && `: ${text}`];
    return [role, reference + (details.filter(Boolean).join("") || " (not in the lists)")];
  });
  if (!draft) return [["action", line], ...about];
  const { warning, attachments = [], poll = [], at } = draft;
  const mentions = [...new Set(mentionsIn(draft.body))].map((acct) => `@${acct}`);
  const pollTerms = `${draft.pollExpires ?? "1d"}${draft.pollMultiple ? ", several choices" : ""}`;
  return [
    ["warning", warning],
    ...attachments.flatMap(({ path, description }, index): Fact[] => [
      ["attachment", path],
      ["its copy, which is sent", copies[index]],
      ["description", description || "(none)"],
    ]),
    ["sensitive", draft.sensitive ? "yes" : undefined],
    ...poll.map((option): Fact => ["poll option", option]),
    ["poll runs", poll.length > 0 ? pollTerms : undefined],
    ["language", draft.language],
    ...about,
    ["mentions", mentions.join(" ")],
    ["audience", audience],
    ["time", isLate ? `${at} has PASSED, so it would go at the next sync` : (at ?? "the next sync")],
  ];
}
