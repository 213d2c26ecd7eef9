import { attachmentFolder } from "../features/assistant/index.ts";
import { serveAssistant } from "../mcp/server.ts";
import { accountOf } from "./support/account.ts";
import type { Call } from "./support/command.ts";
import { keepMemoryLowest } from "./support/memory.ts";
import { printError } from "./support/print.ts";

export function serve(call: Call): Promise<void> {
  keepMemoryLowest();
  const folder = call.text("attach-from");
  return serveAssistant(
    {
      account: accountOf(call),
      seesPrivate: call.flag("private"),
      maySend: call.flag("allow-send"),
      attachFrom: folder === undefined ? undefined : attachmentFolder(folder),
    },
    printError,
  );
}
