import type { Account } from "../../store/account/account.ts";
import { ruleFor } from "../../store/account/setting-rules.ts";
import { Settings } from "../../store/account/settings.ts";

/** For a message that may quote a setting or a server's answer. */
export function withoutSecrets(account: Account, message: string): string {
  return secretsOf(account)
    .reduce((text, secret) => text.replaceAll(secret, "[secret]"), message)
    .replace(/\/\/[^\s/]*:[^\s]*@/g, "//[secret]@");
}

function secretsOf(account: Account): string[] {
  try {
    const { values } = Settings.read(account);
    return [...values].flatMap(([key, value]) => (value && ruleFor(key)?.secret ? value : []));
  } catch {
    // The message is then about the file that cannot be read.
    return [];
  }
}
