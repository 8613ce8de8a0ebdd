// The sections of Settings that each edit one preference: time zone, allowed hosts and remote pictures.
import { useQuery } from "@tanstack/react-query";
import { X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import { api, trpc } from "../../api/client";
import { useEdit, useFormEdit } from "../../api/edits";
import { failureMessage, fieldErrors } from "../../api/failure";
import { usePreferences } from "../../api/lists";
import { Button, IconButton } from "../../kit/button";
import { Field, Select, Switch, TextField } from "../../kit/fields";
import { Loaded } from "../../kit/states";
import { allZones, browserZone, zoneName } from "../../kit/time-zones";

const HOST_ROW_CLASS = "flex min-h-11 items-center justify-between gap-3 px-4";

export function TimeZone(): ReactNode {
  const preferences = usePreferences();
  return (
    <Loaded queries={[preferences]}>{preferences.data && <ZoneChoice saved={preferences.data.timezone} />}</Loaded>
  );
}

function ZoneChoice({ saved }: { saved: string }): ReactNode {
  const save = useEdit({
    send: (timezone: string) => api.preferences.update.mutate({ timezone }),
    changes: ["preferences"],
    onDone: ({ timezone }) => toast(`The time zone is now ${zoneName(timezone)}`, { id: "time-zone" }),
  });
  const here = browserZone();
  // Add UTC, which the browser's list omits, and the saved and the current zone, which it may list under other names.
  const zones = [...new Set(["UTC", saved, here, ...allZones()])].sort();

  return (
    <div className="flex flex-wrap items-center gap-2 p-4">
      <Select
        aria-label="Your time zone"
        className="w-full sm:w-72"
        value={save.isPending ? save.variables : saved}
        onChange={(event) => save.mutate(event.target.value)}
      >
        {zones.map((zone) => (
          <option key={zone} value={zone}>
            {zoneName(zone)}
          </option>
        ))}
      </Select>
      {here !== saved && (
        <Button variant="ghost" onClick={() => save.mutate(here)}>
          Use this browser's: {zoneName(here)}
        </Button>
      )}
    </div>
  );
}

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

export function RemotePictures(): ReactNode {
  const preferences = usePreferences();
  const save = useEdit({
    send: (remotePictures: boolean) => api.preferences.update.mutate({ remotePictures }),
    changes: ["preferences"],
    // Reload, because the current page's content security policy still blocks remote images.
    onDone({ remotePictures }) {
      if (remotePictures) location.reload();
    },
  });
  const checked = save.isPending ? save.variables : (preferences.data?.remotePictures ?? false);
  return (
    <Loaded queries={[preferences]}>
      <div className="p-4">
        <Field
          inline
          label="Load remote pictures"
          help="When this is off, articles show a link in place of each picture."
        >
          {(control) => <Switch {...control} checked={checked} onChange={() => save.mutate(!checked)} />}
        </Field>
      </div>
    </Loaded>
  );
}
