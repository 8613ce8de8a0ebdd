import { type ChildProcess, spawn } from "node:child_process";
import { join } from "node:path";
import pidusage from "pidusage";
import { AppError } from "../../model/errors";
import type { SqlDialect } from "../../model/views";
import { DIST } from "../../paths";
import { Reaper } from "../../reaper";
import type { Target } from "../protocol";
import type { Cell, ConsoleLine, ConsoleRequest } from "./protocol";

const AT_ONCE = 4;
const START_MS = 30_000;
const MAX_MEMORY_MB = 512;

export type ConsoleLimits = { maxRows: number; seconds: number; signal?: AbortSignal };

/** `batches` must be read to its end or returned from. It ends with whether the row limit cut the result. */
export type Table = { columns: string[]; batches: AsyncGenerator<Cell[][], boolean> };

/** Unlike readline's own iterator, it reads no further ahead than its reader, so a slow download holds the query back. */
async function* linesOf(stream: NodeJS.ReadableStream): AsyncGenerator<ConsoleLine> {
  let rest = "";
  for await (const chunk of stream.setEncoding("utf8")) {
    const lines = (chunk as string).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** Runs the owner's SQL, each query in a process of its own that is killed at the limits. */
export class SqlConsole {
  readonly #children = new Set<ChildProcess>();
  readonly #reaper = new Reaper();

  constructor(private readonly target: Target) {}

  get dialect(): SqlDialect {
    return "url" in this.target ? "PostgreSQL" : "SQLite";
  }

  /** Rejects if the query is refused or does not compile. */
  async run(query: string, limits: ConsoleLimits): Promise<Table> {
    if (this.#children.size >= AT_ONCE)
      throw new AppError("too-many", `${AT_ONCE} SQL queries are running already. Try again when one has ended.`);
    const lines = this.#lines(query, limits);
    const { value: first } = await lines.next();
    async function* batches(): Table["batches"] {
      for await (const line of lines) {
        if ("rows" in line) yield line.rows;
        if ("truncated" in line) return line.truncated;
      }
      return false;
    }
    return { columns: first && "columns" in first ? first.columns : [], batches: batches() };
  }

  stop(): void {
    for (const child of this.#children) child.kill("SIGKILL");
  }

  async *#lines(query: string, { maxRows, seconds, signal }: ConsoleLimits): AsyncGenerator<ConsoleLine, void> {
    const child = spawn(process.execPath, [join(DIST, "server/sql-console.js")], {
      stdio: ["pipe", "pipe", "ignore"],
      signal,
      // The driver may take a password or a certificate from these.
      env: Object.fromEntries(
        Object.entries(process.env).filter(([name]) => /^(PG|HOME$|USER$|NODE_EXTRA_CA)/.test(name)),
      ) as NodeJS.ProcessEnv,
    });
    let reason = "The query's process ended before it had answered.";
    const end = (why: string): void => {
      reason = why;
      child.kill("SIGKILL");
    };
    let timer = setTimeout(end, START_MS, "The query's process did not start in time.");
    const meter = setInterval(async () => {
      const usage = await pidusage(child.pid ?? 0).catch(() => undefined);
      if (usage && usage.memory > MAX_MEMORY_MB * 1024 * 1024)
        end(`The query was stopped for using more than ${MAX_MEMORY_MB} MB of memory.`);
    }, 100);
    const forget = (): void => {
      clearTimeout(timer);
      clearInterval(meter);
      this.#track(child, false);
    };
    child
      .on("exit", forget)
      .on("error", forget)
      .stdin.on("error", () => {});
    this.#track(child, true);
    child.stdin.end(JSON.stringify({ target: this.target, query, maxRows, seconds } satisfies ConsoleRequest));

    try {
      for await (const line of linesOf(child.stdout)) {
        if ("error" in line) throw new AppError("invalid", line.error);
        if ("begun" in line) {
          clearTimeout(timer);
          timer = setTimeout(
            end,
            seconds * 1000,
            `The query was stopped after ${seconds} s. Narrow it, or add a LIMIT.`,
          );
        } else yield line;
      }
      throw new AppError("invalid", reason);
    } finally {
      child.kill("SIGKILL");
      forget();
    }
  }

  #track(child: ChildProcess, running: boolean): void {
    if (running) this.#children.add(child);
    else this.#children.delete(child);
    this.#reaper.watch([...this.#children].flatMap(({ pid }) => pid ?? []));
  }
}
