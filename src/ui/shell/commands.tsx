import { Command } from "lucide-react";
import { type ReactNode, useState } from "react";
import { LazyDisplayDialog } from "../displays/lazy-display-dialog";
import { useKeys } from "../keys/use-keys";
import { IconButton } from "../kit/button";
import { onDemand } from "../kit/on-demand";
import type { Overlay } from "../palette/use-commands";
import { LazyProviderDialog } from "../providers/form/lazy-provider-dialog";

const Palette = onDemand(async () => (await import("../palette/palette")).Palette);
const KeysDialog = onDemand(async () => (await import("../keys/keys-dialog")).KeysDialog);

/** The keys, the command palette, and the dialogs that either can open from any screen. */
export function Commands(): ReactNode {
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
