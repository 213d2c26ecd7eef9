import { suggestion } from "../../formats/text/suggest.ts";
import { parseProxyUrl, parseServerUrl } from "../../formats/values/address.ts";
import { parsePhotoSize } from "../../formats/values/photo-size.ts";
import { parseAge, parseSize, parseSwitch } from "../../formats/values/quantities.ts";
import { MsyncError } from "../../model/errors.ts";

export interface SettingRule {
  summary: string;
  choices?: readonly string[];
  secret?: boolean;
  /** Throws on a value that cannot be used. */
  check?: (value: string) => unknown;
}

const MEDIA_MODES = ["off", "previews", "images", "all"] as const;
export const TOKEN_STORES = ["keyring", "file"] as const;

const flag = (summary: string): SettingRule => ({ summary, choices: ["true", "false"] });

function oneOf(summary: string, choices: readonly string[]): SettingRule {
  return matching(
    summary,
    (value) => choices.includes(value.toLowerCase()),
    (value) => suggestion(value, choices),
    choices,
  );
}

function matching(
  summary: string,
  isValid: (value: string) => boolean,
  advice: (value: string) => string,
  choices?: readonly string[],
): SettingRule {
  const check = (value: string): void => {
    if (!isValid(value)) throw new MsyncError(`"${value}" is not understood; ${advice(value)}`);
  };
  return { summary, choices, check };
}

const amountOf = (unit: string, summary: string): SettingRule =>
  matching(
    summary,
    (value) => /^\d+(\.\d+)?$/.test(value),
    () => `give a number of ${unit}.`,
  );

/** The settings that `config KEY VALUE` takes. */
export const SETTING_RULES = {
  access_token: { summary: "The token that signs requests", secret: true },
  auth_code: { summary: "The code from the authorization page", secret: true },
  account_name: { summary: "Your user name on the server" },
  instance_url: { summary: "The server: host[:port], or a full URL", check: parseServerUrl },
  client_id: { summary: "The id of the registered app", secret: true },
  client_secret: { summary: "The secret of the registered app", secret: true },
  exclude_boosts: flag("Leave boosts out of notifications"),
  exclude_favs: flag("Leave favs out of notifications"),
  exclude_follows: flag("Leave follows out of notifications"),
  exclude_mentions: flag("Leave mentions out of notifications"),
  exclude_polls: flag("Leave ended polls out of notifications"),
  exclude_held_back: flag("Leave out the notifications that the server holds back"),
  token_store: oneOf("Where the token is kept; setting it moves the token", TOKEN_STORES),
  token_command: { summary: "A shell command that prints the token" },
  proxy: { summary: "An http://, https:// or socks5:// proxy", secret: true, check: parseProxyUrl },
  relay_command: { summary: 'A shell command that starts "msync relay" on a machine with a good link' },
  overlap: amountOf("minutes", "Minutes to look back for late posts (10)"),
  slots: { summary: "Weekly times for at=slot" },
  hide_boosts: flag("Leave boosts out of timelines"),
  hide_replies: flag("Leave replies to others out of timelines"),
  mute_words: { summary: "Comma-separated words that hide a post" },
  auto_context: flag("Fetch the thread of each mention that is a reply"),
  sync_markers: flag("Share the reading position of home and notifications with your other apps"),
  media: oneOf("Which attachments to download", MEDIA_MODES),
  media_max_size: matching(
    "The largest file to download (10M)",
    (value) => parseSize(value) !== undefined,
    () => "give a size such as 500k or 10M.",
  ),
  media_from_origin: flag("Fetch a purged picture from its author's server, which then sees your address"),
  prune_older_than: {
    summary: "Have sync prune read entries of this age, such as 90d, once a day (off)",
    check: (value) => parseSwitch(value) === false || parseAge(value),
  },
  require_descriptions: flag("Refuse to queue an attachment without a description"),
  photo_size: {
    summary: "The longest side of a queued photo in pixels, auto or original (auto)",
    check: parsePhotoSize,
  },
  archive_only: flag("Keep the folder only as an archive: sync skips it, and nothing can be queued"),
  hook_timeout: amountOf("seconds", "Seconds that a hook may run (30)"),
} satisfies Record<string, SettingRule>;

export type SettingName = keyof typeof SETTING_RULES;
export const SETTING_NAMES = Object.keys(SETTING_RULES) as SettingName[];

export function ruleFor(key: string): SettingRule | undefined {
  return Object.hasOwn(SETTING_RULES, key) ? SETTING_RULES[key as SettingName] : undefined;
}
