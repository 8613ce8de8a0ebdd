import { type ReactNode, useState } from "react";
import type { Display } from "@/server/api/types";
import { api } from "../api/client";
import { useFormEdit } from "../api/use-edit";
import { warningsIn } from "../api/warnings";
import { Button } from "../kit/button";
import { TextField } from "../kit/controls";
import { Dialog } from "../kit/dialog";
import { DialogForm } from "../kit/dialog-form";
import { Loaded } from "../kit/states";
import type { ResolvedMapping } from "../routing/use-routes";
import { FilterGuide } from "./filter-guide";
import { FilterMatches } from "./filter-matches";
import { QueryWarnings } from "./query-warnings";
import { FilterError } from "./syntax-fault";
import { useFilterPreview } from "./use-filter-preview";

type FilterDialogProps = { resolved: ResolvedMapping; display: Display; onClose(): void };

export function FilterDialog({ resolved: { mapping, source }, display, onClose }: FilterDialogProps): ReactNode {
  const [text, setText] = useState(mapping.filter ?? "");
  const preview = useFilterPreview(mapping, text);
  const save = useFormEdit({
    send: (filter: string) => api.mappings.update.mutate({ id: mapping.id, filter: filter.trim() || null }),
    changes: ["mappings"],
    onDone: onClose,
  });
  const clear = mapping.filter && (
    <Button variant="ghost" className="-ml-2.5" onClick={() => save.mutate("")}>
      Remove filter
    </Button>
  );

  return (
    <Dialog shape="medium" title={`${source.name} → ${display.name}`} onClose={onClose}>
      <DialogForm submitLabel="Save" status={save} aside={clear} onSubmit={() => save.mutate(text)} onCancel={onClose}>
        <TextField
          label="Filter"
          placeholder='ferry OR "night train" -tag:advert'
          help="Only items that match go to this display. Case and accents do not matter."
          className="font-mono"
          autoCapitalize="off"
          spellCheck={false}
          value={text}
          onChange={(typed) => {
            if (save.isError) save.reset();
            setText(typed);
          }}
        />
        {/* Its height is fixed, so that the field does not move when a warning appears. */}
        <div className="flex h-52 flex-col gap-2">
          <QueryWarnings warnings={warningsIn(preview.data)} />
          <section aria-label="Preview" className="flex min-h-0 flex-1 flex-col overflow-y-auto rounded-lg border">
            <Loaded queries={[preview]}>
              {preview.data &&
                ("error" in preview.data ? (
                  <FilterError filter={preview.data.filter} {...preview.data.error} />
                ) : (
                  <FilterMatches {...preview.data} />
                ))}
            </Loaded>
          </section>
        </div>
        <FilterGuide />
      </DialogForm>
    </Dialog>
  );
}
