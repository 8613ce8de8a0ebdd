import type { Command } from "commander";
import type { Status } from "@/server/model/views";
import { connect, type Remote, remoteCommand } from "../remote/command";
import { counted, report } from "../terminal";

export function statusCommand(): Command {
  return remoteCommand("status")
    .description("count items, providers, runs and deliveries")
    .action(async (options: Remote) => {
      const status = await connect(options).get<Status>("/status");
      const { items, providers, runs, deliveries } = status;
      const work = `Runs: ${runs.running} running, ${runs.queued} queued. Deliveries: ${deliveries.pending} pending.`;
      report(options, status, `${counted(items, "item")} from ${counted(providers, "provider")}. ${work}`);
    });
}
