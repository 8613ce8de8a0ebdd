import { useRouter } from "next/navigation";
import { useEffect, useEffectEvent } from "react";
import { toast } from "sonner";
import { failureMessage } from "../api/failure";
import { findItem } from "../items/item-cache";
import { useMark } from "../items/marks";
import { closeItem, idOfOpenItem } from "../kit/url-state";
import { currentItemId, focusedRow, rememberList, stepThroughList } from "./list-navigation";

const FIELDS = "input:not([type=checkbox], [type=radio]), textarea, select, [contenteditable]";
/** Matches an open menu, or any dialog other than the reader. The shortcuts are off while there is one. */
const OVERLAYS = "[role=menu], [role=dialog]:not(:has([data-reader]))";

/** Installs the keyboard shortcuts that work on every screen. */
export function useKeys(show: { palette(): void; help(): void }): void {
  const router = useRouter();
  const mark = useMark();

  function toggle(name: "read" | "starred"): void {
    const id = currentItemId();
    if (!id) return;
    findItem(id).then(
      (item) => mark(item, { [name]: !item[name] }),
      (error) => toast.error(failureMessage(error)),
    );
  }

  function search(): void {
    const box = document.querySelector<HTMLInputElement>("[data-search-box]");
    if (!box || document.querySelector("[data-reader]")) router.push("/search");
    box?.focus();
    box?.select();
  }

  const actions: Record<string, () => unknown> = {
    j: () => stepThroughList(1),
    k: () => stepThroughList(-1),
    o: () => (idOfOpenItem() ? closeItem() : focusedRow()?.click()),
    m: () => toggle("read"),
    s: () => toggle("starred"),
    "/": search,
    "?": show.help,
  };

  function actionOf(event: KeyboardEvent): (() => unknown) | undefined {
    if (event.defaultPrevented || event.isComposing || event.altKey) return undefined;
    if (event.ctrlKey || event.metaKey) return event.key === "k" && !event.shiftKey ? show.palette : undefined;
    if (event.target instanceof Element && event.target.closest(FIELDS)) return undefined;
    return event.repeat && !"jk".includes(event.key) ? undefined : actions[event.key];
  }

  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const action = actionOf(event);
    if (!action || document.querySelector(OVERLAYS)) return;
    event.preventDefault();
    action();
  });

  useEffect(() => {
    const mounted = new AbortController();
    const { signal } = mounted;
    document.addEventListener("keydown", (event) => onKeyDown(event), { signal });
    // `pointerdown` is needed too, because Safari does not focus a link when it is clicked.
    for (const type of ["focusin", "pointerdown"]) document.addEventListener(type, rememberList, { signal });
    return () => mounted.abort();
  }, []);
}
