/**
 * A regular expression that is made when it is first used. V8 looks up each `\p{…}` class of a literal as soon as it
 * reads the file, which costs every command a share of its start, also if the expression never runs.
 */
export function lazyPattern(source: string, flags: string): () => RegExp {
  let pattern: RegExp | undefined;
  return () => (pattern ??= new RegExp(source, flags));
}
