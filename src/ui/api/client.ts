import { MutationCache, QueryCache, QueryClient, type QueryKey } from "@tanstack/react-query";
import { createTRPCClient, httpBatchLink, type TRPCLink } from "@trpc/client";
import { tap } from "@trpc/server/observable";
import { createTRPCOptionsProxy } from "@trpc/tanstack-react-query";
import { toast } from "sonner";
import type { AppRouter } from "@/server/api/types";
import { failureCode } from "./failure";

/** Long enough to read two sentences. */
const WARNING_SHOWN_MS = 12_000;

/** Goes to the login page, which leads back to this screen. */
export function goToLogin(): void {
  if (location.pathname === "/login") return;
  const here = location.pathname + location.search;
  location.assign(here === "/" ? "/login" : `/login?next=${encodeURIComponent(here)}`);
}

/** The server may add warnings to the result of any procedure, so they are in no procedure's type. */
export function warningsIn(result: unknown): string[] {
  return (result as { warnings?: string[] } | null | undefined)?.warnings ?? [];
}

/** Shows the warnings of every mutation as toasts. A query's are shown by its screen, beside what was typed. */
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
  // The server is often on this machine, so the browser's idea of being offline says nothing about reaching it.
  defaultOptions: {
    queries: {
      networkMode: "always",
      refetchOnWindowFocus: false,
      retry: (attempts, error) => attempts < 2 && failureCode(error) === undefined,
    },
    mutations: { networkMode: "always" },
  },
});

/** Calls a procedure directly. */
export const api = createTRPCClient<AppRouter>({
  links: [warningsLink, httpBatchLink({ url: "/api/trpc", maxURLLength: 4000 })],
});

/** Gives a procedure's options for `useQuery` and `useMutation`. */
export const trpc = createTRPCOptionsProxy<AppRouter>({ client: api, queryClient });

/** Data that comes back as it was is not set: that would count as an update, and wake whatever follows the query. */
export function updateQueryData<Data>(queryKey: QueryKey, change: (data: Data) => Data): void {
  const data = queryClient.getQueryData<Data>(queryKey);
  const changed = data && change(data);
  if (changed !== data) queryClient.setQueryData(queryKey, changed);
}
