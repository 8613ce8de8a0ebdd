"use client";

import "./style-nonce";
import { WifiOff } from "lucide-react";
import type { ReactNode } from "react";
import { Logo } from "../kit/logo";
import { useLive } from "../live/use-live";
import { useServiceWorker } from "../push/use-service-worker";
import { AppMenu } from "./app-menu";
import { Commands } from "./commands";
import { Hydrated } from "./hydrated";
import { Navigation } from "./navigation";
import { Toasts } from "./toasts";

/** The frame around every screen. It owns the tab's share of the live stream. */
export function Shell({ children }: { children: ReactNode }): ReactNode {
  const { lost } = useLive();
  useServiceWorker();
  return (
    <div className="flex h-dvh flex-col max-sm:pb-[calc(3.5rem+env(safe-area-inset-bottom))]">
      <header className="flex h-12 shrink-0 items-center gap-2.5 border-b bg-surface pr-3 pl-4 sm:pr-5 sm:pl-6">
        <a href="#screen" className="card fixed top-2 left-2 z-50 not-focus:sr-only px-3 py-1.5">
          Skip to the content
        </a>
        <Logo className="size-5.5 shrink-0" />
        <span className="mr-4 truncate font-semibold tracking-tight sm:max-lg:hidden">InformationAggregator</span>
        <Navigation />
        <p role="status" className="ml-auto flex items-center gap-1.5 text-warn text-xs">
          {lost && (
            <>
              <WifiOff className="size-3.5" />
              Reconnecting…
            </>
          )}
        </p>
        <Hydrated>
          <Commands />
          <AppMenu />
        </Hydrated>
      </header>
      <main id="screen" tabIndex={-1} className="flex min-h-0 flex-1 flex-col outline-none">
        <Hydrated>{children}</Hydrated>
      </main>
      <Toasts />
    </div>
  );
}
