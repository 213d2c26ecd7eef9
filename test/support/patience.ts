/** How long one step of a test may take: a command, or a wait for something to happen. Only a hang gets near it. */
export const PATIENCE_MS = Number(process.env.MSYNC_PATIENCE_MS ?? 180_000);

/** Gives the step's result, or fails when the step hangs. `stop` then ends what is hanging. */
export function unlessItHangs(name, step, stop = () => {}) {
  let timer;
  const guard = new Promise((_, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`This hangs: ${name}`));
      stop();
    }, PATIENCE_MS).unref();
  });
  return Promise.race([step, guard]).finally(() => clearTimeout(timer));
}
