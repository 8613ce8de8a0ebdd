import type { Plugin } from "@/server/api/types";
import { api } from "../api/client";

function toBase64(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });
}

/** The name that the chosen file or folder gets in the plugins folder. */
export function uploadName([first]: File[]): string {
  return first?.webkitRelativePath.split("/")[0] || (first?.name ?? "");
}

/** Sends one file, or all the files of a chosen folder. */
export async function upload(files: File[], replace: boolean): Promise<Plugin> {
  const name = uploadName(files);
  const [first] = files;
  if (first && !first.webkitRelativePath)
    return api.plugins.upload.mutate({ name, replace, base64: await toBase64(first) });

  // Hidden files, such as .git and .env, are no part of a package, and may hold secrets.
  const wanted = files.filter((file) => !file.webkitRelativePath.includes("/."));
  const contents = await Promise.all(
    wanted.map(async (file) => ({
      path: file.webkitRelativePath.slice(name.length + 1),
      base64: await toBase64(file),
    })),
  );
  return api.plugins.uploadFolder.mutate({ name, replace, files: contents });
}
