import clsx from "clsx";
import { type ReactNode, useId } from "react";

/** What ties a control to its label, its help and its error. */
export type ControlProps = { id: string; "aria-invalid"?: true; "aria-describedby"?: string };

export type FieldText = {
  label: string;
  help?: ReactNode;
  error?: string;
  /** Most settings can be left empty, so it is the others that are marked. */
  showRequired?: boolean;
  /** Only a screen reader gets the label. */
  hideLabel?: boolean;
};

type FieldProps = FieldText & {
  /** The control stands beside the label, as a switch does. */
  inline?: boolean;
  children(control: ControlProps): ReactNode;
};

export function Field({ label, help, error, showRequired, hideLabel, inline, children }: FieldProps): ReactNode {
  const id = useId();
  const noteId = help || error ? `${id}-note` : undefined;
  return (
    <div className="relative min-w-0 flex-1">
      <div className={inline ? "flex items-center justify-between gap-4" : "grid gap-1.5"}>
        <div className={clsx("flex items-baseline justify-between", hideLabel && "sr-only")}>
          <label htmlFor={id} className="font-medium">
            {label}
          </label>
          {showRequired && !inline && <span className="text-muted text-xs">Required</span>}
        </div>
        {children({ id, "aria-invalid": error ? true : undefined, "aria-describedby": noteId })}
      </div>
      <FieldNote id={noteId} help={help} error={error} />
    </div>
  );
}

export function FieldNote({ id, help, error }: { id?: string; help?: ReactNode; error?: string }): ReactNode {
  if (!help && !error) return null;
  return (
    <p id={id} className={clsx("mt-1 text-xs", error ? "text-bad first-letter:uppercase" : "text-muted")}>
      {error ?? help}
    </p>
  );
}
