import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "../api/client";
import { failureMessage } from "../api/failure";
import { Button } from "../kit/button";
import { TextField } from "../kit/controls";
import { Notice } from "../kit/notice";
import { browserZone } from "../time/zone";
import { leaveLogin } from "./login-address";

/** Logs in, or with a setup token, chooses the password first. */
export function PasswordForm({ setupToken }: { setupToken?: string }): ReactNode {
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const login = useMutation({
    async mutationFn() {
      if (!setupToken) return api.auth.login.mutate({ password });
      if (password !== repeated) throw new Error("The two passwords differ.");
      await api.auth.setup.mutate({ token: setupToken, password });
      // The password is set by now, so a zone that the server does not know must not stop the login.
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
        {setupToken && <p className="mt-1 text-muted">You are the one owner, so there is no user name.</p>}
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
          Lost it? Run <code className="text-ink">infoagg reset-password</code> on the server.
        </p>
      )}
    </form>
  );
}
