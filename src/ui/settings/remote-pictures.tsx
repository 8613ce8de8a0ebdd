import type { ReactNode } from "react";
import { api } from "../api/client";
import { useEdit } from "../api/use-edit";
import { Switch } from "../kit/controls";
import { Field } from "../kit/field";
import { Loaded } from "../kit/states";
import { usePreferences } from "./use-preferences";

export function RemotePictures(): ReactNode {
  const preferences = usePreferences();
  const save = useEdit({
    send: (remotePictures: boolean) => api.preferences.update.mutate({ remotePictures }),
    changes: ["preferences"],
    // The page's security policy says where pictures may come from, and only a new page gets a new one.
    onDone: ({ remotePictures }) => remotePictures && location.reload(),
  });
  const checked = save.isPending ? save.variables : (preferences.data?.remotePictures ?? false);
  return (
    <Loaded queries={[preferences]}>
      <div className="p-4">
        <Field inline label="Load remote pictures" help="When this is off, an article has links in their place.">
          {(control) => <Switch {...control} checked={checked} onChange={() => save.mutate(!checked)} />}
        </Field>
      </div>
    </Loaded>
  );
}
