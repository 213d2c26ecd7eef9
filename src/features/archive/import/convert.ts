import { hashOf } from "../../../formats/account/file-name.ts";
import { escapeHtml } from "../../../formats/html/to-safe-html.ts";
import { isWebUrl } from "../../../model/ids.ts";
import { isWider, type Visibility } from "../../../model/post.ts";
import { type Activity, type Actor, isAddressOf, type Note, postUrlOf, splitPostUrl } from "./activities.ts";

type Json = Record<string, unknown>;

const EVERYONE = ["https://www.w3.org/ns/activitystreams#Public", "as:Public", "Public"];
/** Older glitch-soc kept a post on its server if the text ended in an eye. */
const LOCAL_ONLY_EYE = /\u{1f441}\ufe0f?(\s|<\/p>)*$/u;

/** Turns the activities of one outbox into the JSON that Mastodon's API has for them, as the archive keeps it. */
export class Converter {
  private readonly account: Json;
  /** Hashes, because a piece of a string would keep the whole chunk that it was read from in memory. */
  private readonly localOnlyPosts = new Set<string>();

  constructor(private readonly actor: Actor) {
    this.account = {
      // Most archives do not have the account's id on the server.
      id: /\/ap\/users\/(\d+)$/.exec(actor.id)?.[1] ?? actor.id,
      username: actor.preferredUsername,
      acct: actor.preferredUsername,
      display_name: actor.name,
      url: actor.url ?? actor.id,
      emojis: emojisIn(actor.tag),
    };
  }

  /** Undefined for an activity that is no post of this account. */
  statusOf(activity: Activity): Json | undefined {
    const place = splitPostUrl(postUrlOf(activity));
    if (!place || !isAddressOf(this.actor, place.author)) return undefined;
    if (activity.type === "Create") return this.postOf(activity.object, activity);
    const { id: uri, published, object } = activity;
    const visibility = this.visibilityOf(activity);
    const reblog =
      typeof object === "string" ? this.linkTo(object, activity, visibility) : this.postOf(object, activity);
    if (!published || !reblog) return undefined;
    return { id: place.id, uri, created_at: published, account: this.account, visibility, reblog };
  }

