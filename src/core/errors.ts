/** Throw it when the other side asked for a pause: nothing is tried again before `seconds` have passed. */
export class RetryLater extends Error {
  override readonly name = "RetryLater";
  readonly seconds: number;

  constructor({ seconds, message }: { seconds: number; message?: string }) {
    super(message ?? `Asked to try again in ${Math.ceil(seconds)} s.`);
    this.seconds = seconds;
  }
}

/**
 * Throw it when trying again cannot help until the owner changes something. A display's batch is set aside, so that
 * later ones go on. A provider is reported as failing at once, and tried only rarely.
 */
export class PermanentError extends Error {
  override readonly name = "PermanentError";
}
