import type { Command } from "../support/command.ts";

export const PROFILE: Command[] = [];
