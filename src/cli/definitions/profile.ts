import type { Command } from "../support/command.ts";

export const PROFILE: Command = {
  name: "profile",
  summary: "Change your name, bio, fields or avatar",
  details:
    'Only what is named changes. It is merged with a change that is queued already, which "msync queue remove profile" takes out.',
  options: [
    { name: "name", value: "TEXT", summary: "The name that is shown" },
    { name: "bio", value: "TEXT", summary: "The text about you" },
    {
      name: "field",
      value: "NAME=VALUE",
      summary: "Set a field; with an empty value, remove it",
      repeatable: true,
    },
    { name: "avatar", value: "FILE", summary: "A PNG, JPEG, GIF or WebP picture", complete: "files" },
  ],
  examples: [
    "msync queue profile --bio 'At sea until May.'",
    "msync queue profile --field Port=Horta --field Phone=",
  ],
  run: async (call) => (await import("../queue-profile.ts")).changeProfile(call),
};
