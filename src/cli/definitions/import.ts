import type { Command } from "../support/command.ts";

export const IMPORT: Command[] = [];
