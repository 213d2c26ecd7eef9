import { distance } from "fastest-levenshtein";

/** The candidate that a mistyped word most likely meant, if any is close. */
export function closestWord(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const letters = (text: string): string => [...text].sort().join("");
  let best: string | undefined;
  let bestDistance = typed.length > 5 ? 3 : 2;
  for (const candidate of candidates) {
    const edits = distance(typed, candidate);
    const swapped = edits === 2 && letters(typed) === letters(candidate);
    const score = swapped ? 1 : edits;
    if (score < bestDistance) [best, bestDistance] = [candidate, score];
  }
  return best;
}

/** Ends an error message with the likely word, or else with all the choices. */
export function suggestion(word: string, candidates: readonly string[]): string {
  const close = closestWord(word, candidates);
  return close ? `did you mean ${close}?` : `use one of: ${candidates.join(", ")}`;
}
