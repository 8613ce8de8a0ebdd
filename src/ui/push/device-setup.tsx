import { useMutation, useQuery } from "@tanstack/react-query";
import { ArrowRight, BellRing } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import type { Display } from "@/server/api/types";
import { queryClient } from "../api/client";
import { failureMessage } from "../api/failure";
import { refreshLists, useDisplays, useMappings } from "../api/lists";
import { Button, buttonClass } from "../kit/button";
import { Notice } from "../kit/indicators";
import { pushUnavailableReason, readSupport, type UnavailableReason, usePushSupport } from "./browser-support";
import { type EnableResult, enableDevice } from "./enable-device";
import { isThisDevice, loadDevice, wasDropped } from "./this-device";

const STAGE_TEXTS = {
  off: ["Get notifications here", "They arrive even when every tab is closed."],
  unmapped: ["This device is enabled", "It needs a mapping: drag a provider onto it to choose what it gets."],
  on: ["This device is enabled", "Notifications for its mappings arrive even when every tab is closed."],
};

type ThisDeviceState = {
  /** The display that represents this browser, if the browser has been enabled as a device. */
  display: Display | undefined;
  unavailableReason: UnavailableReason | undefined;
  error: unknown;
  enabling: boolean;
  enable(): void;
};

export function useThisDevice(): ThisDeviceState {
  const support = usePushSupport();
  const remembered = useQuery({ queryKey: ["push", "device"], queryFn: loadDevice }).data;
  const attempt = useMutation({
    mutationFn: async (): Promise<EnableResult> => (pushUnavailableReason(readSupport()) ? {} : enableDevice()),
    onSettled: () => Promise.all([queryClient.invalidateQueries({ queryKey: ["push"] }), refreshLists(["displays"])]),
  });
  return {
    display: useDisplays().data?.find((display) => isThisDevice(display, remembered)),
    unavailableReason: support && pushUnavailableReason(support, attempt.data?.failure),
    error: attempt.error,
    enabling: attempt.isPending,
    enable: () => attempt.mutate(),
  };
}

/** Shows whether push is enabled in this browser, with a button or a link for the next step. */
export function DeviceSetup({ device, onLeave }: { device: ThisDeviceState; onLeave?(): void }): ReactNode {
  const { display, unavailableReason, error, enabling, enable } = device;
  const mapped = useMappings().data?.some(({ displayId }) => displayId === display?.id);
  const works = display && !wasDropped(display) && !unavailableReason && !enabling;
  const enabledStage = mapped === false ? "unmapped" : "on";
  const stage = works ? enabledStage : "off";
  const [title, explanation] = STAGE_TEXTS[stage];

  return (
    <div className="space-y-3 p-4">
      <div className="flex flex-wrap items-center gap-3">
        <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-accent/10 text-accent">
          <BellRing />
        </span>
        <div role="status" className="min-w-0 flex-1 basis-56">
          <p className="font-medium text-base">{title}</p>
          <p className="text-muted text-xs">{explanation}</p>
        </div>
        {stage === "unmapped" ? (
          <Link href="/mappings" prefetch={false} onClick={onLeave} className={buttonClass("primary")}>
            Choose what it gets
            <ArrowRight />
          </Link>
        ) : (
          <Button variant={works ? "secondary" : "primary"} busy={enabling} onClick={enable}>
            {works ? "Renew" : "Enable this device"}
          </Button>
        )}
      </div>
      {unavailableReason && (
        <Notice tone="warn" role="alert">
          <strong className="font-medium">{unavailableReason.why}</strong> {unavailableReason.remedy}
        </Notice>
      )}
      {error != null && (
        <Notice tone="bad" role="alert">
          {failureMessage(error)}
        </Notice>
      )}
    </div>
  );
}
