import type { Draft } from "../../model/post.ts";
import type { Limits } from "../../model/server.ts";
import { DAY, SECOND } from "../../model/time.ts";
import { countGraphemes } from "../text/grapheme-ends.ts";
import { excerpt } from "../text/text.ts";
import { formatSize, parseDuration } from "../values/quantities.ts";
import { postLength } from "./length.ts";

export interface AttachmentFacts {
  path: string;
  description: string;
  mimeType: string;
  bytes: number;
}

export function pollSeconds(draft: Draft): number {
  return parseDuration(draft.pollExpires ?? "") ?? DAY / SECOND;
}

/** The faults for which any server would refuse the draft, whatever its limits. */
export function draftFaults(draft: Draft): string[] {
  const options = draft.poll ?? [];
  if (options.length === 0) {
    const hasPollSettings = draft.pollExpires !== undefined || draft.pollMultiple === true;
    return hasPollSettings ? ["poll_expires= and poll_multiple= need poll= lines, one for each option"] : [];
  }
  if (options.length === 1) return ["a poll needs at least two poll= lines"];
  return new Set(options).size < options.length ? ["two poll options are the same"] : [];
}

/** Where a draft goes over a server's limits. */
export function limitBreaches(draft: Draft, attachments: AttachmentFacts[], limits: Limits): string[] {
  const breaches: string[] = [];
  const length = postLength(draft.body, draft.warning ?? "", limits);
  if (length > limits.characters) {
    breaches.push(
      `it has ${length} characters and the limit is ${limits.characters} (--split makes a thread of it)`,
    );
  }
  if (attachments.length > limits.attachments) {
    breaches.push(`it has ${attachments.length} attachments and the limit is ${limits.attachments}`);
  }
  if (
    limits.counting === "mastodon" &&
    attachments.length > 1 &&
    attachments.some(({ mimeType }) => !mimeType.startsWith("image/"))
  ) {
    breaches.push("audio or video has to be the only attachment");
  }
  return [
    ...breaches,
    ...attachments.flatMap((file) => attachmentBreaches(file, limits)),
    ...pollBreaches(draft, limits),
  ];
}

function attachmentBreaches(
  { path, description, mimeType, bytes }: AttachmentFacts,
  limits: Limits,
): string[] {
  const breaches: string[] = [];
  const maxBytes = mimeType.startsWith("image/") ? limits.imageBytes : limits.videoBytes;
  const described = [...description].length;
  const subtype = (type: string): string =>
    type.replace(/\/x-|\/vnd\./, "/").replace("audio/mp3", "audio/mpeg");
  const isTaken =
    limits.mimeTypes?.some((type) => subtype(type) === subtype(mimeType)) ??
    /^(image|audio|video)\//.test(mimeType);
  if (!isTaken) breaches.push(`${path} is ${mimeType}, which the server does not take`);
  if (bytes > maxBytes) {
    breaches.push(`${path} is ${formatSize(bytes)} and the limit is ${formatSize(maxBytes)}`);
  }
  if (described > limits.descriptionCharacters) {
    breaches.push(
      `the description of ${path} has ${described} characters and the limit is ${limits.descriptionCharacters}`,
    );
  }
  return breaches;
}

function pollBreaches(draft: Draft, limits: Limits): string[] {
  if (!draft.poll?.length) return [];
  const breaches = draft.poll
    .filter((option) => countGraphemes(option) > limits.pollOptionCharacters)
    .map((option) => `the option "${excerpt(option, 20)}" is over ${limits.pollOptionCharacters} characters`);
  if (draft.poll.length > limits.pollOptions) {
    breaches.push(`the poll has ${draft.poll.length} options and the limit is ${limits.pollOptions}`);
  }
  const seconds = pollSeconds(draft);
  if (seconds < limits.pollMinSeconds || seconds > limits.pollMaxSeconds) {
    breaches.push(
      `poll_expires= has to lie between ${limits.pollMinSeconds} and ${limits.pollMaxSeconds} seconds`,
    );
  }
  return breaches;
}
