import { useQuery } from "@tanstack/react-query";
import { Globe } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api, trpc } from "../api/client";
import { useLogins } from "../api/lists";
import { useEdit } from "../api/use-edit";
import { Badge } from "../kit/badge";
import { Button } from "../kit/button";
import { Loaded } from "../kit/states";
import { deviceName } from "../push/device-name";
import { RelativeTime } from "../time/relative-time";
import { PasswordDialog } from "./password-dialog";
import { SectionRow } from "./row";

export function Logins(): ReactNode {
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
              Logged in from {address ?? "an unknown address"} · seen <RelativeTime iso={lastSeenAt} />
            </SectionRow>
          );
        })}
      </ul>
      {changing && <PasswordDialog onClose={() => setChanging(false)} />}
    </Loaded>
  );
}
