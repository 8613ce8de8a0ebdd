import clsx from "clsx";
import type { ReactNode } from "react";
import { Switch, TextField } from "../kit/controls";
import { Field } from "../kit/field";
import { fieldTextOf, type SettingProps } from "./field-props";

const INPUT_MODES: Record<string, "url" | "email"> = { uri: "url", email: "email" };

/** An emptied field falls back to its default, so the default is the hint. */
const placeholderOf = ({ schema }: SettingProps): string => schema.placeholder ?? String(schema.default ?? "");

export function StringField(props: SettingProps): ReactNode {
  const { schema, value, onChange } = props;
  const input = { value: String(value ?? ""), placeholder: placeholderOf(props), spellCheck: false };
  const typeface = clsx(schema.code && "font-mono placeholder:font-sans");
  if (!schema.multiline) {
    return (
      <TextField
        {...fieldTextOf(props)}
        {...input}
        className={typeface}
        inputMode={INPUT_MODES[schema.format ?? ""]}
        onChange={(text) => onChange(text || undefined)}
      />
    );
  }
  return (
    <Field {...fieldTextOf(props)}>
      {(control) => (
        <textarea
          {...control}
          {...input}
          rows={4}
          className={clsx("control py-2", typeface)}
          onChange={(event) => onChange(event.target.value || undefined)}
        />
      )}
    </Field>
  );
}

/** A stored secret arrives as a mask. Sending the mask back keeps it, and sending "" clears it. */
export function SecretField(props: SettingProps): ReactNode {
  return (
    <TextField
      {...fieldTextOf(props)}
      type="password"
      autoComplete="new-password"
      placeholder={props.schema.placeholder}
      value={String(props.value ?? "")}
      // Typing replaces the mask instead of adding to it.
      onFocus={(event) => event.target.select()}
      onChange={props.onChange}
    />
  );
}

export function NumberField(props: SettingProps): ReactNode {
  const { value, onChange } = props;
  return (
    <Field {...fieldTextOf(props)}>
      {(control) => (
        <input
          {...control}
          type="number"
          step="any"
          className="control"
          placeholder={placeholderOf(props)}
          value={typeof value === "number" ? value : ""}
          onChange={({ target }) => onChange(target.value === "" ? undefined : target.valueAsNumber)}
        />
      )}
    </Field>
  );
}

export function SwitchField(props: SettingProps): ReactNode {
  const checked = (props.value ?? props.schema.default) === true;
  return (
    <Field inline {...fieldTextOf(props)}>
      {(control) => (
        <Switch {...control} checked={checked} onChange={(event) => props.onChange(event.target.checked)} />
      )}
    </Field>
  );
}
