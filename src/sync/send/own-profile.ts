import {
  avatarTypeOf,
  isSameFieldName,
  type ProfileChange,
  parseChange,
} from "../../formats/account/profile-change.ts";
import { excerpt, plural } from "../../formats/text/text.ts";
import { isApiRefusal } from "../../mastodon/api.ts";
import {
  getOwnFields,
  type OwnProfile,
  type ProfileUpdate,
  updateProfile,
} from "../../mastodon/own-profile.ts";
import { messageOf } from "../../model/errors.ts";
import type { ProfileField } from "../../model/status.ts";
import { readAvatar } from "../../store/outbox/avatars.ts";
import type { Ticket } from "../../store/outbox/outbox.ts";
import type { Session } from "../session.ts";
import { HoldError, NotNow, stillQueued } from "./failures.ts";
import { whileTried } from "./tries.ts";

/** How Mastodon, Akkoma and GoToSocial say that there is no room for another field. */
const NO_ROOM = /fields is too long|too many field|more than \d+ profile fields/i;
/** No server has room for fewer. */
const USUAL_FIELDS = 4;

/** The request names the result, not a step towards it, so it is safe to repeat. */
export async function sendProfile(session: Session, ticket: Ticket): Promise<void> {
  // An earlier change that is still queued would overwrite this one when it goes.
  if (session.outbox.queue.entries.find(({ kind }) => kind === "profile")?.line !== ticket.line) {
    throw new NotNow();
  }
  const change = changeOf(ticket);
  const update: ProfileUpdate = {
    name: change.name,
    bio: change.bio,
    avatar: change.avatar === undefined ? undefined : avatarFile(session, ticket, change.avatar),
    fields: change.fields?.length ? await fieldsAfter(session, change.fields) : undefined,
  };
  if (Object.values(update).every((part) => part === undefined)) return;
  const answer = await whileTried(session, ticket, () => updateProfile(session.api, update)).catch(
    (error) => {
      throw explained(error, update);
    },
  );
  const faults = faultsIn(answer, update, change);
  if (faults.length > 0) throw new HoldError(`the server took the change, but ${faults.join(", and ")}`);
}

function changeOf(ticket: Ticket): ProfileChange {
  try {
    return parseChange(ticket.target);
  } catch (error) {
    throw new HoldError(messageOf(error));
  }
}

function avatarFile(session: Session, ticket: Ticket, name: string): File {
  const content = readAvatar(session.account, name);
  if (content) return new File([content], name, { type: avatarTypeOf(name) });
  stillQueued(session, ticket);
  throw new HoldError('the copy of the avatar is gone; give it again with "msync queue profile --avatar"');
}

/** Servers take the fields only as a whole, so the others are read now and sent back. Undefined if none changes. */
async function fieldsAfter(session: Session, changes: ProfileField[]): Promise<ProfileUpdate["fields"]> {
  const limit = session.quirks.cutsFieldsAt ?? Infinity;
  const long = changes.find(({ name, value }) => Math.max([...name].length, [...value].length) > limit);
  if (long) {
    throw new HoldError(`the server would cut the field "${excerpt(long.name, 30)}" at ${limit} characters`);
  }
  const present = await getOwnFields(session.api);
  if (!present) {
    throw new HoldError(
      "the server does not give the text of your other fields, which this would damage; use its web pages",
    );
  }
  const wanted = changes.reduce(withField, present);
  return JSON.stringify(wanted) === JSON.stringify(present) ? undefined : { wanted, present: present.length };
}

/** A new field goes last, so that a server that cuts the list short drops none of the old ones. */
function withField(fields: ProfileField[], change: ProfileField): ProfileField[] {
  const old =
    fields.find(({ name }) => name === change.name) ??
    fields.find(({ name }) => isSameFieldName(name, change.name));
  if (change.value === "") return fields.filter(({ name }) => name !== old?.name);
  return old ? fields.map((field) => (field === old ? change : field)) : [...fields, change];
}

function explained(error: unknown, { fields }: ProfileUpdate): unknown {
  if (!isApiRefusal(error) || !fields || fields.wanted.length <= fields.present) return error;
  const room = `room for ${plural(fields.wanted.length, "field")}; free one with "msync queue profile --field NAME="`;
  if (NO_ROOM.test(error.message)) return new HoldError(`your profile has no ${room}`);
  // Mastodon answers in the user's language.
  return fields.wanted.length > USUAL_FIELDS
    ? new HoldError(`${error.message}; your profile may have no ${room}`)
    : error;
}

/** What the server's answer shows to be other than was asked for. */
function faultsIn(answer: OwnProfile, update: ProfileUpdate, change: ProfileChange): string[] {
  const plain = (text: string): string => text.normalize().replace(/\s+/g, " ").trim();
  const isSame = (one: string, other: string): boolean => plain(one) === plain(other);
  const { name, bio, fields, avatar } = update;
  const faults: string[] = [];
  // Without a name, some servers show the username.
  if (name !== undefined && !isSame(answer.name, name) && !isSame(answer.name, name || answer.username)) {
    faults.push(`shows the name "${excerpt(answer.name, 60)}"`);
  }
  if (bio !== undefined && answer.bio !== undefined && !isSame(answer.bio, bio)) {
    faults.push(`shows the bio "${excerpt(answer.bio, 60)}"`);
  }
  // The address proves no more: Hollo keeps it for a new picture, and Akkoma for the same one.
  if (avatar && /^$|\/missing\.png$/.test(answer.avatar)) faults.push("shows no avatar");
  if (!fields) return faults;
  const shown = answer.fields ?? [];
  for (const wanted of fields.wanted) {
    if (!shown.some((field) => isSame(field.name, wanted.name) && isSame(field.value, wanted.value))) {
      faults.push(`does not show the field "${excerpt(wanted.name, 30)}" as it was sent`);
    }
  }
  const countIn = (list: ProfileField[], fieldName: string): number =>
    list.filter((field) => isSameFieldName(field.name, fieldName)).length;
  for (const removed of change.fields?.filter(({ value }) => value === "") ?? []) {
    if (countIn(shown, removed.name) > countIn(fields.wanted, removed.name)) {
      faults.push(`has kept the field "${excerpt(removed.name, 30)}", which its web pages can remove`);
    }
  }
  return faults;
}
