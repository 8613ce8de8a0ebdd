"use client";

import { type UseQueryResult, useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { api, trpc } from "../api/client";
import { failureMessage } from "../api/failure";
import { Button } from "../kit/button";
import { TextField } from "../kit/fields";
import { Notice } from "../kit/indicators";
import { Logo } from "../kit/logo";
import { Loaded } from "../kit/states";
import { browserZone } from "../kit/time-zones";

/** Goes to the screen named in `?next=`. Anyone can craft that link, so a URL on another site is ignored. */
function leaveLogin(): void {
  const wanted = new URLSearchParams(location.search).get("next") ?? "/";
  const next = URL.canParse(wanted, location.origin) ? new URL(wanted, location.origin) : undefined;
  location.replace(next?.href.startsWith(`${location.origin}/`) ? next.href : "/");
}

type LoginState = { auth: UseQueryResult<{ state: string }, unknown>; setupToken: string | null };

function useLoginState(): LoginState {
  const auth = useQuery(trpc.auth.state.queryOptions());
  const ready = auth.data?.state === "ready";
  useEffect(() => {
    if (ready) leaveLogin();
  }, [ready]);
  // `location` does not exist during server rendering, so it is read only once the query has data, in the browser.
  return { auth, setupToken: auth.data ? new URLSearchParams(location.search).get("setup") : null };
}

export function LoginScreen(): ReactNode {
  const { auth, setupToken } = useLoginState();
  const state = auth.data?.state;
  return (
    <main className="flex min-h-dvh flex-col items-center justify-center gap-6 p-5 pb-[12dvh]">
      <div className="flex flex-col items-center gap-3">
        <Logo className="size-11" />
        <h1 className="font-semibold text-xl tracking-tight">InformationAggregator</h1>
      </div>
      <div className="card w-full max-w-sm p-6">
        <Loaded queries={[auth]}>
          {state === "ready" && <p className="text-center text-muted">You are logged in…</p>}
          {state === "login" && <PasswordForm />}
          {state === "setup" && (setupToken ? <PasswordForm setupToken={setupToken} /> : <SetupHelp />)}
        </Loaded>
      </div>
    </main>
  );
}

function SetupHelp(): ReactNode {
  return (
    <div className="space-y-3 text-muted">
      <h2 className="font-semibold text-base text-ink">Open your setup link</h2>
      <p>
        No password has been chosen yet. The terminal or log where the app started shows a link that ends like this:
      </p>
      <code className="block rounded-lg bg-wash px-3 py-2 text-ink text-xs">/login?setup=…</code>
      <p>
        You need that link to choose the password. You can also start the app with{" "}
        <code className="text-ink text-xs">INFOAGG_PASSWORD</code> set.
      </p>
    </div>
  );
}

/** The login form. With a setup token, it sets the first password instead, which also logs in. */
function PasswordForm({ setupToken }: { setupToken?: string }): ReactNode {
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const login = useMutation({
    async mutationFn() {
      if (!setupToken) return api.auth.login.mutate({ password });
      if (password !== repeated) throw new Error("The two passwords do not match.");
      await api.auth.setup.mutate({ token: setupToken, password });
      // The password is already set, so a time zone that the server does not know must not make the login fail.
      await api.preferences.update.mutate({ timezone: browserZone() }).catch(() => undefined);
    },
    onSuccess: leaveLogin,
  });
  const field = { type: "password", required: true, autoComplete: setupToken ? "new-password" : "current-password" };

  return (
    <form
      className="space-y-4"
      onSubmit={(event) => {
        event.preventDefault();
        login.mutate();
      }}
    >
      <div>
        <h2 className="font-semibold text-base">{setupToken ? "Choose your password" : "Welcome back"}</h2>
        {setupToken && <p className="mt-1 text-muted">The app has a single owner, so there is no user name.</p>}
      </div>
      <TextField
        {...field}
        autoFocus
        label="Password"
        help={setupToken && "At least 8 characters."}
        value={password}
        onChange={setPassword}
      />
      {setupToken && <TextField {...field} label="Repeat it" value={repeated} onChange={setRepeated} />}
      {login.error && (
        <Notice tone="bad" role="alert">
          {failureMessage(login.error)}
        </Notice>
      )}
      <Button type="submit" variant="primary" className="w-full" busy={login.isPending || login.isSuccess}>
        {setupToken ? "Set password" : "Log in"}
      </Button>
      {!setupToken && login.error && (
        <p className="text-center text-muted text-xs">
          Forgot your password? Run <code className="text-ink">infoagg reset-password</code> on the server.
        </p>
      )}
    </form>
  );
}
