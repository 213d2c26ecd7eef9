import article from "./templates/article.liquid";
import json from "./templates/json.liquid";
import markdown from "./templates/markdown.liquid";

export interface Format {
  template: string;
  filename: string;
  extension: string;
  /** Where media goes, inside the export, when `--media` is not given. */
  mediaFolder?: string;
}

export const FORMATS = {
  markdown: { template: markdown, filename: "{{ post.id }}", extension: ".md" },
  obsidian: {
    template: markdown,
    filename: "{{ post.date | date: '%Y-%m-%d %H%M' }} {{ post.title }}",
    extension: ".md",
    mediaFolder: "media",
  },
  json: { template: json, filename: "{{ post.id }}", extension: ".json" },
  html: { template: article, filename: "posts/{{ post.id }}", extension: ".html", mediaFolder: "media" },
} satisfies Record<string, Format>;

export type FormatName = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
