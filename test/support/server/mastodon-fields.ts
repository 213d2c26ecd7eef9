// What Mastodon always sends and msync does not read. The other flavours leave it out, which shows that msync
// can do without it.

const LONG_AGO = "2020-01-01T00:00:00.000Z";

/** Other servers count their versions from 0, or add their name in brackets. */
export function isMastodon({ version }) {
  return /^[2-9]\.\d+\.\d+\S*$/.test(version);
}

const INSTANCE = { title: "Simulated", description: "", languages: ["en"], rules: [] };

const FIELDS = {
  account: ({ origin }, user) => ({
    uri: `${origin}/users/${user.name}`,
    avatar: `${origin}/avatars/original/missing.png`,
    avatar_static: `${origin}/avatars/original/missing.png`,
    header: `${origin}/headers/original/missing.png`,
    header_static: `${origin}/headers/original/missing.png`,
    created_at: LONG_AGO,
    note: "",
    emojis: [],
    fields: [],
    followers_count: 0,
    following_count: 0,
    statuses_count: 0,
    group: false,
    indexable: false,
    locked: false,
  }),
  ownAccount: () => ({ role: { id: "-99", name: "", color: "", highlighted: false, permissions: "65536" } }),
  accountSource: () => ({
    note: "",
    fields: [],
    follow_requests_count: 0,
    indexable: false,
    sensitive: false,
  }),
  relationship: () => ({
    following: false,
    followed_by: false,
    blocking: false,
    blocked_by: false,
    muting: false,
    muting_notifications: false,
    requested: false,
    requested_by: false,
    domain_blocking: false,
    endorsed: false,
    notifying: false,
    showing_reblogs: false,
    note: "",
  }),
  tag: ({ origin }, name) => ({ url: `${origin}/tags/${name}`, history: [] }),
  list: () => ({ exclusive: false, replies_policy: "list" }),
  conversation: () => ({ accounts: [], unread: false }),
  search: () => ({ hashtags: [] }),
  poll: () => ({ emojis: [] }),
  notification: (_, id) => ({ group_key: `ungrouped-${id}` }),
  scheduledParameters: () => ({ application_id: 1, with_rate_limit: false }),
  app: (_, { client_name, redirect_uris }) => ({
    id: "1",
    name: client_name,
    redirect_uri: redirect_uris,
    redirect_uris: [redirect_uris],
    vapid_key: "",
  }),
  token: ({ world }, scope) => ({ scope, created_at: Math.floor(world.now() / 1000) }),
  oauthServer: ({ origin }) => ({
    issuer: `${origin}/`,
    app_registration_endpoint: `${origin}/api/v1/apps`,
    authorization_endpoint: `${origin}/oauth/authorize`,
    token_endpoint: `${origin}/oauth/token`,
    revocation_endpoint: `${origin}/oauth/revoke`,
    userinfo_endpoint: `${origin}/oauth/userinfo`,
    service_documentation: "https://docs.joinmastodon.org/",
    scopes_supported: ["read", "write"],
    grant_types_supported: ["authorization_code"],
    response_types_supported: ["code"],
    response_modes_supported: ["query"],
    token_endpoint_auth_methods_supported: ["client_secret_post"],
  }),
  instanceV1: ({ url }) => ({
    ...INSTANCE,
    uri: url.host,
    short_description: "",
    email: "admin@example.test",
    registrations: false,
    approval_required: false,
    invites_enabled: false,
    stats: { domain_count: 1, status_count: 0, user_count: 1 },
    urls: { streaming_api: `wss://${url.host}` },
  }),
  instanceV2: ({ origin, url }) => ({
    ...INSTANCE,
    domain: url.host,
    contact: { email: "admin@example.test" },
    registrations: { enabled: false, approval_required: false },
    usage: { users: { active_month: 1 } },
    thumbnail: { url: `${origin}/preview.png` },
    icon: [],
  }),
  configuration: () => ({
    accounts: { max_featured_tags: 10, max_pinned_statuses: 5 },
    translation: { enabled: false },
    urls: {},
  }),
  mediaLimits: () => ({
    image_matrix_limit: 33_177_600,
    video_matrix_limit: 8_294_400,
    video_frame_rate_limit: 120,
  }),
};

export function mastodonFields(request, entity, subject) {
  return isMastodon(request.world.quirks) ? FIELDS[entity](request, subject) : {};
}
