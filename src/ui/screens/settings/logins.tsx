import { useQuery } from "@tanstack/react-query";
import { Globe } from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import { api, trpc } from "../../api/client";
import { useEdit, useFormEdit } from "../../api/edits";
import { fieldErrors } from "../../api/failure";
import { useLogins } from "../../api/lists";
import { Button } from "../../kit/button";
import { Dialog, DialogForm } from "../../kit/dialog";
import { TextField } from "../../kit/fields";
import { Badge } from "../../kit/indicators";
import { Loaded } from "../../kit/states";
import { RelativeTime } from "../../kit/time";
import { deviceName } from "../../push/browser-support";
import { SectionRow } from "./section";

export function LoginSettings(): ReactNode {
  const logins = useLogins();
  const password = useQuery(trpc.auth.password.queryOptions());
  const [changing, setChanging] = useState(false);
  const end = useEdit({ send: (id: number) => api.logins.end.mutate({ id }), changes: ["logins"] });
  const endOthers = useEdit({ send: () => api.logins.endOthers.mutate(), changes: ["logins"] });

  return (
    <Loaded queries={[logins, password]}>
      <div className="flex flex-wrap items-center gap-2 p-4">
        {password.data?.fixed ? (
          <p className="text-muted">
            The password is set by <code className="text-xs">INFOAGG_PASSWORD</code>.
          </p>
        ) : (
          <Button onClick={() => setChanging(true)}>Change password</Button>
        )}
        {logins.data?.some(({ current }) => !current) && (
          <Button variant="ghost" className="ml-auto" busy={endOthers.isPending} onClick={() => endOthers.mutate()}>
            End all other logins
          </Button>
        )}
      </div>
      <ul aria-label="Logins" className="divide-y border-t empty:hidden">
        {logins.data?.map(({ id, userAgent, address, lastSeenAt, current }) => {
          const name = deviceName(userAgent ?? "");
          const action = (
            <Button variant="ghost" aria-label={`End the login of ${name}`} onClick={() => end.mutate(id)}>
              End
            </Button>
          );
          return (
            <SectionRow
              key={id}
              icon={Globe}
              name={name}
              besideName={current && <Badge tone="accent">This browser</Badge>}
              action={!current && action}
            >
              Logged in from {address ?? "an unknown IP address"} · last seen <RelativeTime iso={lastSeenAt} />
            </SectionRow>
          );
        })}
      </ul>
      {changing && <PasswordDialog onClose={() => setChanging(false)} />}
    </Loaded>
  );
}

function PasswordDialog({ onClose }: { onClose(): void }): ReactNode {
  const [current, setCurrent] = useState("");
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const change = useFormEdit({
    async send() {
      if (password !== repeated) throw new Error("The two new passwords do not match.");
      await api.auth.changePassword.mutate({ current, password });
    },
    changes: ["logins"],
    onDone() {
      toast("The password is changed");
      onClose();
    },
  });
  const errors = fieldErrors(change.error);
  const field = { type: "password", required: true, autoComplete: "new-password" };

  return (
    <Dialog title="Change password" onClose={onClose}>
      <DialogForm submitLabel="Change" status={change} onSubmit={() => change.mutate()} onCancel={onClose}>
        <TextField
          {...field}
          autoComplete="current-password"
          label="Current password"
          error={errors.current}
          value={current}
          onChange={setCurrent}
        />
        <TextField
          {...field}
          label="New password"
          help="At least 8 characters. All other browsers will be logged out. Tokens keep working."
          error={errors.password}
          value={password}
          onChange={setPassword}
        />
        <TextField {...field} label="Repeat it" value={repeated} onChange={setRepeated} />
      </DialogForm>
    </Dialog>
  );
}
