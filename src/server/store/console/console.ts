import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import pidusage from "pidusage";
import { AppError } from "../../model/errors";
import type { SqlDialect } from "../../model/views";
import { DIST } from "../../paths";
import { Reaper } from "../../reaper";
import type { DatabaseTarget } from "../protocol";
import type { Cell, ConsoleLine, ConsoleRequest } from "./protocol";

const MAX_RUNNING_QUERIES = 4;
const START_TIMEOUT_MS = 30_000;
const MAX_MEMORY_MB = 512;

/** The environment variables that a query's process inherits. PostgreSQL's driver may need them to log in. */
const INHERITED_VARIABLES = /^(PG|HOME$|USER$|NODE_EXTRA_CA)/;

export type ConsoleLimits = { maxRows: number; seconds: number; signal?: AbortSignal };

export type ConsoleResult = {
  columns: string[];
  /**
   * The rows, in batches. The caller must iterate to the end or call `return`, so that the process is stopped. The
   * generator's return value says whether the row limit cut the result short.
   */
  batches: AsyncGenerator<Cell[][], boolean>;
};

/**
 * Parses a stream's lines as JSON. Unlike readline's iterator, it does not read ahead of its consumer, so a slow
 * download slows the query down instead of filling the memory.
 */
async function* parseLines(stream: NodeJS.ReadableStream): AsyncGenerator<ConsoleLine> {
  let unfinishedLine = "";
  for await (const chunk of stream.setEncoding("utf8")) {
    const lines = (chunk as string).split("\n");
    lines[0] = unfinishedLine + lines[0];
    unfinishedLine = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

function inheritedEnvironment(): NodeJS.ProcessEnv {
  const variables = Object.entries(process.env).filter(([name]) => INHERITED_VARIABLES.test(name));
  return Object.fromEntries(variables) as NodeJS.ProcessEnv;
}

/** Runs the owner's SQL queries. Each runs in its own process, which is killed if it takes too much time or memory. */
export class SqlConsole {
  readonly #children = new Set<ChildProcess>();
  readonly #reaper = new Reaper();

  constructor(private readonly target: DatabaseTarget) {}

  get dialect(): SqlDialect {
    return "url" in this.target ? "PostgreSQL" : "SQLite";
  }

  /** Starts a query, and resolves once its columns are known. Rejects if it is not allowed or does not compile. */
  async run(query: string, limits: ConsoleLimits): Promise<ConsoleResult> {
    if (this.#children.size >= MAX_RUNNING_QUERIES) {
      const message = `${MAX_RUNNING_QUERIES} SQL queries are running already. Try again when one has ended.`;
      throw new AppError("too-many", message);
    }
    const lines = this.#runInProcess(query, limits);
    const { value: first } = await lines.next();
    async function* batches(): ConsoleResult["batches"] {
      for await (const line of lines) {
        if ("rows" in line) yield line.rows;
        if ("truncated" in line) return line.truncated;
      }
      return false;
    }
    return { columns: first && "columns" in first ? first.columns : [], batches: batches() };
  }

  /** Kills all running queries. */
  stop(): void {
    for (const child of this.#children) child.kill("SIGKILL");
  }

  /** Starts a query's process, enforces its limits, and yields the lines of its result. */
  async *#runInProcess(query: string, { maxRows, seconds, signal }: ConsoleLimits): AsyncGenerator<ConsoleLine, void> {
    const child = spawn(process.execPath, [join(DIST, "server/sql-console.js")], {
      stdio: ["pipe", "pipe", "ignore"],
      signal,
      env: inheritedEnvironment(),
    });
    let exitReason = "The query's process ended before it had answered.";
    const kill = (reason: string): void => {
      exitReason = reason;
      child.kill("SIGKILL");
    };
    let timeout = setTimeout(kill, START_TIMEOUT_MS, "The query's process did not start in time.");
    const memoryTimer = setInterval(async () => {
      const usage = await pidusage(child.pid ?? 0).catch(() => undefined);
      if (usage && usage.memory > MAX_MEMORY_MB * 1024 * 1024) {
        kill(`The query was stopped for using more than ${MAX_MEMORY_MB} MB of memory.`);
      }
    }, 100);
    const cleanUp = (): void => {
      clearTimeout(timeout);
      clearInterval(memoryTimer);
      this.#children.delete(child);
      this.#updateReaper();
    };
    child.on("exit", cleanUp);
    child.on("error", cleanUp);
    // Writing the request fails if the process has already died. That error is ignored, because the process's output
    // then ends early, which is reported below.
    child.stdin.on("error", () => {});
    this.#children.add(child);
    this.#updateReaper();
    child.stdin.end(JSON.stringify({ target: this.target, query, maxRows, seconds } satisfies ConsoleRequest));

    try {
      for await (const line of parseLines(child.stdout)) {
        if ("error" in line) throw new AppError("invalid", line.error);
        if ("begun" in line) {
          const reason = `The query was stopped after ${seconds} s. Narrow it, or add a LIMIT.`;
          clearTimeout(timeout);
          timeout = setTimeout(kill, seconds * 1000, reason);
        } else {
          yield line;
        }
      }
      // The consumer stops at the last line of a complete result, so this is reached only if the process ended early.
      throw new AppError("invalid", exitReason);
    } finally {
      child.kill("SIGKILL");
      cleanUp();
    }
  }

  /** The reaper kills the queries' processes if the server itself is killed. */
  #updateReaper(): void {
    this.#reaper.watch([...this.#children].flatMap(({ pid }) => pid ?? []));
  }
}
