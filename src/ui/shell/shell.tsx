"use client";

import "./style-nonce";
import { CircleUserRound, Command, LogOut, WifiOff } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useEffect, useState, useSyncExternalStore } from "react";
import { Toaster } from "sonner";
import { api } from "../api/client";
import { useEdit } from "../api/edits";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { useKeys } from "../keys/use-keys";
import { IconButton } from "../kit/button";
import { THEMES, useTheme } from "../kit/local-preferences";
import { Logo } from "../kit/logo";
import { Menu } from "../kit/menu";
import { onDemand } from "../kit/on-demand";
import { useLive } from "../live/use-live";
import { LazyProviderDialog } from "../providers/lazy-provider-dialog";
import { loadDevice } from "../push/this-device";
import { Navigation } from "./navigation";
import type { Overlay } from "./palette";

const Palette = onDemand(async () => (await import("./palette")).Palette);
const KeysDialog = onDemand(async () => (await import("../keys/keys-dialog")).KeysDialog);

async function keepSubscribed(): Promise<void> {
  const device = await loadDevice();
  if (!device) return;
  const { renewDevice } = await import("../push/enable-device");
  await renewDevice(device);
}

/** Keeps this browser's push subscription up to date, and opens a clicked notification's URL without a reload. */
function useServiceWorker(): void {
  const router = useRouter();
  useEffect(() => {
    if (!("serviceWorker" in navigator)) return;
    // A failure is not reported, because the user did not ask for this and the next visit tries again.
    keepSubscribed().catch(() => undefined);
    const open = ({ data }: MessageEvent<{ open: string }>): void => router.push(data.open);
    navigator.serviceWorker.addEventListener("message", open);
    return () => navigator.serviceWorker.removeEventListener("message", open);
  }, [router]);
}

/** The frame around every screen. It also connects this tab to the live stream. */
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

const subscribeToNothing = () => (): void => {};

/**
 * Renders its children only after hydration. A server-rendered control would accept a click or a choice before its
 * handlers were attached, and the input would be lost.
 */
function Hydrated({ children }: { children: ReactNode }): ReactNode {
  const isHydrated = useSyncExternalStore(
    subscribeToNothing,
    () => true,
    () => false,
  );
  return isHydrated && children;
}

/** Installs the keyboard shortcuts, and renders the command palette and the dialogs that it can open on any screen. */
function Commands(): ReactNode {
  const [open, setOpen] = useState<Overlay | "palette">();
  const close = (): void => setOpen(undefined);
  useKeys({ palette: () => setOpen("palette"), help: () => setOpen("keys") });

  return (
    <>
      <IconButton
        icon={Command}
        label="Command palette"
        aria-keyshortcuts="Control+K Meta+K"
        onClick={() => setOpen("palette")}
      />
      {open === "palette" && <Palette onOpen={setOpen} onClose={close} />}
      {open === "keys" && <KeysDialog onClose={close} />}
      {open === "provider" && <LazyProviderDialog onClose={close} />}
      {open === "display" && <LazyDisplayDialog onClose={close} />}
    </>
  );
}

function AppMenu(): ReactNode {
  const [theme, setTheme] = useTheme();
  const logout = useEdit({
    send: () => api.auth.logout.mutate(),
    changes: [],
    onDone: () => location.assign("/login"),
  });
  return (
    <Menu
      label="Theme and login"
      icon={CircleUserRound}
      entries={[
        ...THEMES.map(({ value, ...entry }) => ({
          ...entry,
          checked: value === theme,
          onSelect: () => setTheme(value),
        })),
        { label: "Log out", icon: LogOut, onSelect: () => logout.mutate() },
      ]}
    />
  );
}

function Toasts(): ReactNode {
  return (
    <Toaster
      position="bottom-center"
      mobileOffset={{ bottom: 68 }}
      toastOptions={{
        unstyled: true,
        classNames: {
          toast:
            "pointer-events-auto flex min-h-11 w-full items-center gap-2.5 rounded-xl border bg-raised px-3.5 py-2 font-sans text-sm shadow-float",
          content: "wrap-anywhere min-w-0 flex-1",
          error: "text-bad",
          actionButton: "-mr-1.5 h-7 shrink-0 rounded-md px-2 font-medium text-accent hover:bg-wash",
        },
      }}
    />
  );
}
