import { isatty } from "node:tty";
import { serveRelay } from "../app/online/relay.ts";
import { UsageError } from "../model/errors.ts";
import { keepMemoryLow } from "./support/memory.ts";

export function relay(): Promise<void> {
  if (isatty(0) || isatty(1)) {
    throw new UsageError(
      'The relay cannot speak through a terminal. Start it from relay_command, as in "ssh -T HOST msync relay".',
    );
  }
  keepMemoryLow();
  return serveRelay(process.stdin, process.stdout);
}
