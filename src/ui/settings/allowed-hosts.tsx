import { useQuery } from "@tanstack/react-query";
import { X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api, trpc } from "../api/client";
import { failureMessage, fieldErrors } from "../api/failure";
import { useFormEdit } from "../api/use-edit";
import { Button, IconButton } from "../kit/button";
import { TextField } from "../kit/controls";
import { Loaded } from "../kit/states";
import { usePreferences } from "./use-preferences";

const HOST_ROW_CLASS = "flex min-h-11 items-center justify-between gap-3 px-4";

export function AllowedHosts(): ReactNode {
  const preferences = usePreferences();
  const fixed = useQuery(trpc.preferences.fixedHosts.queryOptions());
  const [typed, setTyped] = useState("");
  const hosts = preferences.data?.allowHosts ?? [];
  const save = useFormEdit({
    send: (allowHosts: string[]) => api.preferences.update.mutate({ allowHosts }),
    changes: ["preferences"],
    onDone: () => setTyped(""),
  });

  return (
    <Loaded queries={[preferences, fixed]}>
      <form
        className="flex items-start gap-2 p-4"
        onSubmit={(event) => {
          event.preventDefault();
          save.mutate([...new Set([...hosts, ...typed.split(/[\s,]+/).filter(Boolean)])]);
        }}
      >
        <TextField
          hideLabel
          required
          label="Host or range to allow"
          placeholder="nas.lan, *.home.arpa or 192.168.1.0/24"
          autoCapitalize="none"
          spellCheck={false}
          error={save.error ? (Object.values(fieldErrors(save.error))[0] ?? failureMessage(save.error)) : undefined}
          value={typed}
          onChange={setTyped}
        />
        <Button type="submit" busy={save.isPending}>
          Allow
        </Button>
      </form>
      <ul aria-label="Allowed hosts" className="divide-y border-t empty:hidden">
        {[...new Set(fixed.data)].map((host) => (
          <li key={`fixed ${host}`} className={HOST_ROW_CLASS}>
            <code className="truncate text-xs">{host}</code>
            <span className="shrink-0 text-muted text-xs">From INFOAGG_ALLOW_HOSTS</span>
          </li>
        ))}
        {hosts.map((host) => (
          <li key={host} className={HOST_ROW_CLASS}>
            <code className="truncate text-xs">{host}</code>
            <IconButton
              icon={X}
              label={`Stop allowing ${host}`}
              onClick={() => save.mutate(hosts.filter((other) => other !== host))}
            />
          </li>
        ))}
      </ul>
    </Loaded>
  );
}
