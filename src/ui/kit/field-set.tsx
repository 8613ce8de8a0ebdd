import clsx from "clsx";
import { type ReactNode, useId } from "react";
import { FieldNote, type FieldText } from "./field";

/** Several controls under one label. */
export function FieldSet({ label, help, error, hideLabel, children }: FieldText & { children: ReactNode }): ReactNode {
  const noteId = useId();
  return (
    <fieldset aria-describedby={help || error ? noteId : undefined} className="relative min-w-0 flex-1">
      <legend className={clsx("mb-1.5 font-medium", hideLabel && "sr-only")}>{label}</legend>
      {children}
      <FieldNote id={noteId} help={help} error={error} />
    </fieldset>
  );
}
