// The getting-started guide, which takes a new owner from an empty dashboard to a live panel.
import type { UseMutationResult } from "@tanstack/react-query";
import clsx from "clsx";
import { Check } from "lucide-react";
import Link from "next/link";
import { type ReactNode, useState } from "react";
import { api } from "../../api/client";
import { useFormEdit } from "../../api/edits";
import { failureMessage } from "../../api/failure";
import { Button } from "../../kit/button";
import { TextField } from "../../kit/fields";
import { Notice } from "../../kit/indicators";
import { useLocalPreference } from "../../kit/local-preferences";
import { Logo } from "../../kit/logo";
import type { MappingGraph } from "../../mappings/graph";

const STEPS: { step: GuideStep; label: string }[] = [
  { step: "paste", label: "Paste a feed’s URL" },
  { step: "drag", label: "Drag it onto a panel" },
  { step: "watch", label: "Watch items arrive" },
];

type GuideStep = "paste" | "drag" | "watch";
export type Guide = { step: GuideStep | undefined; dismiss(): void };

/** Returns the current step of the getting-started guide. It is derived from stored data, so it survives a reload. */
export function useGuide({ providers, displays, mappings }: MappingGraph, loaded: boolean): Guide {
  const [dismissed, setDismissed] = useLocalPreference<boolean>("guide-dismissed");
  const [guided, setGuided] = useState(false);

  function currentStep(): GuideStep | undefined {
    if (!loaded) return undefined;
    if (!displays.some((display) => display.panel))
      return providers.every(({ system }) => system) ? "paste" : undefined;
    if (dismissed) return undefined;
    if (mappings.length === 0) return "drag";
    return guided ? "watch" : undefined;
  }

  const step = currentStep();
  if (step === "drag" && !guided) setGuided(true);
  return { step, dismiss: () => setDismissed(true) };
}

/** Shows the guide's three steps. On a phone, only the current step shows its label. */
function GuideSteps({ step }: { step: GuideStep }): ReactNode {
  const current = STEPS.findIndex((entry) => entry.step === step);
  return (
    <ol aria-label="Getting started" className="flex items-center gap-2.5 sm:gap-6">
      {STEPS.map(({ label }, index) => (
        <li
          key={label}
          aria-current={index === current ? "step" : undefined}
          className={clsx("flex items-center gap-2", index === current ? "font-medium" : "text-muted")}
        >
          <span
            className={clsx(
              "grid size-5 shrink-0 place-items-center rounded-full font-semibold text-[0.6875rem]",
              index < current && "bg-good/12 text-good",
              index === current && "bg-accent-solid text-white",
              index > current && "border border-edge",
            )}
          >
            {index < current ? <Check className="size-3" /> : index + 1}
          </span>
          <span className={clsx(index !== current && "max-sm:sr-only")}>{label}</span>
        </li>
      ))}
    </ol>
  );
}

export function GuideStrip({ step, onDismiss }: { step: GuideStep; onDismiss(): void }): ReactNode {
  return (
    <div className="card mb-3 flex shrink-0 items-center justify-between gap-2 py-1.5 pr-1.5 pl-4">
      <GuideSteps step={step} />
      <Button variant={step === "watch" ? "primary" : "ghost"} onClick={onDismiss}>
        {step === "watch" ? "Done" : "Skip"}
      </Button>
    </div>
  );
}

/** Adds a feed and an empty panel. The feed is previewed first, so that a wrong URL creates nothing. */
function useFirstFeed(dashboardId: number): UseMutationResult<void, Error, string> {
  return useFormEdit({
    async send(url: string) {
      const config = { url };
      const preview = await api.providers.preview.mutate({ plugin: "feed", config });
      await api.providers.create.mutate({
        plugin: "feed",
        name: preview.name,
        config: { ...config, ...preview.config },
      });
      await api.displays.create.mutate({ plugin: "list", name: "Inbox", dashboardId });
    },
    changes: ["providers", "displays"],
  });
}

export function Welcome({ dashboardId, onImport }: { dashboardId: number; onImport(): void }): ReactNode {
  const [url, setUrl] = useState("");
  // The URL field takes the focus only if no menu or dialog is open. This form appears after the lists have loaded, and
  // the user may have opened one by then.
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
            label="Feed URL"
            inputMode="url"
            placeholder="https://example.com/feed.xml"
            className="h-10 px-3 text-base"
            value={url}
            onChange={setUrl}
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
