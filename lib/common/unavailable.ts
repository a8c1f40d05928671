/** The error for a database that is down, silent or refusing. `cause` is the client's own error, if any. */
export function unavailable(message: string, cause?: unknown): Error {
  // Only the cause's message is kept: a client's error can hold the arguments of an AUTH command.
  const error = new Error(message, { cause: cause instanceof Error ? cause.message : undefined });
  return Object.assign(error, { code: 'unavailable', status: 503, statusCode: 503 });
}
