import clsx from "clsx";
import { ChevronDown, Search } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { Field, type FieldText } from "./field";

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

/** The browser's own list, which is the best one on a phone. */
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
