// Form controls, and the wrappers that give them a label, help text and an error message.
import clsx from "clsx";
import { ChevronDown, ChevronRight, Search } from "lucide-react";
import { type ComponentProps, type ReactNode, useEffect, useId, useState } from "react";

/** The attributes that connect a form control to its label, help text and error. */
type ControlProps = { id: string; "aria-invalid"?: true; "aria-describedby"?: string };

export type FieldText = {
  label: string;
  help?: ReactNode;
  error?: string;
  /** Shows "Required" beside the label. Most settings are optional, so the required ones are the ones to point out. */
  showRequired?: boolean;
  /** Hides the label visually. Screen readers still announce it. */
  hideLabel?: boolean;
};

type FieldProps = FieldText & {
  /** Puts the control beside the label instead of below it, as for a switch. */
  inline?: boolean;
  children(control: ControlProps): ReactNode;
};

/** Wraps one control with its label, help text and error. `children` receives the attributes for the control. */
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

function FieldNote({ id, help, error }: { id?: string; help?: ReactNode; error?: string }): ReactNode {
  if (!help && !error) return null;
  return (
    <p id={id} className={clsx("mt-1 text-xs", error ? "text-bad first-letter:uppercase" : "text-muted")}>
      {error ?? help}
    </p>
  );
}

/** Groups several controls under one label. */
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

type TextFieldProps = FieldText &
  Omit<ComponentProps<"input">, "onChange" | "value"> & { value: string; onChange(value: string): void };

export function TextField({
  label,
  help,
  error,
  showRequired,
  hideLabel,
  onChange,
  ...input
}: TextFieldProps): ReactNode {
  return (
    <Field {...{ label, help, error, showRequired, hideLabel }}>
      {(control) => (
        <input
          autoComplete="off"
          {...input}
          {...control}
          className={clsx("control", input.className)}
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Field>
  );
}

/** A styled native select. Native selects work best on phones. */
export function Select({ className, ...select }: ComponentProps<"select">): ReactNode {
  return (
    <div className={clsx("relative", className)}>
      <select {...select} className="control appearance-none truncate pr-8" />
      <ChevronDown className="pointer-events-none absolute inset-y-0 right-2.5 my-auto text-muted" />
    </div>
  );
}

export function Switch(input: ComponentProps<"input"> & { checked: boolean }): ReactNode {
  return (
    <input
      type="checkbox"
      role="switch"
      aria-checked={input.checked}
      {...input}
      className="h-5 w-9 shrink-0 cursor-pointer appearance-none rounded-full bg-faint p-0.5 transition-colors before:block before:size-4 before:rounded-full before:bg-white before:transition-transform checked:bg-accent-solid checked:before:translate-x-4"
    />
  );
}

type FilterBoxProps = { label: string; value: string; onChange(value: string): void; className?: string };

export function FilterBox({ label, value, onChange, className }: FilterBoxProps): ReactNode {
  return (
    <div className={clsx("relative min-w-0", className)}>
      <Search className="pointer-events-none absolute inset-y-0 left-2.5 my-auto size-3.5 text-muted" />
      <input
        type="search"
        aria-label={label}
        placeholder="Filter…"
        value={value}
        onChange={(event) => onChange(event.target.value)}
        className="control border-line pl-8"
      />
    </div>
  );
}

type DisclosureProps = {
  label: string;
  /** Keeps the section open, for example because one of its fields has an error. */
  forceOpen?: boolean;
  children: ReactNode;
};

/** A collapsible section of a form. */
export function Disclosure({ label, forceOpen, children }: DisclosureProps): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details open={open || forceOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary className="-ml-1 flex w-fit list-none items-center gap-1 rounded py-0.5 font-medium text-muted hover:text-ink">
        <ChevronRight className={clsx("transition-transform", open && "rotate-90")} />
        {label}
      </summary>
      <div className="mt-3 space-y-4">{children}</div>
    </details>
  );
}

/** Returns the value once it has stayed the same for `ms` milliseconds. */
export function useDebounced<Value extends string | null>(value: Value, ms: number): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), ms);
    return () => clearTimeout(timer);
  }, [value, ms]);
  return settled;
}
