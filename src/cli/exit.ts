import { AppError, type ErrorCode } from "@/server/model/errors";

/** Scripts branch on these, so none ever changes its meaning. */
export const EXIT = {
  failed: { code: 1, meaning: "it was tried, and failed" },
  invalid: { code: 2, meaning: "the arguments or the input are wrong" },
  notFound: { code: 3, meaning: "something that was named does not exist" },
  denied: { code: 4, meaning: "the token is missing, wrong, or may not do this" },
  unreachable: { code: 5, meaning: "the app cannot be reached" },
  differs: { code: 6, meaning: "config apply --check found a difference" },
} as const;

const EXIT_FOR: Partial<Record<ErrorCode, keyof typeof EXIT>> = {
  invalid: "invalid",
  "too-large": "invalid",
  "not-found": "notFound",
  unauthorized: "denied",
  forbidden: "denied",
};

/** Of a running app that a command talks to. A store that a command cannot open itself is a plain failure. */
export class Unreachable extends AppError {
  constructor(message: string) {
    super("unavailable", message);
  }
}

export function exitCodeFor(error: unknown): number {
  if (error instanceof Unreachable) return EXIT.unreachable.code;
  return EXIT[(error instanceof AppError && EXIT_FOR[error.code]) || "failed"].code;
}
