// A post as the user looks it over before it goes: its text behind a margin, and then a line for each fact.
// Proposals and the outbox share this.

import type { Draft } from "../../model/post.ts";
import { wrapLine } from "../text/wrap.ts";
import { mentionsIn } from "../values/address.ts";

const MARGIN = "  | ";

/** A fact without a value is left out. */
export type Fact = [name: string, value: string | undefined, isAlarming?: boolean];

export interface Review {
  body?: string;
  facts: Fact[];
}

export interface ReviewLayout {
  width: number;
  /** See `wrapLine`. It is not for an assistant's text, which must never leave its margin. */
  keepsUrls?: boolean;
  /** Makes a text fit to be shown. */
  clean(text: string): string;
  alarm?(line: string): string;
}

/**
 * The facts come after the text, so that a long text cannot push them off the screen. Only the first line of a
 * fact lacks the margin, so nothing that somebody wrote can pass for one.
 */
export function reviewLines(
  { body, facts }: Review,
  { width, clean, alarm, keepsUrls = false }: ReviewLayout,
): string[] {
  const wrap = (text: string): string[] =>
    clean(text)
      .split("\n")
      .flatMap((line) => wrapLine(line, Math.max(8, width - MARGIN.length), { keepsUrls }));
  const linesOf = ([name, value, isAlarming]: Fact): string[] =>
    (value ? wrap(`${name}: ${value}`) : [])
      .map((line, index) => (index === 0 ? "  " : MARGIN) + line)
      .map((line) => (isAlarming && alarm ? alarm(line) : line));
  return [...(body ? wrap(body) : []).map((line) => MARGIN + line), ...facts.flatMap(linesOf)];
}

/** All that a post carries beside its text. `aboutFile` adds to the nth attachment. */
export function contentFacts(draft: Draft, aboutFile: (path: string, index: number) => Fact): Fact[] {
  const { warning, attachments = [], poll = [] } = draft;
  const pollTerms = `${draft.pollExpires ?? "1d"}${draft.pollMultiple ? ", several choices" : ""}`;
  return [
    ["warning", warning],
    ...attachments.flatMap(({ path, description }, index): Fact[] => [
      ["attachment", path],
      aboutFile(path, index),
      ["description", description || "(none)", !description],
    ]),
    ["sensitive", draft.sensitive ? "yes" : undefined],
    ...poll.map((option): Fact => ["poll option", option]),
    ["poll runs", poll.length > 0 ? pollTerms : undefined],
    ["language", draft.language],
  ];
}

/** Another post, which the one under review has to do with. */
export function subjectFact(
  role: string,
  {
    reference,
    author,
    visibility,
    text,
  }: { reference: string; author?: string; visibility?: string; text?: string },
): Fact {
  const details = [author && ` by ${author}`, visibility && `, ${visibility}`, text && `: ${text}`];
  return [role, reference + (details.filter(Boolean).join("") || " (not in the lists)")];
}

export function mentionsFact(body: string): Fact {
  return ["mentions", [...new Set(mentionsIn(body))].map((acct) => `@${acct}`).join(" ")];
}
