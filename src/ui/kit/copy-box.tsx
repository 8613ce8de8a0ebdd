import { Copy } from "lucide-react";
import { type ReactNode, useRef } from "react";
import { toast } from "sonner";
import { IconButton } from "./button";

export function CopyBox({ label, text }: { label: string; text: string }): ReactNode {
  const code = useRef<HTMLElement>(null);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      toast("Copied");
    } catch {
      // The clipboard API needs HTTPS or localhost. Elsewhere, select the text so that the user can copy it.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      toast("The text is selected. Copy it with your keyboard.");
    }
  }

  return (
    <div className="flex items-center gap-2 rounded-lg bg-wash py-1 pr-1 pl-2.5">
      <code ref={code} className="min-w-0 flex-1 break-all text-xs">
        {text}
      </code>
      <IconButton icon={Copy} label={`Copy ${label}`} onClick={copy} />
    </div>
  );
}
