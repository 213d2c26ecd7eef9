const MAX_ANSWERS = 50_000;
const MAX_TEXT_LENGTH = 300;

/**
 * Caches a pure function's results for short texts, and empties the cache when it is full. Splitting a post
 * measures the same words many times.
 */
export function remembering<Answer>(compute: (text: string) => Answer): (text: string) => Answer {
  const answers = new Map<string, Answer>();
  return (text) => {
    if (text.length > MAX_TEXT_LENGTH) return compute(text);
    let answer = answers.get(text);
    if (answer === undefined) {
      answer = compute(text);
      if (answers.size === MAX_ANSWERS) answers.clear();
      answers.set(text, answer);
    }
    return answer;
  };
}
