/** Rejects if the work takes longer, so that a silent store is an error rather than a hang. */
export async function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_resolve, reject) => {
    const giveUp = (): void => reject(new Error(`No answer in ${milliseconds} ms`));
    // After the process has been busy, Node runs its timers before it reads the replies that are waiting.
    timer = setTimeout(() => setImmediate(giveUp), milliseconds);
  });
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
  }
}
