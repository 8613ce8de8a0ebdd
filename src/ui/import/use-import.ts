import { skipToken, type UseMutationResult, type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { ImportOptions, ImportPreview, ImportReport } from "@/server/api/types";
import { useFormEdit } from "../api/use-edit";
import { sendFile } from "./send-file";

export type ImportOption = keyof ImportOptions;

export type ImportState = {
  file?: File;
  options: Partial<Record<ImportOption, string>>;
  preview: UseQueryResult<ImportPreview>;
  send: UseMutationResult<ImportReport, Error, File>;
  choose(file: File): void;
  setOption(name: ImportOption, value: string): void;
};

/** The file is previewed when it is chosen, and again with each change of an option. */
export function useImport(providerId: number): ImportState {
  const path = `/providers/${providerId}/import`;
  const [{ file, fileVersion }, setChosen] = useState<{ file?: File; fileVersion: number }>({ fileVersion: 0 });
  const [options, setOptions] = useState<ImportState["options"]>({});

  const preview = useQuery({
    queryKey: ["import preview", providerId, fileVersion, options],
    queryFn: file
      ? ({ signal }) => sendFile<ImportPreview>(path, { file, query: { ...options, preview: true }, signal })
      : skipToken,
    placeholderData: (last, query) => (query?.queryKey[2] === fileVersion ? last : undefined),
    retry: false,
    staleTime: Infinity,
    gcTime: 0,
  });
  const send = useFormEdit({
    send: (file: File) => sendFile<ImportReport>(path, { file, query: options }),
    changes: [],
  });

  return {
    file,
    options,
    preview,
    send,
    choose(chosen): void {
      setChosen({ file: chosen, fileVersion: fileVersion + 1 });
      setOptions({});
      send.reset();
    },
    setOption(name, value): void {
      setOptions({ ...options, [name]: value });
      send.reset();
    },
  };
}
