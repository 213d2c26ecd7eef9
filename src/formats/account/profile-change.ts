// A change to the user's profile, as it stands after `PROFILE` in `sync.queue`: one JSON object.
import { messageOf, UsageError } from "../../model/errors.ts";
import type { ProfileField } from "../../model/status.ts";
import { safeLine, safeText, unicodeEscape } from "../text/text.ts";

/** What is absent stays as the server has it. */
export interface ProfileChange {
  name?: string;
  bio?: string;
  /** An empty value removes the field. */
  fields?: ProfileField[];
  /** A name in `queuedavatars/`. */
  avatar?: string;
}

/** The pictures that servers take for an avatar, by their ending. */
export const AVATAR_TYPES: ReadonlyMap<string, string> = new Map([
  ["png", "image/png"],
  ["jpg", "image/jpeg"],
  ["gif", "image/gif"],
  ["webp", "image/webp"],
]);

export function avatarTypeOf(name: string): string | undefined {
  return AVATAR_TYPES.get(/^\w+\.(\w+)$/.exec(name)?.[1] ?? "");
}

export function isSameFieldName(one: string, other: string): boolean {
  return one.trim().normalize().toLowerCase() === other.trim().normalize().toLowerCase();
}

/** The words by which `queue remove profile` names the parts of a change. */
export function partsOf({ fields = [], ...rest }: ProfileChange): string[] {
  return [
    ...(["name", "bio", "avatar"] as const).filter((part) => rest[part] !== undefined),
    ...fields.map(({ name }) => `field:${name}`),
  ];
}

export function withoutPart(change: ProfileChange, part: string): ProfileChange {
  if (["name", "bio", "avatar"].includes(part)) return { ...change, [part]: undefined };
  return { ...change, fields: change.fields?.filter(({ name }) => !isSameFieldName(`field:${name}`, part)) };
}

/** One change that has the effect of all, in which the last word on each part counts. */
export function mergeChanges(changes: ProfileChange[]): ProfileChange {
  const last = (part: "name" | "bio" | "avatar"): string | undefined =>
    changes.findLast((change) => change[part] !== undefined)?.[part];
  const fields: ProfileField[] = [];
  for (const field of changes.flatMap((change) => change.fields ?? [])) {
    const index = fields.findIndex(({ name }) => isSameFieldName(name, field.name));
    fields[index < 0 ? fields.length : index] = field;
  }
  return { name: last("name"), bio: last("bio"), fields, avatar: last("avatar") };
}

/** Typed text as a server will store it. */
export function tidyChange({ name, bio, fields = [], avatar }: ProfileChange): ProfileChange {
  const oneLine = (text: string): string => safeLine(text).trim();
  if (fields.some((field) => oneLine(field.name) === "")) throw new UsageError("A field's name is empty.");
  return {
    name: name && oneLine(name),
    bio:
      bio &&
      safeText(bio)
        .replace(/^\ufeff/, "")
        .trim(),
    fields: fields.map((field) => ({ name: oneLine(field.name), value: oneLine(field.value) })),
    avatar,
  };
}

/** `NAME=VALUE`. The value may hold more equals signs. */
export function parseField(typed: string): ProfileField {
  const [, name, value = ""] = /^([^=]*)=(.*)$/s.exec(typed) ?? [];
  if (name === undefined) {
    throw new UsageError(`The field "${typed}" has no value; write NAME=VALUE, or NAME= to remove it.`);
  }
  return { name, value };
}

export function formatChange({ name, bio, fields = [], avatar }: ProfileChange): string {
  // Pairs, since an object would put names that are numbers first.
  const pairs = fields.length > 0 ? fields.map((field) => [field.name, field.value]) : undefined;
  return JSON.stringify({ name, bio, fields: pairs, avatar }).replace(/[\u2028\u2029]/g, unicodeEscape);
}

/** Throws if the line, which may have been edited by hand, is not a change. The message says what is wrong. */
export function parseChange(text: string): ProfileChange {
  const fault = (problem: string): Error => new UsageError(`its line in sync.queue ${problem}`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw fault(`is not JSON (${messageOf(error)})`);
  }
  if (typeof json !== "object" || json === null) throw fault("is not a JSON object");
  const { name, bio, fields = [], avatar, ...unknown } = json as Record<string, unknown>;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined) throw fault(`has "${stray}", which is not name, bio, fields or avatar`);
  if (!isTextOrAbsent(name) || !isTextOrAbsent(bio)) throw fault("has a name or a bio that is not text");
  if (!isTextOrAbsent(avatar) || (avatar !== undefined && !avatarTypeOf(avatar))) {
    throw fault("has an avatar that is not the name of a picture in queuedavatars/");
  }
  if (!Array.isArray(fields) || !fields.every(isPair))
    throw fault('has fields other than [["NAME","VALUE"]]');
  return tidyChange({ name, bio, avatar, fields: fields.map(([name, value]) => ({ name, value })) });
}

export function changeIn(text: string): ProfileChange | undefined {
  try {
    return parseChange(text);
  } catch {
    return undefined;
  }
}

function isTextOrAbsent(value: unknown): value is string | undefined {
  return value === undefined || typeof value === "string";
}

function isPair(value: unknown): value is [string, string] {
  return Array.isArray(value) && value.length === 2 && value.every((part) => typeof part === "string");
}
