// The tRPC client and the TanStack Query cache that the whole UI shares.
import { MutationCache, QueryCache, QueryClient, type QueryKey } from "@tanstack/react-query";
import { createTRPCClient, httpBatchLink, type TRPCLink } from "@trpc/client";
import { tap } from "@trpc/server/observable";
import { createTRPCOptionsProxy } from "@trpc/tanstack-react-query";
import { toast } from "sonner";
import type { AppRouter } from "@/server/api/types";
import { failureCode } from "./failure";

/** How long a warning stays on screen: long enough to read two sentences. */
const WARNING_SHOWN_MS = 12_000;

/** Redirects to the login page, which returns to the current screen after the login. */
export function goToLogin(): void {
  if (location.pathname === "/login") return;
  const here = location.pathname + location.search;
  location.assign(here === "/" ? "/login" : `/login?next=${encodeURIComponent(here)}`);
}

/** Returns the warnings in a procedure's result. The server may add them to any result, so no result type has them. */
export function warningsIn(result: unknown): string[] {
  return (result as { warnings?: string[] } | null | undefined)?.warnings ?? [];
}

/** Shows the warnings of every mutation as toasts. For a query, the screen shows them next to the input instead. */
const warningsLink: TRPCLink<AppRouter> =
  () =>
  ({ op, next }) =>
    next(op).pipe(
      tap({
        next({ result }): void {
          if (op.type !== "mutation") return;
          for (const warning of warningsIn(result.data))
            toast.warning(warning, { id: warning, duration: WARNING_SHOWN_MS, className: "text-warn" });
        },
      }),
    );

function leaveIfLoggedOut(error: unknown): void {
  if (failureCode(error) === "UNAUTHORIZED") goToLogin();
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: leaveIfLoggedOut }),
  mutationCache: new MutationCache({ onError: leaveIfLoggedOut }),
  // `networkMode: "always"` sends requests even when the browser thinks that it is offline, because the server is often
  // on the same machine as the browser.
  defaultOptions: {
    queries: {
      networkMode: "always",
      refetchOnWindowFocus: false,
      retry: (attempts, error) => attempts < 2 && failureCode(error) === undefined,
    },
    mutations: { networkMode: "always" },
  },
});

/** The tRPC client, for calling a procedure directly. */
export const api = createTRPCClient<AppRouter>({
  links: [warningsLink, httpBatchLink({ url: "/api/trpc", maxURLLength: 4000 })],
});

/** Builds a procedure's options for `useQuery` and `useMutation`. */
export const trpc = createTRPCOptionsProxy<AppRouter>({ client: api, queryClient });

/**
 * Applies `change` to a query's cached data. If `change` returns the same object, the cache is left alone, because
 * setting the data would count as an update and notify everything that observes the query.
 */
export function updateQueryData<Data>(queryKey: QueryKey, change: (data: Data) => Data): void {
  const data = queryClient.getQueryData<Data>(queryKey);
  const changed = data && change(data);
  if (changed !== data) queryClient.setQueryData(queryKey, changed);
}
