/**
 * Like `Promise.all`, but waits for all the work even if some fails, so that none of its requests
 * is still running when the caller moves on.
 */
export async function allOrFirstFailure<const Work extends unknown[]>(
  work: Work,
): Promise<{ [Index in keyof Work]: Awaited<Work[Index]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
