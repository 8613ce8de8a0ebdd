import clsx from "clsx";
import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import { type ReactNode, useRef, useState } from "react";
import { IconButton } from "./button";

const SHAPES = {
  small: "sm:w-md",
  medium: "sm:w-xl",
  sheet: "inset-y-0 right-0 w-full animate-slide sm:inset-y-2 sm:right-2 sm:max-w-2xl sm:rounded-xl sm:border",
};

const CENTRED =
  "inset-x-0 bottom-0 max-h-[92dvh] animate-appear rounded-t-xl border sm:top-[9dvh] sm:bottom-auto sm:mx-auto sm:max-h-[84dvh] sm:rounded-xl";

type DialogProps = {
  title: ReactNode;
  shape?: keyof typeof SHAPES;
  /** Controls to show beside the close button. */
  actions?: ReactNode;
  onClose(): void;
  children: ReactNode;
};

/** A modal window that is open for as long as it is mounted. */
export function DialogWindow({ title, shape = "small", actions, onClose, children }: DialogProps): ReactNode {
  const [opener] = useState(() => document.activeElement);
  const content = useRef<HTMLDivElement>(null);

  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        <Radix.Overlay className="fixed inset-0 z-40 animate-appear bg-scrim" />
        <Radix.Content
          ref={content}
          aria-describedby={undefined}
          onOpenAutoFocus={(event) => {
            event.preventDefault();
            content.current?.focus();
          }}
          onCloseAutoFocus={() => opener instanceof HTMLElement && opener.focus({ preventScroll: true })}
          // A click outside does not close a dialog that has inputs, so that a stray click cannot discard a form.
          onInteractOutside={(event) => content.current?.querySelector("input") && event.preventDefault()}
          className={clsx(
            "fixed z-40 flex flex-col overflow-hidden bg-raised shadow-float outline-none",
            shape !== "sheet" && CENTRED,
            SHAPES[shape],
          )}
        >
          <div className="flex h-12 shrink-0 items-center gap-1 border-b pr-2.5 pl-5">
            <Radix.Title className="mr-auto min-w-0 truncate font-semibold text-base">{title}</Radix.Title>
            {actions}
            <IconButton icon={X} label="Close" onClick={onClose} />
          </div>
          {children}
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}
