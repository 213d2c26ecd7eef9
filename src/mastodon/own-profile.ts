import { FormData } from "undici";
import * as v from "valibot";
import type { ProfileField } from "../model/status.ts";
import type { Api } from "./api.ts";
import { authorSchema } from "./entities.ts";
import { entity, id, maybe, text } from "./lenient.ts";

/** The user's profile as they typed it. `bio` and `fields` are absent where the server does not tell. */
export interface OwnProfile {
  id: string;
  username: string;
  name: string;
  bio?: string;
  fields?: ProfileField[];
  /** How many fields other people see. */
  shownFields?: number;
  avatar: string;
}

export interface ProfileUpdate {
  name?: string;
  bio?: string;
  /** All the fields that the profile is to have, and how many it has now. */
  fields?: { wanted: ProfileField[]; present: number };
  avatar?: File;
}

const ownProfileSchema = entity(
  {
    id,
    username: text,
    display_name: text,
    avatar: text,
    fields: maybe(v.array(v.unknown())),
    source: maybe(
      v.object({
        note: maybe(v.string()),
        // Not `listOf`: a field that was skipped here would be deleted by the update.
        fields: maybe(v.array(v.object({ name: v.string(), value: v.string() }))),
      }),
    ),
  },
  (account): OwnProfile => ({
    id: account.id,
    username: account.username,
    name: account.display_name,
    bio: account.source?.note,
    fields: account.source?.fields,
    shownFields: account.fields?.length,
    avatar: account.avatar,
  }),
);

/** The source text of all the user's fields. Undefined if the server does not give it for every one. */
export async function getOwnFields(api: Api): Promise<ProfileField[] | undefined> {
  const { id, fields, shownFields } = await api.get("accounts/verify_credentials", ownProfileSchema);
  if (!fields) return undefined;
  // snac 2.75 leaves out the fields that were set on its web pages. Only the public profile shows them.
  const shown =
    shownFields ?? (await api.get(`accounts/${encodeURIComponent(id)}`, authorSchema)).fields?.length ?? 0;
  return fields.length >= shown ? fields : undefined;
}

/** Every server keeps what is not sent. The body is a form, the only kind that Hollo and snac read fields from. */
export function updateProfile(api: Api, { name, bio, fields, avatar }: ProfileUpdate): Promise<OwnProfile> {
  const body = avatar ? new FormData() : new URLSearchParams();
  if (name !== undefined) body.append("display_name", name);
  if (bio !== undefined) body.append("note", bio);
  // Hollo keeps a field whose position is not sent, so the positions that fall free are sent empty.
  for (let index = 0; fields && index < Math.max(fields.wanted.length, fields.present); index++) {
    body.append(`fields_attributes[${index}][name]`, fields.wanted[index]?.name ?? "");
    body.append(`fields_attributes[${index}][value]`, fields.wanted[index]?.value ?? "");
  }
  if (avatar && body instanceof FormData) body.append("avatar", avatar);
  return api.repeating({
    method: "PATCH",
    path: "accounts/update_credentials",
    body,
    schema: ownProfileSchema,
  });
}
