// The archive: the server's own JSON for each post (`archive.ts`, filled by `sync/`), and whom the user follows,
// mutes and blocks (`people/`). `export/` turns it into files, and `import/` makes it from Mastodon's own archive.
// Those two bring large libraries, and are loaded only when they are asked for.
export { Archive } from "./archive.ts";
export { archivedTimelines } from "./archived-timelines.ts";
export { load } from "./export/catalogue.ts";
export { searchWithArchive } from "./search.ts";

export const loadExport = (): Promise<typeof import("./export/export.ts")> => import("./export/export.ts");
export const loadImport = (): Promise<typeof import("./import/import.ts")> => import("./import/import.ts");
export const loadTemplates = (): Promise<typeof import("./export/liquid.ts")> => import("./export/liquid.ts");
