import type { ReactNode } from "react";
import { toast } from "sonner";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { Button } from "../kit/button";
import { Select } from "../kit/controls";
import { Loaded } from "../kit/states";
import { allZones, browserZone, zoneName } from "../time/zone";
import { usePreferences } from "./use-preferences";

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
  // A browser's list leaves out UTC, and all but one of a zone's names.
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
