/**
 * Like `Promise.all`, but waits for all the work even if some fails, so that no request for this post is
 * still running when the next post starts.
 */
export async function allOrFirstFailure<const Work extends unknown[]>(
  work: Work,
): Promise<{ [Index in keyof Work]: Awaited<Work[Index]> }> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
