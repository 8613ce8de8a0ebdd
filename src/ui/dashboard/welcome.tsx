import Link from "next/link";
import { type ReactNode, useState } from "react";
import { failureMessage } from "../api/failure";
import { Button } from "../kit/button";
import { TextField } from "../kit/controls";
import { Logo } from "../kit/logo";
import { Notice } from "../kit/notice";
import { GuideSteps } from "./guide";
import { useFirstFeed } from "./use-first-feed";

export function Welcome({ dashboardId, onImport }: { dashboardId: number; onImport(): void }): ReactNode {
  const [url, setAddress] = useState("");
  // It appears when the lists have loaded, and by then a menu may be open.
  const [focusIsFree] = useState(
    () => !document.activeElement?.closest("[role=menu], [role=dialog], [aria-expanded=true]"),
  );
  const add = useFirstFeed(dashboardId);
  return (
    <div className="card flex min-w-0 flex-1 flex-col items-center justify-center-safe gap-8 overflow-y-auto p-5 sm:pb-[10dvh]">
      <div className="flex flex-col items-center text-center">
        <Logo className="mb-5 size-11" />
        <h2 className="font-semibold text-2xl tracking-tight">Start with one feed</h2>
        <p className="mt-2 text-base text-muted">You are three steps from a live panel.</p>
      </div>
      <form
        className="w-full max-w-lg space-y-3"
        onSubmit={(event) => {
          event.preventDefault();
          if (!add.isPending) add.mutate(url.trim());
        }}
      >
        <div className="flex gap-2">
          <TextField
            hideLabel
            required
            autoFocus={focusIsFree}
            label="Feed address"
            inputMode="url"
            placeholder="https://example.com/feed.xml"
            className="h-10 px-3 text-base"
            value={url}
            onChange={setAddress}
          />
          <Button type="submit" variant="primary" className="h-10! px-4" busy={add.isPending}>
            Add feed
          </Button>
        </div>
        {add.error && (
          <Notice tone="bad" role="alert">
            {failureMessage(add.error)}
          </Notice>
        )}
        <p className="text-center text-muted">
          RSS, Atom or JSON Feed. Or{" "}
          <button type="button" className="link" onClick={onImport}>
            import an OPML file
          </button>
          , or{" "}
          <Link href="/providers" prefetch={false} className="link">
            add another kind of provider
          </Link>
          .
        </p>
      </form>
      <GuideSteps step="paste" />
    </div>
  );
}
