// The routes and the login of the Google Reader API, through which phone and desktop feed readers sync with the app.
// In that API a provider is a "feed" or a "subscription", and a folder is a "label".
import { type Caller, checkScope } from "../../auth/caller";
import { AppError } from "../../model/errors";
import type { Scope } from "../../model/scope";
import { identifyByToken, type RequestContext } from "../context";
import { ERROR_STATUSES, toAppError } from "../failure";
import type { Route } from "../route";
import { type ReaderCall, type ReaderResult, readFormAndQuery } from "./call";
import { atomFormat, jsonFormat } from "./entries";
import { itemContents, streamContents, streamIds } from "./streams";
import { editSubscriptions, listSubscriptions, quickAdd } from "./subscriptions";
import { disableTag, editTag, listTags, markAllAsRead, renameTag, unreadCount } from "./tags";

const TICKET_PREFIX = "ticket_";

const USER_INFO = { userId: "1", userName: "owner", userProfileId: "1", userEmail: "" };

/** Operations by their paths under /greader/reader. A `{stream+}` in the path is passed on as the parameter `s`. */
type Operations = Record<string, (call: ReaderCall, ticket: string) => ReaderResult | Promise<ReaderResult>>;

const WRITE_OPERATIONS: Operations = {
  "api/0/rename-tag": renameTag,
  "api/0/disable-tag": disableTag,
  "api/0/subscription/quickadd": quickAdd,
  "api/0/subscription/edit": editSubscriptions,
  "api/0/edit-tag": editTag,
  "api/0/mark-all-as-read": markAllAsRead,
};

const READ_OPERATIONS: Operations = {
  "api/0/token": (_, ticket) => ticket,
  "api/0/user-info": () => USER_INFO,
  "api/0/unread-count": unreadCount,
  "api/0/tag/list": listTags,
  "api/0/subscription/list": listSubscriptions,
  "api/0/stream/items/ids": streamIds,
  "api/0/stream/items/contents": itemContents,
  "api/0/stream/contents": (call) => streamContents(call, jsonFormat),
  "api/0/stream/contents/{stream+}": (call) => streamContents(call, jsonFormat),
  "atom/{stream+}": (call) => streamContents(call, atomFormat),
  // Any other path gets a 404. Without this route it would get a 401 from api/index.ts, which does not read this
  // protocol's ticket, and clients would report a wrong password.
  "{unknown+}": () => {
    throw new AppError("not-found", "This part of the Google Reader API is not offered.");
  },
};

/**
 * Returns the ticket that a client gets when it logs in, and sends with every later call. The ticket is just the API
 * token, so revoking the token logs the client out. The token is encoded in base64url because clients put the ticket
 * into forms and headers without escaping it.
 */
function encodeTicket(token: string): string {
  return TICKET_PREFIX + Buffer.from(token).toString("base64url");
}

/** Returns the API token in a ticket. Text that is not a ticket is taken to be the token itself. */
function decodeTicket(ticket: string): string {
  if (!ticket.startsWith(TICKET_PREFIX)) return ticket;
  return Buffer.from(ticket.slice(TICKET_PREFIX.length), "base64url").toString();
}

/** Handles ClientLogin. The password must be an API token, and the user name is ignored. */
async function logIn(context: RequestContext, parameters: URLSearchParams): Promise<ReaderResult> {
  const token = parameters.get("Passwd") ?? "";
  const caller = await identifyByToken(context, token);
  if (!caller) {
    throw new AppError(
      "unauthorized",
      "Error=BadAuthentication\nUse an API token as the password, with any user name.",
    );
  }
  checkScope(caller, "read");

  const ticket = encodeTicket(token);
  if (parameters.get("output") === "json") return { SID: ticket, LSID: ticket, Auth: ticket };
  return `SID=${ticket}\nLSID=${ticket}\nAuth=${ticket}\n`;
}

/** Identifies the caller by the ticket in the Authorization header, or else in the parameter `T` of a POST. */
async function authenticate(
  context: RequestContext,
  parameters: URLSearchParams,
): Promise<{ caller: Caller; ticket: string }> {
  const { headers, method } = context.request;
  const inHeader = /^GoogleLogin\s+auth=(\S+)/i.exec(headers.get("authorization") ?? "")?.[1];
  const inParameter = method === "POST" ? parameters.get("T")?.trim() : undefined;
  const token = decodeTicket(inHeader ?? inParameter ?? "");
  const caller = await identifyByToken(context, token);
  if (!caller) {
    throw new AppError("unauthorized", "Log in at /greader/accounts/ClientLogin, with an API token as the password.");
  }
  return { caller, ticket: encodeTicket(token) };
}

function textResponse(text: string, status = 200): Response {
  const headers = new Headers({ "content-type": "text/plain; charset=utf-8" });
  if (status === 401) headers.set("x-reader-google-bad-token", "true");
  return new Response(text, { status, headers });
}

/** Returns a GET route and a POST route for one path under /greader. Errors are sent as plain text. */
function routesAt(
  path: string,
  run: (context: RequestContext, parameters: URLSearchParams) => ReaderResult | Promise<ReaderResult>,
): Route[] {
  const handle: Route["handle"] = async (context, { stream }) => {
    try {
      const parameters = await readFormAndQuery(context.request);
      if (stream) parameters.set("s", stream);
      const result = await run(context, parameters);
      if (result instanceof Response) return result;
      return typeof result === "string" ? textResponse(result) : Response.json(result);
    } catch (error) {
      const { code, message } = toAppError(error, context.engine.log);
      return textResponse(`${message}\n`, ERROR_STATUSES[code].http);
    }
  };
  const methods = ["GET", "POST"] as const;
  return methods.map((method) => ({ method, path: `/greader/${path}`, access: "protocol-token", handle }));
}

function operationRoutes(operations: Operations, requiredScope: Scope): Route[] {
  return Object.entries(operations).flatMap(([path, operation]) =>
    routesAt(`reader/${path}`, async (context, parameters) => {
      const { caller, ticket } = await authenticate(context, parameters);
      checkScope(caller, requiredScope);
      return operation({ engine: context.engine, parameters }, ticket);
    }),
  );
}

export const greaderRoutes: Route[] = [
  ...routesAt("accounts/ClientLogin", logIn),
  ...operationRoutes(WRITE_OPERATIONS, "all"),
  ...operationRoutes(READ_OPERATIONS, "read"),
];
