// The controls for single settings. Those that contain other settings are in `settings-form.tsx`.
import clsx from "clsx";
import { type ChangeEvent, type ReactNode, useState } from "react";
import type { SettingsSchema } from "@/server/api/types";
import type { FieldErrors } from "../api/failure";
import { Field, FieldSet, type FieldText, Select, Switch, TextField } from "../kit/fields";
import { choicesOf, type SettingValue, simplify } from "./settings-schema";

const INPUT_MODES: Record<string, "url" | "email"> = { uri: "url", email: "email" };

const NOT_JSON = 'This is not JSON. Write text in quotes, a list as [1, 2], a group as {"name": "value"}.';

/** The props that every generated field receives. */
export type SettingProps = {
  schema: SettingsSchema;
  /** The setting's dotted path, which is its key in `errors`. */
  path: string;
  label: string;
  required: boolean;
  /** True for a row of a list, because the list itself shows the label. */
  hideLabel?: boolean;
  value: SettingValue;
  errors: FieldErrors;
  onChange(value: SettingValue): void;
};

export function fieldTextOf({ schema, path, label, required, hideLabel, errors }: SettingProps): FieldText {
  const showRequired = required && schema.default === undefined;
  return { label, hideLabel, showRequired, help: schema.description, error: errors[path] };
}

/** Returns the first error for a setting or for anything nested in it. */
export function errorWithin(errors: FieldErrors, path: string): string | undefined {
  return Object.entries(errors).find(([at]) => at === path || at.startsWith(`${path}.`))?.[1];
}

/** An empty field falls back to its default value, so the default is used as the placeholder. */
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

/** A stored secret arrives as asterisks. Sending those back keeps the secret, and sending "" clears it. */
export function SecretField(props: SettingProps): ReactNode {
  return (
    <TextField
      {...fieldTextOf(props)}
      type="password"
      autoComplete="new-password"
      placeholder={props.schema.placeholder}
      value={String(props.value ?? "")}
      // Selecting the asterisks makes typing replace them instead of adding to them.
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

const labelOf = (schema: SettingsSchema, choice: SettingValue): string =>
  schema.labels?.[String(choice)] ?? String(choice);

export function ChoiceField(props: SettingProps): ReactNode {
  const { schema, value, required, onChange } = props;
  const choices = choicesOf(schema) ?? [];
  return (
    <Field {...fieldTextOf(props)}>
      {(control) => (
        // Each option's value is its index, because a choice can be a number or a boolean.
        <Select
          {...control}
          value={choices.indexOf(value ?? (schema.default as SettingValue))}
          onChange={(event) => onChange(choices[Number(event.target.value)])}
        >
          {schema.default === undefined && <option value={-1}>{required ? "Choose…" : "None"}</option>}
          {choices.map((choice, index) => (
            <option key={String(choice)} value={index}>
              {labelOf(schema, choice)}
            </option>
          ))}
        </Select>
      )}
    </Field>
  );
}

export function ChoicesField(props: SettingProps): ReactNode {
  const { schema, path, value, errors, onChange } = props;
  const item = { labels: schema.labels, ...simplify(schema.items ?? {}) };
  const chosen = Array.isArray(value) ? value : [];
  return (
    <FieldSet {...fieldTextOf(props)} error={errorWithin(errors, path)}>
      <div className="flex flex-wrap gap-x-5 gap-y-1">
        {choicesOf(item)?.map((choice = null) => (
          <label key={String(choice)} className="flex min-h-7 items-center gap-2">
            <input
              type="checkbox"
              className="size-4 accent-accent-solid"
              checked={chosen.includes(choice)}
              onChange={({ target }) =>
                onChange(target.checked ? [...chosen, choice] : chosen.filter((other) => other !== choice))
              }
            />
            {labelOf(item, choice)}
          </label>
        ))}
      </div>
    </FieldSet>
  );
}

export function JsonField(props: SettingProps): ReactNode {
  const { schema, path, value, errors, onChange } = props;
  const [text, setText] = useState(() => JSON.stringify(value, null, 2) ?? "");
  const [malformed, setMalformed] = useState(false);

  function change({ target }: ChangeEvent<HTMLTextAreaElement>): void {
    setText(target.value);
    try {
      onChange(target.value.trim() ? JSON.parse(target.value) : undefined);
      target.setCustomValidity("");
    } catch {
      // This stops the form from being submitted with the last value that was valid JSON.
      target.setCustomValidity(NOT_JSON);
    }
    setMalformed(!target.validity.valid);
  }

  return (
    <Field
      {...fieldTextOf(props)}
      help={schema.description ?? "Written as JSON."}
      error={malformed ? NOT_JSON : errorWithin(errors, path)}
    >
      {(control) => (
        <textarea
          {...control}
          rows={3}
          spellCheck={false}
          placeholder={schema.placeholder}
          className="control py-2 font-mono text-xs"
          value={text}
          onChange={change}
        />
      )}
    </Field>
  );
}
