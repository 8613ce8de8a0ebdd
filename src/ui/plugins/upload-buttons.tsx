import { FolderUp, Upload } from "lucide-react";
import { type ChangeEvent, type ReactNode, useRef, useState } from "react";
import { toast } from "sonner";
import type { Plugin } from "@/server/api/types";
import { failureCode, failureMessage } from "../api/failure";
import { useFormEdit } from "../api/use-edit";
import { Button } from "../kit/button";
import { ConfirmDialog } from "../kit/confirm-dialog";
import { upload, uploadName } from "./upload";

export function UploadButtons({ onUploaded }: { onUploaded(plugin: Plugin): void }): ReactNode {
  const fileInput = useRef<HTMLInputElement>(null);
  const folderInput = useRef<HTMLInputElement>(null);
  const [clashing, setClashing] = useState<File[]>();
  const send = useFormEdit({
    send: (files: File[]) => upload(files, false),
    changes: ["plugins"],
    onDone: (plugin) =>
      plugin.error ? toast.error(`${plugin.name} was uploaded, but cannot load.`) : onUploaded(plugin),
  });

  function take({ target }: ChangeEvent<HTMLInputElement>): void {
    const files = [...(target.files ?? [])];
    // Otherwise choosing the same file again, once it is mended, would raise no event.
    target.value = "";
    if (files.length === 0) return;
    send.mutate(files, {
      onError: (error) => (failureCode(error) === "CONFLICT" ? setClashing(files) : toast.error(failureMessage(error))),
    });
  }

  return (
    <>
      <input hidden ref={fileInput} type="file" accept=".mjs,.js,.ts" onChange={take} />
      <input hidden ref={folderInput} type="file" {...{ webkitdirectory: "" }} onChange={take} />
      <Button compact variant="ghost" icon={FolderUp} onClick={() => folderInput.current?.click()}>
        Upload folder
      </Button>
      <Button variant="primary" icon={Upload} busy={send.isPending} onClick={() => fileInput.current?.click()}>
        Upload plugin
      </Button>
      {clashing && (
        <ConfirmDialog
          title={`Replace ${uploadName(clashing)}?`}
          verb="Replace"
          send={() => upload(clashing, true)}
          changes={["plugins", "providers"]}
          onClose={() => setClashing(undefined)}
        >
          The plugins folder already holds this name. If that plugin is registered, the new code runs in its place.
        </ConfirmDialog>
      )}
    </>
  );
}
