import { type Caller, checkScope } from "../../auth/caller";
import { AppError } from "../../model/errors";
import { type Context, tokenCaller } from "../context";
import type { Answer } from "./call";

const TICKET_PREFIX = "ticket_";

/**
 * What a client is given to send back is its API token, so that revoking the token ends the login. It is encoded
 * because clients put it into forms and headers without escaping it.
 */
const ticketOf = (token: string): string => TICKET_PREFIX + Buffer.from(token).toString("base64url");

const tokenOf = (given: string): string =>
  given.startsWith(TICKET_PREFIX) ? Buffer.from(given.slice(TICKET_PREFIX.length), "base64url").toString() : given;

export async function logIn(context: Context, parameters: URLSearchParams): Promise<Answer> {
  const token = parameters.get("Passwd") ?? "";
  const caller = await tokenCaller(context, token);
  if (!caller)
    throw new AppError(
      "unauthorized",
      "Error=BadAuthentication\nUse an API token as the password, with any user name.",
    );
  checkScope(caller, "read");
  const ticket = ticketOf(token);
  const fields = { SID: ticket, LSID: ticket, Auth: ticket };
  return parameters.get("output") === "json"
    ? fields
    : Object.entries(fields)
        .map(([name, value]) => `${name}=${value}\n`)
        .join("");
}

export async function checkTicket(
  context: Context,
  parameters: URLSearchParams,
): Promise<{ caller: Caller; ticket: string }> {
  const { headers, method } = context.request;
  const inHeader = /^GoogleLogin\s+auth=(\S+)/i.exec(headers.get("authorization") ?? "")?.[1];
  const token = tokenOf(inHeader ?? (method === "POST" ? parameters.get("T")?.trim() : undefined) ?? "");
  const caller = await tokenCaller(context, token);
  if (!caller)
    throw new AppError("unauthorized", "Log in at /greader/accounts/ClientLogin, with an API token as the password.");
  return { caller, ticket: ticketOf(token) };
}
