// The details on a display's card: delivery controls, delivery problems and the URLs of a published feed.
import clsx from "clsx";
import {
  Archive,
  Hourglass,
  LoaderCircle,
  type LucideIcon,
  Moon,
  RefreshCw,
  SendHorizontal,
  Unlink,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import type { Display, Timing } from "@/server/api/types";
import { api } from "../api/client";
import { useEdit } from "../api/edits";
import { useManifest, usePreferences } from "../api/lists";
import { CopyBox } from "../kit/copy-box";
import { ConfirmDialog } from "../kit/dialog";
import { Notice } from "../kit/indicators";
import { onDemand } from "../kit/on-demand";
import { count } from "../kit/text";
import { RelativeTime } from "../kit/time";
import { wasDropped } from "../push/this-device";

const HELD_UNTIL_FORMAT = { weekday: "short", hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;

const TimingDialog = onDemand(async () => (await import("./timing-dialog")).TimingDialog);

const SetAsideDialog = onDemand(async () => (await import("./set-aside-dialog")).SetAsideDialog);

const DEVICE_DROPPED_MESSAGE =
  "The push subscription of this device has ended. Open Settings on that device, and enable it again.";

type SmallButtonProps = { icon: LucideIcon; busy?: boolean; onClick(): void; children: ReactNode };

/** A small text button for a display's card. Its label can wrap, because the card is narrow on a phone. */
function SmallButton({ icon: Icon, busy, onClick, children }: SmallButtonProps): ReactNode {
  return (
    <button
      type="button"
      aria-disabled={busy || undefined}
      onClick={busy ? undefined : onClick}
      className="inline-flex gap-1.5 rounded-md px-1.5 py-0.75 text-left font-medium text-xs hover:bg-wash pointer-coarse:py-1.5"
    >
      {busy ? <LoaderCircle className="mt-0.5 size-3.5 animate-spin" /> : <Icon className="mt-0.5 size-3.5" />}
      {children}
    </button>
  );
}

/** Returns text such as "Quiet 22:00–07:00 · Hourly digest", or "" if the display sends items as they arrive. */
function describeTiming({ quiet, digest }: Timing): string {
  return [
    quiet && `Quiet ${quiet.from}–${quiet.to}`,
    digest && (digest.every === "day" ? `Daily digest at ${digest.at}` : "Hourly digest"),
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * Shows how many items are waiting to be sent and, if quiet hours or a digest hold them back, until when. That time is
 * in the time zone chosen in Settings, as the quiet hours are.
 */
function Backlog({ display: { backlog, heldUntil, lastError } }: { display: Display }): ReactNode {
  const timeZone = usePreferences().data?.timezone;
  const until = heldUntil && new Date(heldUntil).toLocaleString(undefined, { ...HELD_UNTIL_FORMAT, timeZone });
  return (
    <p className={clsx("flex gap-1.5 px-1.5 py-0.75 text-xs", lastError && "text-warn")}>
      <Hourglass className="mt-0.5 size-3.5" />
      {count(backlog, "item")} {until ? `held until ${until}` : "waiting to be sent"}
    </p>
  );
}

export function DeliveryControls({ display, className }: { display: Display; className?: string }): ReactNode {
  const manifest = useManifest("display", display.plugin);
  const [editing, setEditing] = useState(false);
  const test = useEdit({
    send: () => api.displays.test.mutate({ id: display.id }),
    changes: ["displays"],
    onDone: () => toast(`Sent a test to ${display.name}`),
  });
  if (!manifest?.delivers && display.backlog === 0) return null;

  return (
    <div className={className}>
      <div className="-mx-1.5 flex flex-wrap items-center gap-x-1 text-muted">
        <SmallButton icon={SendHorizontal} busy={test.isPending} onClick={() => test.mutate()}>
          Send a test
        </SmallButton>
        {manifest?.alerts && (
          <SmallButton icon={Moon} onClick={() => setEditing(true)}>
            {describeTiming(display.timing) || "Quiet hours and digests"}
          </SmallButton>
        )}
        {display.backlog > 0 && <Backlog display={display} />}
      </div>
      {editing && <TimingDialog display={display} onClose={() => setEditing(false)} />}
    </div>
  );
}

/** Shows why deliveries to a display are failing, with buttons to retry and to review the items that were set aside. */
export function DeliveryProblem({ display }: { display: Display }): ReactNode {
  const { id, backlog, setAside, nextAttemptAt } = display;
  const dropped = useManifest("display", display.plugin)?.role === "device" && wasDropped(display);
  const problem = dropped ? DEVICE_DROPPED_MESSAGE : display.lastError;
  const [reviewing, setReviewing] = useState(false);
  const retry = useEdit({ send: () => api.displays.retry.mutate({ id }), changes: ["displays"] });

  return (
    <>
      {(problem || setAside > 0) && (
        <Notice tone="bad" className="mt-2 text-xs max-sm:px-2 max-sm:[&>svg]:hidden">
          {problem}
          {nextAttemptAt && !dropped && (
            <>
              {" "}
              Next try <RelativeTime future iso={nextAttemptAt} />.
            </>
          )}
          <div className="-mx-1.5 mt-0.5 -mb-0.5 flex flex-wrap gap-x-1 text-ink empty:hidden">
            {!dropped && backlog + setAside > 0 && (
              <SmallButton icon={RefreshCw} busy={retry.isPending} onClick={() => retry.mutate()}>
                Retry now
              </SmallButton>
            )}
            {setAside > 0 && (
              <SmallButton icon={Archive} onClick={() => setReviewing(true)}>
                {count(setAside, "item")} set aside
              </SmallButton>
            )}
          </div>
        </Notice>
      )}
      {reviewing && <SetAsideDialog display={display} onClose={() => setReviewing(false)} />}
    </>
  );
}

export function FeedUrls({ display: { id, name, feedUrls } }: { display: Display }): ReactNode {
  const [revoking, setRevoking] = useState(false);
  if (!feedUrls) return null;
  return (
    <div className="mt-2.5 text-muted text-xs">
      <dl className="grid grid-cols-1 items-center gap-x-3 gap-y-1 sm:grid-cols-[auto_minmax(0,1fr)] [&_code]:truncate [&_code]:text-ink">
        <dt>Atom</dt>
        <dd>
          <CopyBox label="the Atom URL" text={feedUrls.atom} />
        </dd>
        <dt>JSON Feed</dt>
        <dd>
          <CopyBox label="the JSON Feed URL" text={feedUrls.json} />
        </dd>
      </dl>
      <div className="mt-1.5 -mr-1.5 flex flex-wrap items-center justify-between">
        Anyone who has one of these URLs can read this feed.
        <SmallButton icon={Unlink} onClick={() => setRevoking(true)}>
          Revoke
        </SmallButton>
      </div>
      {revoking && (
        <ConfirmDialog
          title={`Revoke the URLs of ${name}?`}
          verb="Revoke"
          send={() => api.displays.renewAddress.mutate({ id })}
          changes={["displays"]}
          onClose={() => setRevoking(false)}
        >
          Both URLs stop working immediately and are replaced by new ones. Everyone who follows this feed will need a
          new URL.
        </ConfirmDialog>
      )}
    </div>
  );
}
