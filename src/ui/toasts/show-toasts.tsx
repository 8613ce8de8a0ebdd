import { toast } from "sonner";
import type { StreamMessage } from "../live/messages";
import { AlertToast } from "./alert-toast";
import { claimToast } from "./claim-toast";

const SHOWN_MS = 10_000;

export function showToasts(message: StreamMessage): void {
  if (message.type !== "toast") return;
  const { id } = message.data;
  void claimToast(id, () =>
    toast(<AlertToast alert={message.data} onClose={() => toast.dismiss(id)} />, {
      id,
      duration: SHOWN_MS,
      position: "bottom-right",
    }),
  );
}
