import { useDraggable } from "@dnd-kit/core";
import clsx from "clsx";
import { GripVertical } from "lucide-react";
import type { ReactNode } from "react";
import { HealthDot } from "../providers/health-dot";
import { SourceIcon } from "./source-icon";
import type { ListedSource } from "./sources";
import { useDrag } from "./use-carry";

export function SourceRow({ source, highlighted }: { source: ListedSource; highlighted?: boolean }): ReactNode {
  const { held, pickUp, drop } = useDrag();
  const { setNodeRef, listeners } = useDraggable({ id: source.key, data: { source } });
  const isHeld = held?.source.key === source.key;

  return (
    <button
      type="button"
      ref={setNodeRef}
      {...listeners}
      aria-label={`Map ${source.name}`}
      aria-pressed={isHeld}
      onClick={(event) => (isHeld ? drop() : pickUp({ source, by: "picked", from: event.currentTarget }))}
      className={clsx(
        "group flex h-8 min-w-0 flex-1 cursor-grab touch-manipulation select-none items-center gap-2 rounded-lg pl-2 text-left -outline-offset-2 pointer-coarse:h-10",
        isHeld || highlighted ? "bg-accent/10" : "hover:bg-wash",
      )}
    >
      <SourceIcon
        source={source}
        className={clsx("@max-3xs:hidden", isHeld || highlighted ? "text-accent" : "text-muted")}
      />
      <span
        className={clsx(
          "wrap-anywhere line-clamp-1 @max-3xs:line-clamp-2 leading-4",
          source.kind !== "provider" && "font-medium",
        )}
      >
        {source.name}
      </span>
      {source.kind === "folder" && (
        <span className="@max-3xs:hidden text-muted text-xs tabular-nums">{source.size}</span>
      )}
      {source.kind === "provider" && <HealthDot health={source.provider.health} className="ml-auto" />}
      <span
        data-grip
        className={clsx(
          "grid h-full w-6 shrink-0 touch-none place-items-center text-faint",
          source.kind === "provider" ? "-ml-1.5" : "ml-auto",
        )}
      >
        <GripVertical className="size-3.5" />
      </span>
    </button>
  );
}
