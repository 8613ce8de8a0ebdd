// The Google Reader API, so that phone and desktop readers can sync with the app.
import { checkScope } from "../../auth/caller";
import { AppError } from "../../model/errors";
import type { Scope } from "../../model/scope";
import type { Context } from "../context";
import { appErrorOf, CODES } from "../failure";
import type { Route } from "../route";
import { type Answer, type Call, readParameters } from "./call";
import { atom, json } from "./formats";
import { disableTag, listTags, renameTag, unreadCount } from "./labels";
import { checkTicket, logIn } from "./login";
import { editTag, markAllAsRead } from "./marks";
import { itemContents, streamContents, streamIds } from "./streams";
import { editSubscriptions, listSubscriptions, quickAdd } from "./subscriptions";

const OWNER = { userId: "1", userName: "owner", userProfileId: "1", userEmail: "" };

/** By their paths under /greader/reader. A stream in the path stands for the parameter `s`. */
type Operations = Record<string, (call: Call, ticket: string) => Answer | Promise<Answer>>;

const CHANGES: Operations = {
  "api/0/rename-tag": renameTag,
  "api/0/disable-tag": disableTag,
  "api/0/subscription/quickadd": quickAdd,
  "api/0/subscription/edit": editSubscriptions,
  "api/0/edit-tag": editTag,
  "api/0/mark-all-as-read": markAllAsRead,
};

const READS: Operations = {
  "api/0/token": (_, ticket) => ticket,
  "api/0/user-info": () => OWNER,
  "api/0/unread-count": unreadCount,
  "api/0/tag/list": listTags,
  "api/0/subscription/list": listSubscriptions,
  "api/0/stream/items/ids": streamIds,
  "api/0/stream/items/contents": itemContents,
  "api/0/stream/contents": (call) => streamContents(call, json),
  "api/0/stream/contents/{stream+}": (call) => streamContents(call, json),
  "atom/{stream+}": (call) => streamContents(call, atom),
  // Left to the rest of the API, this would be a 401, which a client takes for a wrong password.
  "{unknown+}": () => {
    throw new AppError("not-found", "This part of the Google Reader API is not offered.");
  },
};

function textResponse(text: string, status = 200): Response {
  const headers = new Headers({ "content-type": "text/plain; charset=utf-8" });
  if (status === 401) headers.set("x-reader-google-bad-token", "true");
  return new Response(text, { status, headers });
}

function routesAt(
  path: string,
  answer: (context: Context, parameters: URLSearchParams) => Answer | Promise<Answer>,
): Route[] {
  const handle: Route["handle"] = async (context, { stream }) => {
    try {
      const parameters = await readParameters(context.request);
      if (stream) parameters.set("s", stream);
      const result = await answer(context, parameters);
      if (result instanceof Response) return result;
      return typeof result === "string" ? textResponse(result) : Response.json(result);
    } catch (error) {
      const { code, message } = appErrorOf(error, context.engine.log);
      return textResponse(`${message}\n`, CODES[code].status);
    }
  };
  return (["GET", "POST"] as const).map((method) => ({ method, path: `/greader/${path}`, access: "token", handle }));
}

function operationRoutes(operations: Operations, needed: Scope): Route[] {
  return Object.entries(operations).flatMap(([path, operate]) =>
    routesAt(`reader/${path}`, async (context, parameters) => {
      const { caller, ticket } = await checkTicket(context, parameters);
      checkScope(caller, needed);
      return operate({ engine: context.engine, parameters }, ticket);
    }),
  );
}

export const greaderRoutes: Route[] = [
  ...routesAt("accounts/ClientLogin", logIn),
  ...operationRoutes(CHANGES, "all"),
  ...operationRoutes(READS, "read"),
];
