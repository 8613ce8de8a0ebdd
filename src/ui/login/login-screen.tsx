"use client";

import type { ReactNode } from "react";
import { Logo } from "../kit/logo";
import { Loaded } from "../kit/states";
import { PasswordForm } from "./password-form";
import { useLoginState } from "./use-login-state";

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
        Only that link can choose the password. You can also start the app with{" "}
        <code className="text-ink text-xs">INFOAGG_PASSWORD</code> set.
      </p>
    </div>
  );
}
