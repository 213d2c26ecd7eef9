import fs from "node:fs";
import path from "node:path";
import { shellWord } from "../formats/text/text.ts";
import { type Handle, parseHandle, parseProxyUrl, parseServerUrl } from "../formats/values/address.ts";
import { UsageError } from "../model/errors.ts";
import { Account } from "../store/account/account.ts";
import { accountsFolder, allAccounts, chooseAccount, folderNameOf } from "../store/account/accounts.ts";
import { TOKEN_STORES } from "../store/account/setting-rules.ts";
import { Settings } from "../store/account/settings.ts";
import {
  checkTokenShape,
  hasToken,
  reauthorizeCommand,
  type TokenStore,
  tokenStoreOf,
} from "../store/account/token.ts";
import { Login, PENDING_KEY } from "../sync/login.ts";
import { openLink } from "../sync/open-link.ts";
import { DEFAULT_LINK_SETTINGS } from "../sync/options.ts";
import { describeTokenStore } from "./config.ts";
import { asUsage, type Call } from "./support/command.ts";
import { openState } from "./support/open-state.ts";
import { print, printError } from "./support/print.ts";
import { canPrompt, prompt } from "./support/terminal.ts";

export async function logIn(call: Call): Promise<void> {
  const { account, handle } = accountToLogIn(call);
  const settings = Settings.read(account);
  const isAwaitingCode = settings.values.has(PENDING_KEY) && settings.values.has("auth_code");
  if (hasToken(settings) && !call.flag("reauthorize") && !isAwaitingCode) {
    return void print(
      `${account.name} is logged in already. To replace its token: ${reauthorizeCommand(account)}`,
    );
  }
  const [server, proxy] = [call.text("server"), call.text("proxy")];
  if (proxy) asUsage(() => parseProxyUrl(proxy));
  const tokenStore = wantedStore(call, settings);
  const timeoutSeconds =
    call.number("timeout", { min: 0.1, whole: false }) ?? DEFAULT_LINK_SETTINGS.timeoutSeconds;
  const observer = {
    progress: () => {},
    detail: (_: string, text: string) => call.flag("verbose") && printError(text),
  };
  const link = openLink(account, { ...DEFAULT_LINK_SETTINGS, timeoutSeconds }, observer, {
    signal: new AbortController().signal,
    proxy: proxy ?? settings.get("proxy"),
  });
  const login = new Login(openState(account), handle, link, {
    server: server && asUsage(() => parseServerUrl(server)),
    proxy,
  });

  // A finished login of the original's leaves its used code behind.
  const code = isAwaitingCode || !hasToken(settings) ? settings.get("auth_code") : undefined;
  const token = call.flag("token-stdin")
    ? tokenFromStdin()
    : await (code ? login.redeem(code) : authorize(call, login, account));
  if (token === undefined) return;
  const { store, reason } = await login.finish(token, tokenStore);
  print([reason, describeTokenStore(account, store)].filter(Boolean).join(" "));
  if (settings.values.has("token_command")) {
    printError(
      "token_command is set, and is still used in place of this token. To change that: msync config token_command ''",
    );
  }
  print("Done! You're ready to start using this account.");
}

function accountToLogIn(call: Call): { account: Account; handle: Handle } {
  const typed = call.account ?? "";
  const namesExisting =
    call.flag("reauthorize") || (typed !== "" && allAccounts().length > 0 && !typed.includes("@", 1));
  const handle = parseHandle(
    namesExisting ? chooseAccount(call.account).name.replace(/_(\d+)$/, ":$1") : typed,
  );
  if (!handle) throw new UsageError("Give the account in full: msync new -a you@example.social");
  const name = folderNameOf(`${handle.user}@${handle.host}`);
  const isSame = (other: Account): boolean =>
    [name.toLowerCase(), typed.replace(/^@/, "").toLowerCase()].includes(other.name.toLowerCase());
  const account = namesExisting ? chooseAccount(call.account) : allAccounts().find(isSame);
  return { account: account ?? new Account(path.join(accountsFolder(), name)), handle };
}

/** A token that is in a file stays in one unless the user says otherwise. */
function wantedStore(call: Call, settings: Settings): TokenStore | undefined {
  const typed = call.text("token-store");
  const store = TOKEN_STORES.find((known) => known === typed);
  if (typed !== undefined && !store) {
    throw new UsageError(`--token-store takes keyring or file, not "${typed}".`);
  }
  return (
    store ?? (settings.values.has("access_token") && tokenStoreOf(settings) === "file" ? "file" : undefined)
  );
}

function tokenFromStdin(): string {
  return checkTokenShape(fs.readFileSync(0, "utf8").trim().split("\n")[0]?.trim() ?? "", "Standard input");
}

/** Undefined when the code is to come in a second step. */
async function authorize(call: Call, login: Login, account: Account): Promise<string | undefined> {
  print(
    `Open this address in a browser, on any device, and allow msync in:\n${await login.begin({ afresh: call.flag("reauthorize") })}`,
  );
  const code = canPrompt()
    ? await prompt("Paste the code here, or press Enter to do that later: ")
    : undefined;
  if (code) return login.redeem(code);
  const name = shellWord(account.name);
  const store = call.text("token-store");
  print(
    `Then run these, with the code that the page shows:\n  msync config auth_code CODE -a ${name}\n  msync new -a ${name}${store ? ` --token-store ${store}` : ""}`,
  );
  return undefined;
}
