import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { createTRPCClient, httpBatchLink } from "@trpc/client";
import { createTRPCOptionsProxy } from "@trpc/tanstack-react-query";
import type { AppRouter } from "@/server/api/types";
import { goToLogin } from "../login/login-address";
import { failureCode } from "./failure";
import { warningsLink } from "./warnings";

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
