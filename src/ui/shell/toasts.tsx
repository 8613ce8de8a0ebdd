import type { ReactNode } from "react";
import { Toaster } from "sonner";

export function Toasts(): ReactNode {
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
