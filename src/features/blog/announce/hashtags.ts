// Makes hashtags of an entry's categories.

import { foldText } from "../../../formats/text/text.ts";

/** FlatPress joins categories with commas, and others write a path. `1,000` and `CI/CD` stay whole. */
const SEPARATOR = /(?<!\d),|,(?!\d)|[，、;；|»›]| [/>] |(?<=[\p{Ll}\p{Lo}]{2})\/(?=\p{L}[\p{Ll}\p{Lo}])/u;

/** "No category" and "not categorised" in many languages, once `foldText` has taken the accents. */
const NO_CATEGORY =
  /^(un|on|o|u|ne|non?|not|nao|sin|se[mn]|sense|senza|sans|geen|niet|nicht|ohne|keine|ikke|ingen|bez?|tak|tidak|tanpa|fara|nincs|без|не|χωρισ)[ -]?(ge|ber)?([ck]ateg|катег|рубр|κατηγ|class(e$|ifi)|clasifi)\p{L}*$|^non class[eé]e?s?$/u;
/** What else WordPress, FlatPress and Typecho call the category of an entry that has none. */
const PLACEHOLDERS = new Set(
  `Allgemein, Yleinen, Luokittelematon, Nezařazené, Nezaradené, Egyéb, Egyéb kategória, Genel, Kategorisiz, Rubriigitu,
  Sailkatu gabe, Óflokkað, Chưa phân loại, Chưa được phân loại, כללי, ללא קטגוריה, غير مصنف, دسته‌بندی نشده, अवर्गीकृत,
  ไม่มีหมวดหมู่, 未分類, 未分类, 默认分类, 미분류, 분류되지 않음, Unfiled, Není uloženo, Ikke deponeret, Nicht hinterlegt,
  Δεν έχει κατατεθεί, No depositado, Artxibatu gabe, カテゴリが指定されていません, Niet gestort, Não depositado,
  Отсутствуют, Ni deponirano, Sınıflandırılmamış, 未指定类别, None, null, undefined`
    .split(/,\s+/)
    .map(foldText),
);

function isPlaceholder(category: string): boolean {
  const folded = foldText(category).trim();
  return NO_CATEGORY.test(folded) || PLACEHOLDERS.has(folded);
}

/** Each word begins with a capital, so that a screen reader can tell the words apart. */
function hashtagOf(category: string): string {
  return category
    .normalize()
    .replace(/\\?['’]/g, "")
    .replace(/(?<=\p{L})\+\+/gu, " plus plus")
    .replace(/(?<=\p{L})#(?!\p{L})/gu, " sharp")
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .map((word) => word.replace(/^\p{Ll}(?!\p{Lu})/u, (letter) => letter.toUpperCase()))
    .join("");
}

export function hashtagsOf(categories: string[]): string[] {
  const tags = categories
    // Blogger marks each entry's kind with an address.
    .filter((category) => !/^https?:\/\//i.test(category))
    .flatMap((category) => category.split(SEPARATOR))
    .filter((category) => !isPlaceholder(category))
    .map(hashtagOf)
    .filter((tag) => /\p{L}/u.test(tag));
  const folded = tags.map((tag) => tag.toLowerCase());
  return tags.filter((tag, index) => folded.indexOf(tag.toLowerCase()) === index).map((tag) => `#${tag}`);
}
