import type { Command } from "../support/command.ts";

/** Commands by which an editor or a script does what the reader's keys do. */
export const FOR_EDITORS: Command[] = [];