  private postOf(note: Note, activity: Activity): Json | undefined {
    const [place, createdAt] = [splitPostUrl(note.id), note.published ?? activity.published];
    if (!place || !createdAt || !isAddressOf(this.actor, place.author)) return undefined;
    const [language, translated] = Object.entries(note.contentMap ?? {})[0] ?? [];
    const content = note.content || (translated ?? "");
    const tagged = (type: string): Note["tag"] => note.tag.filter((tag) => tag.type === type);
    const link = note.attachment.find(({ type }) => type === "Link")?.href;
    return {
      id: place.id,
      uri: note.id,
      url: note.url,
      created_at: createdAt,
      edited_at: note.updated,
      account: this.account,
      visibility: this.narrowestOf(note, activity),
      local_only: this.isLocalOnly(note, content),
      spoiler_text: note.summary,
      sensitive: note.sensitive,
      language: language === "und" ? undefined : language,
      content,
      ...this.parentOf(note),
      media_attachments: note.attachment.flatMap((attachment) => this.attachmentOf(attachment) ?? []),
      mentions: tagged("Mention").map(({ name, href }) => ({ acct: name.replace(/^@/, ""), url: href })),
      tags: tagged("Hashtag").map(({ name, href }) => ({ name: name.replace(/^#/, ""), url: href })),
      emojis: emojisIn(note.tag),
      poll: pollOf(note, place.id),
      card: link && { url: link, title: "" },
      favourites_count: note.likes,
      reblogs_count: note.shares,
    };
  }

  private visibilityOf({ to, cc }: Pick<Note, "to" | "cc">): Visibility {
    if (to.some((address) => EVERYONE.includes(address))) return "public";
    if (cc.some((address) => EVERYONE.includes(address))) return "unlisted";
    // A direct message to a group names the group's followers, so only the account's own count.
    return to.includes(this.actor.followers ?? `${this.actor.id}/followers`) ? "private" : "direct";
  }

  /** A post and its activity name the same audience. If they ever differ, the narrower one holds. */
  private narrowestOf(note: Note, activity: Activity): Visibility {
    const own = note.directMessage ? "direct" : this.visibilityOf(note);
    const outer = activity.to.length > 0 ? this.visibilityOf(activity) : own;
    return isWider(own, outer) ? outer : own;
  }

  /** Hometown says so. Elsewhere a reply is local-only if its parent is, which comes earlier in the outbox. */
  private isLocalOnly({ id, localOnly, inReplyTo }: Note, content: string): boolean {
    const isInherited = inReplyTo !== undefined && this.localOnlyPosts.has(hashOf(inReplyTo));
    const isLocal = localOnly ?? (isInherited || LOCAL_ONLY_EYE.test(content.slice(-40)));
    if (isLocal) this.localOnlyPosts.add(hashOf(id));
    return isLocal;
  }

  /** Someone else's post is named by its address: the number in that is not its id on this server. */
  private parentOf({ inReplyTo }: Note): Json {
    const place = splitPostUrl(inReplyTo ?? "");
    return place && isAddressOf(this.actor, place.author)
      ? { in_reply_to_id: place.id, in_reply_to_account_id: this.account.id }
      : { in_reply_to_id: inReplyTo };
  }

  /** The archive drops the host of a file's address, and `/system/` too where the server stores files itself. */
  private attachmentOf({ mediaType, url, name, blurhash }: Note["attachment"][number]): Json | undefined {
    if (url === undefined) return undefined;
    const address = isWebUrl(url)
      ? url
      : `${this.actor.origin}${url.startsWith("/") ? "" : "/system/"}${url}`;
    return {
      type: /^(image|video|audio)\//.exec(mediaType)?.[1] ?? "unknown",
      url: address.replace(/\s/g, encodeURIComponent),
      description: name,
      blurhash,
    };
  }

  /** A stand-in for a boosted post, of which the archive has only the address. */
  private linkTo(url: string, { published, cc }: Activity, visibility: Visibility): Json {
    const profile =
      splitPostUrl(url)?.author ??
      cc.find((to) => isWebUrl(to) && !EVERYONE.includes(to) && !to.endsWith("/followers"));
    const host = isWebUrl(url) ? new URL(url).host : "";
    const user = /(?<!\/ap)\/users\/([^/]+)$/.exec(splitPostUrl(url)?.author ?? "")?.[1];
    const shown = escapeHtml(url);
    return {
      id: url,
      uri: url,
      created_at: published,
      account: { id: profile ?? url, acct: user ? `${user}@${host}` : host || "unknown", url: profile },
      visibility,
      local_only: this.localOnlyPosts.has(hashOf(url)),
      content: isWebUrl(url) ? `<p><a href="${shown}">${shown}</a></p>` : `<p>${shown}</p>`,
    };
  }
}

function emojisIn(tags: Note["tag"]): Json[] {
  return tags.flatMap(({ type, name, icon }) =>
    type === "Emoji" && icon ? { shortcode: name.replace(/^:|:$/g, ""), url: icon.url } : [],
  );
}

function pollOf({ oneOf, anyOf, endTime, closed, votersCount }: Note, id: string): Json | undefined {
  const options = [...oneOf, ...anyOf].map(({ name, replies }) => ({ title: name, votes_count: replies }));
  if (options.length === 0) return undefined;
  return {
    // The archive does not have the poll's own id.
    id: `of-${id}`,
    expires_at: endTime ?? closed,
    expired: closed !== undefined,
    multiple: anyOf.length > 0,
    votes_count: options.reduce((sum, { votes_count = 0 }) => sum + votes_count, 0),
    voters_count: votersCount,
    options,
  };
}
