import path from "node:path";
import { tryParse } from "../../../mastodon/lenient.ts";
import { MsyncError } from "../../../model/errors.ts";
import {
  type Actor,
  activitySchema,
  actorSchema,
  isAddressOf,
  postUrlOf,
  splitPostUrl,
} from "./activities.ts";
import { type Container, EXPECTED, type PackedFile } from "./containers.ts";
import { readJsonObject } from "./json-stream.ts";

/** How many folders may be wrapped around the archive's files, as unpacking and packing again leaves them. */
export const MAX_WRAPPING = 2;

interface Outbox {
  name: string;
  items: number;
  /** It has as many items as it says it has. */
  isWhole: boolean;
  /** The address of the first post's author. */
  author?: string;
  /** glitch-soc has local-only posts, and does not mark them in its archives. */
  isFromGlitch: boolean;
}

export interface Survey {
  actor: Actor;
  outbox: Outbox;
}

/** Finds out whose archive it is, and reads its posts once, so that a bad one is refused before anything changes. */
export async function survey(
  source: string,
  files: Container,
  onPosts: (count: number) => void,
): Promise<Survey> {
  const [actors, outboxes] = [new Map<string, Actor | undefined>(), new Map<string, Outbox>()];
  for await (const file of files(MAX_WRAPPING)) {
    const { dir, base } = path.posix.parse(file.name);
    if (dir.split("/").length > MAX_WRAPPING) continue;
    if (base === "actor.json") actors.set(dir, tryParse(actorSchema, await readJsonObject(file)));
    if (base === "outbox.json") outboxes.set(dir, await surveyOutbox(file, onPosts));
  }
  const [found, ...others] = [...outboxes].filter(([dir]) => dir === "" || !outboxes.has(""));
  if (!found) throw new MsyncError(`${source} has no outbox.json. ${EXPECTED}`);
  if (others.length > 0) {
    const names = [found, ...others].map(([dir]) => dir).join(", ");
    throw new MsyncError(`${source} holds several archives: ${names}. Import them one at a time.`);
  }
  const [dir, outbox] = found;
  if (!actors.has(dir)) throw new MsyncError(`${source} has no actor.json. ${EXPECTED}`);
  const actor = actors.get(dir);
  if (!actor) throw new MsyncError(`The actor.json of ${source} does not describe an account. ${EXPECTED}`);
  if (outbox.author !== undefined && !isAddressOf(actor, outbox.author)) {
    throw new MsyncError(
      `In ${source}, actor.json is of ${actor.id}, but outbox.json is of ${outbox.author}. ${EXPECTED}`,
    );
  }
  return { actor, outbox };
}

async function surveyOutbox(file: PackedFile, onPosts: (count: number) => void): Promise<Outbox> {
  let [items, author]: [number, string | undefined] = [0, undefined];
  const rest = await readJsonObject(file, (item) => {
    onPosts(++items);
    if (author !== undefined) return;
    const activity = tryParse(activitySchema, item);
    author = activity && splitPostUrl(postUrlOf(activity))?.author;
  });
  if (!Array.isArray(rest.orderedItems) || (items > 0 && author === undefined)) {
    throw new MsyncError(`${file.name} has no list of posts in Mastodon's form. ${EXPECTED}`);
  }
  return {
    name: file.name,
    items,
    author,
    isWhole: !(Number(rest.totalItems) > items),
    isFromGlitch: JSON.stringify(rest["@context"] ?? "").includes('"directMessage"'),
  };
}
