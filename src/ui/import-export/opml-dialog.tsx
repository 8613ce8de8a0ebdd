import { type ReactNode, useState } from "react";
import type { OpmlReport } from "@/server/api/types";
import { useFormEdit } from "../api/edits";
import { Dialog, DialogForm } from "../kit/dialog";
import { Field, Switch } from "../kit/fields";
import { count } from "../kit/text";
import { CHOICES, FilePicker, OptionField } from "./file-fields";
import { ImportResult } from "./import-result";
import { ambiguitiesIn, sendFile } from "./send-file";

export function OpmlDialog({ onClose }: { onClose(): void }): ReactNode {
  const [file, setFile] = useState<File>();
  const [paused, setPaused] = useState(false);
  const [encoding, setEncoding] = useState("");
  const send = useFormEdit({
    send: (file: File) => sendFile<OpmlReport>("/opml", { file, query: { paused, encoding } }),
    changes: ["providers", "folders"],
  });
  const report = send.data;

  function choose(chosen: File): void {
    setFile(chosen);
    setEncoding("");
    send.reset();
  }

  return (
    <Dialog title="Import OPML" onClose={onClose}>
      {report ? (
        <ImportResult
          headline={report.created ? `Added ${count(report.created, "feed")}` : "No new feeds"}
          detail={report.existing > 0 && `${count(report.existing, "feed was", "feeds were")} already in your list.`}
          report={report}
          onClose={onClose}
        />
      ) : (
        <DialogForm submitLabel="Import" status={send} onSubmit={() => file && send.mutate(file)} onCancel={onClose}>
          <FilePicker
            hint="The list of feeds that your old reader exports"
            file={file}
            about="Names and folders are kept"
            onChoose={choose}
          />
          {(encoding || ambiguitiesIn(send.error).encoding) && (
            <OptionField choice={CHOICES.encoding} required value={encoding} onChange={setEncoding} />
          )}
          <Field inline label="Add paused" help="No feed is fetched until you resume it.">
            {(control) => (
              <Switch {...control} checked={paused} onChange={(event) => setPaused(event.target.checked)} />
            )}
          </Field>
        </DialogForm>
      )}
    </Dialog>
  );
}
