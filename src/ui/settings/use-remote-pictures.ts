import { usePreferences } from "./use-preferences";

/** Switching them off holds at once. Switching them on takes a new page, whose policy lets them through. */
export function useRemotePictures(): boolean {
  const wanted = usePreferences().data?.remotePictures ?? true;
  return wanted && typeof document !== "undefined" && document.documentElement.dataset.remotePictures === "true";
}
