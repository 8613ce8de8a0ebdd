import { Command } from "cmdk";
import { CornerDownLeft, Search } from "lucide-react";
import { Dialog } from "radix-ui";
import { type ReactNode, useState } from "react";
import { type Overlay, type PaletteCommand, useCommands } from "./use-commands";

export function Palette({ onOpen, onClose }: { onOpen(overlay: Overlay): void; onClose(): void }): ReactNode {
  const [opener] = useState(() => document.activeElement);
  const [typed, setTyped] = useState("");
  const groups = useCommands(typed, onOpen);

  function run(command: PaletteCommand): void {
    onClose();
    command.run();
  }

  /** A dialog or a screen that a command opened keeps the focus that it took. */
  function returnFocus(): void {
    if (document.activeElement === document.body && opener instanceof HTMLElement)
      opener.focus({ preventScroll: true });
  }

  return (
    <Dialog.Root open onOpenChange={onClose}>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-40 animate-appear bg-scrim" />
        <Dialog.Content
          aria-describedby={undefined}
          onCloseAutoFocus={returnFocus}
          onKeyDown={(event) => {
            if (event.key !== "k" || !(event.ctrlKey || event.metaKey)) return;
            event.preventDefault();
            onClose();
          }}
          className="fixed inset-x-3 top-3 z-40 mx-auto max-w-xl animate-appear overflow-hidden rounded-xl border bg-raised shadow-float outline-none sm:top-[14dvh]"
        >
          <Dialog.Title className="sr-only">Command palette</Dialog.Title>
          <Command loop label="Command" shouldFilter={false} vimBindings={false}>
            <div className="flex h-12 items-center gap-2.5 border-b px-4">
              <Search className="text-muted" />
              <Command.Input
                value={typed}
                onValueChange={setTyped}
                placeholder="Go to, do, or search for…"
                className="h-full min-w-0 flex-1 text-lg outline-none placeholder:text-faint"
              />
            </div>
            <Command.List label="Commands" className="max-h-[min(26rem,55dvh)] scroll-py-8 overflow-y-auto p-1.5">
              {groups.map(({ heading, commands }) => (
                <Command.Group
                  key={heading}
                  value={heading}
                  heading={<div className="eyebrow px-2.5 pt-2 pb-1">{heading}</div>}
                >
                  {commands.map((command) => (
                    <Command.Item
                      key={command.id ?? command.label}
                      value={`${heading} ${command.id ?? command.label}`}
                      onSelect={() => run(command)}
                      className="group flex h-9 cursor-pointer items-center gap-2.5 rounded-lg px-2.5 text-muted aria-selected:bg-accent/10 aria-selected:text-accent pointer-coarse:h-11"
                    >
                      {command.icon}
                      <span className="mr-auto truncate text-base text-ink">{command.label}</span>
                      <CornerDownLeft className="invisible size-3.5 group-aria-selected:visible" />
                    </Command.Item>
                  ))}
                </Command.Group>
              ))}
            </Command.List>
          </Command>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  );
}
