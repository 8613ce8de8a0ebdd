import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { trpc } from "../api/client";
import { leaveLogin } from "./login-address";

type LoginState = { auth: UseQueryResult<{ state: string }, unknown>; setupToken: string | null };

export function useLoginState(): LoginState {
  const auth = useQuery(trpc.auth.state.queryOptions());
  const ready = auth.data?.state === "ready";
  useEffect(() => {
    if (ready) leaveLogin();
  }, [ready]);
  // There is data only in a browser, where there is also a location.
  return { auth, setupToken: auth.data ? new URLSearchParams(location.search).get("setup") : null };
}
