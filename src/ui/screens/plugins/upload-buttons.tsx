import { FolderUp, Upload } from "lucide-react";
import { type ChangeEvent, type ReactNode, useRef, useState } from "react";
import { toast } from "sonner";
import type { Plugin } from "@/server/api/types";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { failureCode, failureMessage } from "../../api/failure";
import { Button } from "../../kit/button";
import { ConfirmDialog } from "../../kit/dialog";

function toBase64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });
}

/** Returns the name that the chosen file or folder will have in the plugins folder. */
function uploadName([first]: File[]): string {
  return first?.webkitRelativePath.split("/")[0] || (first?.name ?? "");
}

/** Uploads one file, or all the files of a chosen folder. */
async function upload(files: File[], replace: boolean): Promise<Plugin> {
  const name = uploadName(files);
  const [first] = files;
  if (first && !first.webkitRelativePath)
    return api.plugins.upload.mutate({ name, replace, base64: await toBase64(first) });

  // Hidden files, such as .git and .env, are skipped. They are not part of a package, and may contain secrets.
  const wanted = files.filter((file) => !file.webkitRelativePath.includes("/."));
  const contents = await Promise.all(
    wanted.map(async (file) => ({
      path: file.webkitRelativePath.slice(name.length + 1),
      base64: await toBase64(file),
    })),
  );
  return api.plugins.uploadFolder.mutate({ name, replace, files: contents });
}

export function UploadButtons({ onUploaded }: { onUploaded(plugin: Plugin): void }): ReactNode {
  const fileInput = useRef<HTMLInputElement>(null);
  const folderInput = useRef<HTMLInputElement>(null);
  const [clashing, setClashing] = useState<File[]>();
  const send = useFormEdit({
    send: (files: File[]) => upload(files, false),
    changes: ["plugins"],
    onDone(plugin) {
      if (plugin.error) toast.error(`${plugin.name} was uploaded, but cannot load.`);
      else onUploaded(plugin);
    },
  });

  function take({ target }: ChangeEvent<HTMLInputElement>): void {
    const files = [...(target.files ?? [])];
    // Clear the input, or choosing the same file again after fixing it would fire no change event.
    target.value = "";
    if (files.length === 0) return;
    send.mutate(files, {
      onError(error) {
        if (failureCode(error) === "CONFLICT") setClashing(files);
        else toast.error(failureMessage(error));
      },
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
          The plugins folder already has a file or folder with this name. If that plugin is registered, the new code
          runs in its place.
        </ConfirmDialog>
      )}
    </>
  );
}
