import type { Auth } from "../../auth";
import { AppError } from "../../model/errors";
import type { Answer } from "./call";

/**
 * What a client is given to send back is its API token, so that revoking the token ends the login. It is encoded
 * because clients put it into forms and headers without escaping it.
 */
const ticketOf = (token: string): string => Buffer.from(token).toString("base64url");

export function logIn(auth: Auth, parameters: URLSearchParams): Answer {
  const token = parameters.get("Passwd") ?? "";
  if (!auth.identifyToken(token))
    throw new AppError(
      "unauthorized",
      "Error=BadAuthentication\nUse an API token as the password, with any user name.",
    );
  const ticket = ticketOf(token);
  const fields = { SID: ticket, LSID: ticket, Auth: ticket };
  return parameters.get("output") === "json"
    ? fields
    : Object.entries(fields)
        .map(([name, value]) => `${name}=${value}\n`)
        .join("");
}

/** Gives the caller's ticket. The login cookie never counts: any page could have it sent. */
export function checkTicket(auth: Auth, request: Request, parameters: URLSearchParams): string {
  const inHeader = /^GoogleLogin\s+auth=(\S+)/i.exec(request.headers.get("authorization") ?? "")?.[1];
  const given = inHeader ?? (request.method === "POST" ? parameters.get("T")?.trim() : undefined) ?? "";
  const token = [Buffer.from(given, "base64url").toString(), given].find((text) => auth.identifyToken(text));
  if (!token)
    throw new AppError("unauthorized", "Log in at /greader/accounts/ClientLogin, with an API token as the password.");
  return ticketOf(token);
}
