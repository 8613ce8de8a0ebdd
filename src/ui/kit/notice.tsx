import clsx from "clsx";
import { CircleAlert, TriangleAlert } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

export function Notice({
  tone,
  className,
  children,
  ...rest
}: ComponentProps<"div"> & { tone: "bad" | "warn" }): ReactNode {
  const Icon = tone === "bad" ? CircleAlert : TriangleAlert;
  return (
    <div
      className={clsx(
        "flex gap-2 rounded-lg px-3 py-2",
        tone === "bad" ? "bg-bad/8 text-bad" : "bg-warn/8 text-warn",
        className,
      )}
      {...rest}
    >
      <Icon className="mt-0.5" />
      <div className="wrap-anywhere min-w-0 whitespace-pre-line">{children}</div>
    </div>
  );
}
