import { MsyncError } from "../../model/errors.ts";
import { foldText, safeLine } from "../text/text.ts";

/** The zero-based options that the choices name: by their text first, else by position from 1. */
export function resolveChoices(choices: string[], options: string[], multiple: boolean): number[] {
  const comparable = (text: string): string => foldText(safeLine(text)).trim();
  const indexes = choices.map((choice) => {
    const exact = options.indexOf(choice);
    const named =
      exact >= 0 ? exact : options.findIndex((option) => comparable(option) === comparable(choice));
    const index = named < 0 && /^\d+$/.test(choice) ? Number(choice) - 1 : named;
    if (index >= 0 && index < options.length) return index;
    const listed = options.map((option, at) => `${at + 1} "${option}"`).join(", ");
    throw new MsyncError(`the poll has no option "${choice}"; it has ${listed}`);
  });
  const distinct = [...new Set(indexes)].sort((one, other) => one - other);
  if (distinct.length > 1 && !multiple) throw new MsyncError("the poll takes only one choice");
  return distinct;
}
