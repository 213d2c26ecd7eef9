// Statuses of the size and variety of a real home timeline, from a fixed seed.
import { makePoll } from "../support/server/post-routes.ts";

let seed = 1;
function random(below) {
  seed = (seed * 48271) % 2147483647;
  return seed % below;
}

/** Makes the following posts the same as after the last call. */
export function startOver() {
  seed = 2;
}

const draw = (length, alphabet) => Array.from({ length }, () => alphabet[random(alphabet.length)]).join("");
const hex = (length) => draw(length, "0123456789abcdef");
const VOCABULARY = [
  ...Array.from({ length: 4000 }, () => draw(2 + random(7), "eeettaaooiinnsshrdlucmwfgypb")),
  "café",
  "naïve",
  "日本語",
  "🦦",
  "—",
];
// Squaring makes a few words common and most rare, as in a language.
export const words = (count) =>
  Array.from(
    { length: count },
    () => VOCABULARY[(Math.floor(random(10_000) ** 2 / 25_000) + 4000) % VOCABULARY.length],
  ).join(" ");
const file = (kind) =>
  `https://files.example.test/cache/${kind}/${draw(3, "0123456789")}/${draw(3, "0123456789")}/${draw(3, "0123456789")}/original/${hex(16)}.jpg`;

const PROFILES = Array.from({ length: 150 }, () => {
  const [avatar, header] = [file("accounts/avatars"), file("accounts/headers")];
  const json = {
    display_name: words(2),
    note: `<p>${words(10 + random(30))}</p>`,
    avatar,
    avatar_static: avatar,
    header,
    header_static: header,
    locked: false,
    discoverable: true,
    group: false,
    created_at: `2022-11-${10 + random(18)}T00:00:00.000Z`,
    followers_count: random(5000),
    following_count: random(900),
    statuses_count: random(20_000),
    emojis: [],
    fields: Array.from({ length: random(4) }, () => ({
      name: words(1),
      value: `<a href="https://${hex(8)}.example/" rel="nofollow noopener me" target="_blank">${words(2)}</a>`,
      verified_at: null,
    })),
  };
  return {
    name: `${draw(7, "abcdefghiklmnoprstu")}@${["far", "near", "tea", "sea"][random(4)]}.example`,
    json,
  };
});

/** The headers that a Mastodon server behind nginx adds to every answer. */
export const USUAL_HEADERS = {
  server: "Mastodon",
  "cache-control": "private, no-store",
  "content-security-policy": "default-src 'none'; frame-ancestors 'none'; form-action 'none'",
  "referrer-policy": "same-origin",
  "strict-transport-security": "max-age=63072000; includeSubDomains",
  vary: "Authorization, Origin, Accept-Encoding",
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
};

export function realisticPost(world, at, name = undefined) {
  const someone = () => {
    const profile = PROFILES[random(PROFILES.length)];
    return world.user(profile.name, { json: profile.json }).name;
  };
  const kind = random(100);
  const link = kind < 20 && `https://${hex(6)}.example/${words(4).replaceAll(" ", "-")}`;
  const text = [
    random(4) === 0 && `@${someone()}`,
    words(5 + random(45)),
    link,
    random(4) === 0 && `#${draw(5, "aeiost")}`,
  ]
    .filter(Boolean)
    .join(" ");
  const details = {
    at,
    warning: random(15) === 0 ? words(3) : "",
    media: Array.from({ length: kind >= 75 ? 1 + random(2) : 0 }, () => ({
      id: hex(18),
      url: file("media_attachments"),
      description: words(random(25)),
    })),
    poll: kind === 50 ? makePoll(world, [words(2), words(2), words(3)]) : undefined,
    json: {
      favourites_count: random(60),
      card: link
        ? {
            url: link,
            title: words(8),
            description: words(25),
            type: "link",
            image: file("preview_cards"),
            blurhash: hex(36),
          }
        : null,
    },
  };
  if (name || random(4) > 0) return world.post(name ?? someone(), text, details);
  return world.boost(someone(), world.post(someone(), text, { ...details, notInHome: true }), { at });
}

/** A short text by someone with an empty profile. 460 of them make 150 kB of gzip pages. */
export function plainPost(world, at, wordCount = 25 + random(85)) {
  return world.post(PROFILES[random(PROFILES.length)].name, words(wordCount), { at });
}
