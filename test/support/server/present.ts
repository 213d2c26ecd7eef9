// The world as the API shows it.
import { isMastodon, mastodonFields } from "./mastodon-fields.ts";
import { overridden, replaced } from "./overrides.ts";

const escapeHtml = (text) =>
  text.replace(/[&<>"]/g, (character) => `&${{ "&": "amp", "<": "lt", ">": "gt", '"': "quot" }[character]};`);
export const iso = (time) => new Date(time).toISOString();

const TOKEN = /(https?:\/\/[^\s<]+)|(?<!\w)@(\w+)(?:@([\w.-]*\w))?|(?<![\w&])#([\p{L}\p{N}_]+)/gu;

/** Mastodon's rendering: mentions lose their domains, and links are split into spans. */
function renderText({ origin, world }, { text, asked }) {
  const [mentions, tags] = [[], []];
  const linked = escapeHtml(text).replace(TOKEN, (whole, link, user, domain, tag) => {
    if (link) {
      const [, scheme, shown, rest] = /^(https?:\/\/)(.{0,30})(.*)$/.exec(link);
      return `<a href="${link}" rel="nofollow noopener" target="_blank"><span class="invisible">${scheme}</span><span class="ellipsis">${shown}</span><span class="invisible">${rest}</span></a>`;
    }
    if (tag) {
      tags.push({ name: tag.toLowerCase(), url: `${origin}/tags/${tag}` });
      return `<a href="${origin}/tags/${tag}" class="mention hashtag" rel="tag">#<span>${tag}</span></a>`;
    }
    if (world.quirks.ignoresBareMentions && asked && !domain) return whole;
    const url = `${domain ? `https://${domain}` : origin}/@${user}`;
    const acct = domain ? `${user}@${domain}` : user;
    if (world.users.get(acct)?.isUnknown) return whole;
    mentions.push({ id: world.users.get(acct)?.id ?? "0", username: user, acct, url });
    return `<span class="h-card"><a href="${url}" class="u-url mention">@<span>${user}</span></a></span>`;
  });
  const content = linked
    .split(/\n{2,}/)
    .map((paragraph) => `<p>${paragraph.replaceAll("\n", "<br />")}</p>`)
    .join("");
  return { content: text === "" ? "" : content, mentions, tags };
}

const presentFields = ({ fields = [] }, render) =>
  fields.map(([name, value]) => ({ name, value: render(value), verified_at: null }));

export function presentAccount(request, user) {
  const { origin } = request;
  const username = user.name.replace(/@.*/, "");
  const account = {
    id: user.id,
    username,
    acct: user.name,
    display_name: user.displayName ?? username[0].toUpperCase() + username.slice(1),
    bot: false,
    url: `${origin}/@${user.name}`,
    ...mastodonFields(request, "account", user),
    ...(user.bio !== undefined && { note: renderText(request, { text: user.bio }).content }),
    ...(user.fields && { fields: presentFields(user, escapeHtml) }),
    ...(user.avatar && { avatar: `${origin}/avatars/${user.avatar.name}` }),
    ...(user.movedTo && { moved: presentAccount(request, user.movedTo) }),
  };
  return overridden(account, user.json);
}

export function presentOwnAccount(request) {
  const { world, user } = request;
  const source = {
    privacy: user.privacy,
    ...mastodonFields(request, "accountSource"),
    note: user.bio ?? "",
    fields: presentFields(user, String),
  };
  const account = { ...presentAccount(request, user), ...mastodonFields(request, "ownAccount"), source };
  return overridden(account, world.quirks.hidesPrivacy && { source: undefined });
}

export function presentMedia({ origin, world }, upload) {
  const url = upload.url ?? `${origin}/files/${upload.id}.png`;
  const id = world.quirks.hidesUploads && upload.attached ? `${upload.id}_0` : upload.id;
  return {
    id,
    type: upload.type ?? "image",
    url: upload.pollsLeft > 0 ? null : url,
    preview_url: `${url}?small`,
    description: upload.description ?? null,
  };
}

export function presentPoll(request, poll) {
  const { world, user } = request;
  const votes = [...poll.votes.values()].flat();
  return {
    id: poll.id,
    ...mastodonFields(request, "poll"),
    expires_at: iso(poll.expiresAt),
    expired: poll.expiresAt <= world.now(),
    multiple: poll.multiple,
    votes_count: votes.length,
    voted: poll.votes.has(user),
    own_votes: poll.votes.get(user) ?? [],
    options: poll.options.map((title, index) => ({
      title,
      votes_count:
        poll.hidesTotals && !world.quirks.showsAuthorHiddenTotals
          ? null
          : votes.filter((choice) => choice === index).length,
    })),
  };
}

export function presentStatus(request, status) {
  const { visibility, json, replaceJson } = status;
  const usual = usualStatus(request, status);
  if (replaceJson) return replaced(usual, replaceJson);
  // Tests also give Mastodon the visibility that only Pleroma has.
  if (visibility === "local")
    return overridden({ ...usual, visibility: "unlisted" }, { visibility, ...json });
  return overridden(usual, json);
}

function usualStatus(request, status) {
  const { origin, user, world } = request;
  const { quirks } = world;
  const { id, author, parent, boostOf, quoted } = status;
  const alive = (list) => list.filter(({ deleted }) => !deleted);
  return {
    id,
    created_at: iso(status.time),
    edited_at: status.editedAt ? iso(status.editedAt) : null,
    in_reply_to_id: parent?.id ?? null,
    in_reply_to_account_id: parent?.author.id ?? null,
    sensitive: Boolean(status.sensitive || status.warning),
    spoiler_text: quirks.rewritesWarnings
      ? status.warning.replace(/https?:\/\/\S+/g, "$& <$&>")
      : status.warning,
    visibility: status.visibility,
    ...((status.localOnly || quirks.localOnly === "inherited") && { local_only: Boolean(status.localOnly) }),
    ...(quirks.showsApplication &&
      status.application && { application: { name: status.application, website: null } }),
    ...(quirks.showsTypedText && { text: status.text }),
    language: status.language ?? "en",
    uri: `${origin}/users/${author.name}/statuses/${id}`,
    url: status.url ?? `${origin}/@${author.name}/${id}`,
    replies_count: alive(status.replies).length,
    reblogs_count: alive(status.boosts).length,
    favourites_count: 0,
    favourited: user?.favs.has(status) ?? false,
    reblogged: alive(status.boosts).some((boost) => boost.author === user),
    bookmarked: user?.bookmarks.has(status) ?? false,
    pinned: status.pinned ?? false,
    ...(status.muted && { muted: true }),
    ...renderText(request, status),
    filtered: [],
    reblog: boostOf ? presentStatus(request, boostOf) : null,
    account: presentAccount(request, author),
    media_attachments: status.media.map((upload) => presentMedia(request, upload)),
    emojis: [],
    card: null,
    poll: status.poll ? presentPoll(request, status.poll) : null,
    quote: quoted ? { state: "accepted", quoted_status: presentStatus(request, quoted) } : null,
  };
}

export function presentNotification(request, { id, type, time, from, status, json }) {
  const notification = {
    id,
    type: "mention",
    created_at: iso(time),
    account: presentAccount(request, from),
    ...(status && { status: presentStatus(request, status) }),
    ...mastodonFields(request, "notification", id),
  };
  // The type is always the test's choice, and may be one that no server has.
  return overridden(notification, { type, ...json });
}

/** Oldest first, ending with the post as it is now. */
export function presentHistory(request, status) {
  const { world } = request;
  return [...(status.versions ?? []), status].map((version) => {
    const shown = presentStatus(request, version);
    const { content, spoiler_text, sensitive, account, media_attachments, emojis } = shown;
    const created_at = shown.edited_at ?? shown.created_at;
    const options = shown.poll?.options.map((option) =>
      version.poll.hidesTotals ? { ...option, votes_count: null } : option,
    );
    const poll = options && world.quirks.showsAuthorHiddenTotals && { poll: { options } };
    return { content, spoiler_text, sensitive, created_at, account, media_attachments, emojis, ...poll };
  });
}

/** What the request left out is null. */
export function presentScheduled(request, { id, at, text, details }) {
  const { visibility, warning, sensitive, parent, language, media, poll, localOnly } = details;
  const expires_in = poll && Math.round((poll.expiresAt - request.world.now()) / 1000);
  const params = {
    text,
    visibility: visibility ?? null,
    spoiler_text: warning || null,
    sensitive: sensitive || null,
    // Here alone Mastodon gives an id as a number.
    in_reply_to_id: parent ? (isMastodon(request.world.quirks) ? Number(parent.id) : parent.id) : null,
    language: language ?? null,
    media_ids: media.length > 0 ? media.map((upload) => upload.id) : null,
    poll: poll ? { options: poll.options, multiple: poll.multiple, expires_in } : null,
    ...mastodonFields(request, "scheduledParameters"),
    ...(request.world.quirks.localOnly && { local_only: localOnly ?? null }),
  };
  const media_attachments = media.map((upload) => presentMedia(request, upload));
  return { id, scheduled_at: iso(at), params, media_attachments };
}

export function presentInstance(request) {
  const { quirks } = request.world;
  const { version, sourceUrl: source_url, maxCharacters } = quirks;
  if (version.includes("Akkoma")) {
    return {
      version,
      max_toot_chars: maxCharacters,
      urls: { streaming_api: quirks.streamingUrl },
      upload_limit: 16_000_000,
      poll_limits: { max_options: 20, max_option_chars: 200, min_expiration: 0 },
    };
  }
  const configuration = {
    ...mastodonFields(request, "configuration"),
    ...(quirks.streamingUrl && { urls: { streaming: quirks.streamingUrl } }),
    statuses: { max_characters: maxCharacters, max_media_attachments: 4, characters_reserved_per_url: 23 },
    media_attachments: {
      ...mastodonFields(request, "mediaLimits"),
      image_size_limit: 16_777_216,
      video_size_limit: 103_809_024,
      description_limit: 1500,
      supported_mime_types: ["image/png", "image/jpeg", "image/gif", "video/mp4"],
    },
    polls: { max_options: 4, max_characters_per_option: 50, min_expiration: 300, max_expiration: 2_629_746 },
  };
  if (!isMastodon(quirks)) return { version, source_url, configuration };
  if (request.line.includes("/v1/"))
    return { ...mastodonFields(request, "instanceV1"), version, configuration };
  const instance = {
    ...mastodonFields(request, "instanceV2"),
    version,
    source_url,
    configuration,
    api_versions: { mastodon: 7 },
  };
  // The description is of today's Mastodon, and `api_versions` came with 4.3.
  return overridden(instance, /^([23]|4\.[0-2])\./.test(version) && { api_versions: undefined });
}
