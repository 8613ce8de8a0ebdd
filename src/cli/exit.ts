// How the process ends: the exit code for each kind of error, and shutting down on a signal.
import { AppError, type ErrorCode } from "@/server/model/errors";

/** Users' scripts depend on these codes, so the meaning of a code must never change. */
export const EXIT = {
  failed: { code: 1, meaning: "the command was valid, but it failed" },
  invalid: { code: 2, meaning: "the arguments or the input are wrong" },
  notFound: { code: 3, meaning: "something that the command names does not exist" },
  denied: { code: 4, meaning: "the token is missing, wrong, or not allowed to do this" },
  unreachable: { code: 5, meaning: "the app cannot be reached" },
  differs: { code: 6, meaning: "config apply --check found a difference" },
} as const;

const EXIT_BY_ERROR_CODE: Partial<Record<ErrorCode, keyof typeof EXIT>> = {
  invalid: "invalid",
  "too-large": "invalid",
  "not-found": "notFound",
  unauthorized: "denied",
  forbidden: "denied",
};

/** After this long, the process exits even if it has not shut down. All acknowledged writes are on disk already. */
const SHUTDOWN_TIMEOUT_MS = 4000;

/**
 * The command could not reach the running app over HTTP. It is not for commands that open the store themselves: if the
 * store is unavailable, they exit with `EXIT.failed`.
 */
export class UnreachableError extends AppError {
  constructor(message: string) {
    super("unavailable", message);
  }
}

export function exitCodeFor(error: unknown): number {
  if (error instanceof UnreachableError) return EXIT.unreachable.code;
  const name = error instanceof AppError ? EXIT_BY_ERROR_CODE[error.code] : undefined;
  return EXIT[name ?? "failed"].code;
}

/** When the process receives one of the signals, calls `stop` and then exits. Any further signal is ignored. */
export function stopOnSignals(signals: NodeJS.Signals[], stop: () => Promise<void>): void {
  let isStopping = false;
  for (const signal of signals) {
    process.on(signal, () => {
      if (isStopping) return;
      isStopping = true;
      setTimeout(() => process.exit(0), SHUTDOWN_TIMEOUT_MS);
      void stop().finally(() => process.exit(0));
    });
  }
}
